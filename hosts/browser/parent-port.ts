import type { Port } from '../../ts/compute/runtime';

/** A worker's end of the channel to whoever started it. */
export const parentPort: Port = {
  post: (message) => postMessage(message),
  onMessage: (listener) => addEventListener('message', ({ data }) => listener(data)),
};
