/** Opens a cascade's screen on the back end that the options call for. */
import { withCorrelator } from './choose';
import type { Correlator, Layer } from './correlator';
import { LocalMaxima } from './local-maxima';
import type { RunOptions } from './runtime';
import type { Screener, ScreenSetup } from './screener';
import { openCpuScreener } from './wasm/screen/screener';

function onGpu(correlator: Correlator, { width, height }: ScreenSetup): Screener {
  const maxima = new LocalMaxima(width, height);
  let loaded: readonly Layer[] = [];
  return {
    backend: correlator.backend,
    workers: correlator.workers,
    get concurrency() {
      return correlator.concurrency;
    },
    load: (layers) => correlator.load((loaded = layers)),
    async screen(rotations) {
      const { hits } = await correlator.correlate(rotations);
      hits.sort((a, b) => a.layer - b.layer || a.rotation - b.rotation || a.position - b.position);
      hits.forEach(({ rotation, layer, position, value }, index) => {
        const { window } = loaded[layer];
        maxima.add(window.x + (position % window.width), window.y + Math.floor(position / window.width), value);
        const next = hits[index + 1];
        if (next?.rotation !== rotation || next.layer !== layer) maxima.endMap(rotation, layer);
      });
      return maxima.take();
    },
    confirm: async () => void (await correlator.takeSums()),
  };
}

/** Runs `work` on the back end that `options` call for. After a GPU's fault it is called again, as in `withCorrelator`. */
export function withScreener<Result>(
  setup: ScreenSetup,
  options: RunOptions,
  work: (screener: Screener) => Promise<Result>,
): Promise<Result> {
  return withCorrelator({ ...setup, hitsOnly: true }, options, async (correlator) => {
    if (correlator.backend === 'gpu') return work(onGpu(correlator, setup));
    const screener = openCpuScreener(setup, options);
    return work(screener).finally(() => screener.close());
  });
}
