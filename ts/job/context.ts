/** Small helpers that the steps of a job share: notices, and the names of files. */
import { basename, relative } from 'pathe';
import type { RunOptions } from '../compute/runtime';

/** Gives the bytes of a file that a parameter names, or throws an InputError. */
export type ReadFile = (path: string) => Promise<Uint8Array>;

export type Warn = (text: string) => void;

export function warnerOf({ onNotice }: RunOptions): Warn {
  return (text) => onNotice?.({ level: 'warning', text });
}

export function inform({ onNotice }: RunOptions, text: string): void {
  onNotice?.({ level: 'info', text });
}

/** A file's name without its folder, its extension and .gz. */
export function stemOf(path: string): string {
  return basename(path)
    .replace(/(?<=.)\.gz$/i, '')
    .replace(/(?<=[^.])\.[a-z]\w*$/i, '');
}

/** Whether two pixel sizes differ by more than their rounding. */
export function pixelsDiffer(a: number, b: number): boolean {
  return Math.abs(a / b - 1) > 0.002;
}

/** A path as another program that runs in `folder` would be given it: relative if it lies inside. */
export function pathFrom(folder: string | undefined, path: string): string {
  if (folder === undefined) return path;
  const inside = relative(folder, path);
  return inside.split('/')[0] === '..' ? path : inside;
}
