/** What the operating system tells of itself, in Node and in Deno. Whatever is missing or forbidden is undefined. */
import { accessSync, constants, readdirSync, readFileSync } from 'node:fs';
import { totalmem } from 'node:os';
import process from 'node:process';

export interface System {
  readText(path: string): string | undefined;
  environment(name: string): string | undefined;
  memoryBytes(): number | undefined;
  /** The files of a folder of devices that this process may open. A control group can forbid some. */
  usableDevices(folder: string): string[] | undefined;
}

interface DenoGlobal {
  Deno?: { permissions: { querySync(permission: object): { state: string } } };
}

/** Deno would stop and ask for a permission that it was not given, so it is asked about first. */
function attempt<Result>(permission: object, read: () => Result): Result | undefined {
  const state = (globalThis as DenoGlobal).Deno?.permissions.querySync(permission).state ?? 'granted';
  try {
    return state === 'granted' ? read() : undefined;
  } catch {
    return undefined;
  }
}

function mayOpen(path: string): boolean {
  return attempt({ name: 'read' }, () => (accessSync(path, constants.R_OK | constants.W_OK), true)) ?? false;
}

export const thisSystem: System = {
  readText: (path) => attempt({ name: 'read' }, () => readFileSync(path, 'utf8')),
  environment: (variable) => attempt({ name: 'env', variable }, () => process.env[variable]),
  // The second is a container's limit, for where its files may not be read.
  memoryBytes: () =>
    attempt({ name: 'sys', kind: 'systemMemoryInfo' }, () =>
      Math.min(totalmem(), process.constrainedMemory() || Infinity),
    ),
  usableDevices: (folder) =>
    attempt({ name: 'read' }, () => readdirSync(folder))
      ?.map((name) => `${folder}/${name}`)
      .filter(mayOpen),
};
