/** Reads users' files and writes results, with every failure put in plain words. */
import { basename, dirname, join } from 'pathe';
import { InputError, messageOf } from '../errors';
import { HEADER_BYTES, isMrc, readMrcHeader } from '../formats/mrc/header';
import type { OutputFile } from '../report/output-file';
import type { Files, Host } from './host';

const MAX_FILE_BYTES = 2 ** 32 - 1;
const READ_BYTES = 2 ** 28;
const HELD_OPEN = ['EPERM', 'EACCES', 'EBUSY'];
const FIRST_RENAME_WAIT_MS = 10;
const LAST_RENAME_WAIT_MS = 6000;

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder',
  EACCES: 'permission is denied',
  EPERM: 'permission is denied',
  EBUSY: 'another program has it open',
  EROFS: 'the disk is read-only',
  ENOSPC: 'the disk is full',
  EDQUOT: 'the disk quota is used up',
  EFBIG: 'the file would pass the limit on file size',
  EEXIST: 'a file of that name is in the way',
  ENOTDIR: 'part of the path is a file, not a folder',
  EISDIR: 'it is a folder',
};

export function errorCode(error: unknown): string | undefined {
  return (error as { code?: string } | undefined)?.code;
}

/** Why a file operation failed, in plain words. */
export function causeOf(error: unknown): string {
  return CAUSES[errorCode(error) ?? ''] ?? messageOf(error);
}

/** Whether the error, or its cause, is a lack of room, which no other file or folder there would escape. */
export function isDiskFull(error: unknown): boolean {
  return [error, (error as Error | undefined)?.cause].some((each) =>
    ['ENOSPC', 'EDQUOT'].includes(errorCode(each) ?? ''),
  );
}

function unwritable(path: string, error: unknown): unknown {
  return errorCode(error) ? new Error(`${path}: cannot be written: ${causeOf(error)}.`, { cause: error }) : error;
}

/** A file's first bytes, by default an MRC header's; fewer if it is short, and none if it cannot be read. */
export async function readStart(host: Host, path: string, count = HEADER_BYTES): Promise<Uint8Array> {
  const bytes = new Uint8Array(count);
  // Opening a named pipe would wait for its writer.
  if (!(await host.files.status(path).catch(() => undefined))?.bytes) return bytes.subarray(0, 0);
  const file = await host.files.open(path, 'read').catch(() => undefined);
  const length = await file?.read(bytes, 0).catch(() => 0);
  await file?.close();
  return bytes.subarray(0, length ?? 0);
}

/** The whole of a file that the user named. */
export async function readInput(host: Host, path: string): Promise<Uint8Array> {
  try {
    const status = await host.files.status(path);
    if (!status) throw new InputError('there is no such file. Check the path.', { file: path });
    if (status.kind === 'folder') throw new InputError('this is a folder, where a file is needed.', { file: path });
    if (status.bytes > MAX_FILE_BYTES) throw new InputError('it is over the limit of 4 GiB a file.', { file: path });
    if (status.bytes > READ_BYTES) {
      // A map past the limit on voxels is refused before it fills the memory.
      const start = await readStart(host, path);
      if (isMrc(start)) readMrcHeader(start, path);
    }
    const bytes = new Uint8Array(status.bytes);
    const file = await host.files.open(path, 'read');
    try {
      for (let done = 0; done < bytes.length; done += READ_BYTES) {
        const piece = bytes.subarray(done, done + READ_BYTES);
        if ((await file.read(piece, done)) < piece.length) throw new Error('it changed while it was read');
      }
    } finally {
      await file.close();
    }
    return bytes;
  } catch (error) {
    throw error instanceof InputError ? error : new InputError(`cannot be read: ${causeOf(error)}.`, { file: path });
  }
}

/**
 * Windows refuses a rename for as long as a virus scanner, an indexer or a viewer has either file open, and so do its
 * shares and WSL's drives. This gives a rename that tries again for some seconds.
 */
export function patiently(rename: Files['rename']): Files['rename'] {
  return async (from, to) => {
    for (let waitMs = FIRST_RENAME_WAIT_MS; ; waitMs *= 2) {
      try {
        return await rename(from, to);
      } catch (error) {
        if (!HELD_OPEN.includes(errorCode(error) ?? '') || waitMs > LAST_RENAME_WAIT_MS) throw error;
      }
      await new Promise((resolve) => setTimeout(resolve, waitMs));
    }
  };
}

/** Writes a file whole or not at all: under another name first, then renamed. */
export async function writeAtomically(host: Host, path: string, content: OutputFile['content']): Promise<void> {
  const partial = join(dirname(path), `.${basename(path)}.${host.machineName}-${host.processId}.partial`);
  try {
    await host.files.remove(partial);
    const file = await host.files.open(partial, 'create');
    try {
      let position = 0;
      for await (const piece of typeof content === 'function' ? content() : [content]) {
        const bytes = typeof piece === 'string' ? new TextEncoder().encode(piece) : piece;
        await file.write(bytes, position);
        position += bytes.length;
      }
    } finally {
      await file.close();
    }
    await host.files.rename(partial, path);
  } catch (error) {
    await host.files.remove(partial).catch(() => undefined);
    throw unwritable(path, error);
  }
}

export async function writeOutputs(host: Host, folder: string, outputs: Iterable<OutputFile>): Promise<void> {
  for (const { name, content } of outputs) {
    const path = join(folder, name);
    await host.files.makeFolder(dirname(path)).catch((error: unknown) => {
      throw unwritable(path, error);
    });
    await writeAtomically(host, path, content);
  }
}

/** Makes the folder and proves that it can be written. Unless `overwrite` is set, none of `names` may be in it yet. */
export async function prepareOutputFolder(
  host: Host,
  folder: string,
  names: string[],
  overwrite: boolean,
): Promise<void> {
  try {
    await host.files.makeFolder(folder);
    const probe = join(folder, `.probe-${host.machineName}-${host.processId}`);
    const file = await host.files.open(probe, 'update');
    try {
      // A full disk still takes an empty file.
      await file.write(new Uint8Array(1), 0).finally(() => file.close());
    } finally {
      await host.files.remove(probe);
    }
  } catch (error) {
    if (isDiskFull(error)) throw unwritable(folder, error);
    throw new InputError(`the output folder cannot be written: ${causeOf(error)}. Choose another.`, { file: folder });
  }
  for (const name of overwrite ? [] : names) {
    if (await host.files.status(join(folder, name))) {
      throw new InputError(`it already holds ${name}. Choose another folder, or pass --overwrite.`, { file: folder });
    }
  }
}
