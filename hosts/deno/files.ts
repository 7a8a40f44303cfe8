/** The file system, through Deno's own calls. */
import { errorCode, patiently } from '../../ts/runs/files';
import type { Files } from '../../ts/runs/host';

const MODES = {
  read: { read: true },
  create: { read: true, write: true, createNew: true },
  update: { read: true, write: true, create: true },
};

const isMissing = (error: unknown): boolean => errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR';

export const denoFiles: Files = {
  async open(path, mode) {
    const file = await Deno.open(path, MODES[mode]);
    // Deno cannot read or write at a position, so nothing may come between a seek and its transfer.
    return {
      async read(into, position) {
        file.seekSync(position, Deno.SeekMode.Start);
        let done = 0;
        while (done < into.length) {
          const count = file.readSync(into.subarray(done));
          if (!count) break;
          done += count;
        }
        return done;
      },
      async write(bytes, position) {
        file.seekSync(position, Deno.SeekMode.Start);
        for (let done = 0; done < bytes.length;) done += file.writeSync(bytes.subarray(done));
      },
      truncate: (bytes) => file.truncate(bytes),
      sync: () => file.syncData(),
      close: async () => file.close(),
    };
  },
  async status(path) {
    try {
      const found = await Deno.stat(path);
      return { kind: found.isDirectory ? 'folder' : 'file', bytes: found.size, modifiedMs: Number(found.mtime) };
    } catch (error) {
      if (isMissing(error)) return undefined;
      throw error;
    }
  },
  list: async (folder) => Array.from(Deno.readDirSync(folder), ({ name }) => name),
  makeFolder: (path) => Deno.mkdir(path, { recursive: true }),
  rename: patiently((from, to) => Deno.rename(from, to)),
  remove: (path) =>
    Deno.remove(path, { recursive: true }).catch((error) => {
      if (!isMissing(error)) throw error;
    }),
};
