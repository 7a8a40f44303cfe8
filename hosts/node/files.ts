/** The file system, through Node's calls. */
import { constants, mkdir, open, readdir, rename, rm, stat } from 'node:fs/promises';
import { errorCode, patiently } from '../../ts/runs/files';
import type { Files } from '../../ts/runs/host';

const FLAGS = { read: 'r', create: 'wx+', update: constants.O_RDWR | constants.O_CREAT };

export const nodeFiles: Files = {
  async open(path, mode) {
    const file = await open(path, FLAGS[mode]);
    return {
      async read(into, position) {
        let done = 0;
        while (done < into.length) {
          const { bytesRead } = await file.read(into, done, into.length - done, position + done);
          if (bytesRead === 0) break;
          done += bytesRead;
        }
        return done;
      },
      async write(bytes, position) {
        for (let done = 0; done < bytes.length;) {
          done += (await file.write(bytes, done, bytes.length - done, position + done)).bytesWritten;
        }
      },
      truncate: (bytes) => file.truncate(bytes),
      sync: () => file.datasync(),
      close: () => file.close(),
    };
  },
  async status(path) {
    try {
      const found = await stat(path);
      return { kind: found.isDirectory() ? 'folder' : 'file', bytes: found.size, modifiedMs: found.mtimeMs };
    } catch (error) {
      if (errorCode(error) === 'ENOENT' || errorCode(error) === 'ENOTDIR') return undefined;
      throw error;
    }
  },
  list: (folder) => readdir(folder),
  makeFolder: async (path) => void (await mkdir(path, { recursive: true })),
  rename: patiently(rename),
  remove: (path) => rm(path, { recursive: true, force: true }),
};
