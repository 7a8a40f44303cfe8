/** What the command line needs of its host, in Node. */
import { execFile } from 'node:child_process';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { hostname } from 'node:os';
import { fileURLToPath } from 'node:url';
import { errorCode } from '../../ts/runs/files';
import type { Host } from '../../ts/runs/host';
import { nodeFiles } from './files';
import { nodeRuntime } from './runtime';

/** `dist` is the folder of the built files. */
export function nodeHost(dist: URL, interrupted: AbortSignal): Host {
  return {
    name: `Node ${process.versions.node}`,
    runtime: nodeRuntime(new URL('node-worker.js', dist)),
    files: nodeFiles,
    workingFolder: process.cwd(),
    distFolder: fileURLToPath(dist),
    selfCommand: [process.execPath, fileURLToPath(new URL('node.js', dist))],
    machineName: hostname(),
    processId: process.pid,
    isRunning(processId) {
      try {
        return process.kill(processId, 0);
      } catch (error) {
        return errorCode(error) === 'EPERM';
      }
    },
    environment: (name) => process.env[name],
    writeOut: (text) => void process.stdout.write(text),
    writeError: (text) => void process.stderr.write(text),
    terminalColumns: () => (process.stderr.isTTY ? process.stderr.columns : undefined),
    interrupted,
    runProgram: (program, args, input = '') =>
      new Promise((resolve) => {
        const child = execFile(program, args, { maxBuffer: 2 ** 28 }, (error, stdout, stderr) =>
          resolve(error?.code === 'ENOENT' ? undefined : { status: child.exitCode ?? 1, stdout, stderr }),
        );
        // A program that ends without reading its input reports that through its status.
        child.stdin?.on('error', () => undefined).end(input);
      }),
    listen: (port, answer) =>
      new Promise((resolve, reject) => {
        const server = createServer(({ method = '', url = '', headers }, response) => {
          answer({ method, path: url, host: headers.host ?? '' }).then(
            (reply) => response.writeHead(reply.status, reply.headers).end(reply.body),
            () => response.writeHead(500).end(),
          );
        });
        interrupted.addEventListener('abort', () => server.close().closeAllConnections());
        server.on('error', reject).listen(port, '127.0.0.1', () => resolve((server.address() as AddressInfo).port));
      }),
  };
}
