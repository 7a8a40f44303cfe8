/**
 * Keeps the search page's state in the browser's IndexedDB, so that a reload loses nothing that was finished.
 * The records are `page`, `file/IDENTITY` and `result/IDENTITY`. A change to their shapes needs a new VERSION and a
 * migration.
 */
import type { Filter } from '../../../../ts/report/search/choice';
import { identityOf, isPlaceholder, placeholderFor } from '../../app/file-identity';
import type { Finished } from './calls';

const DATABASE = 'ewald-search';
const RECORDS = 'records';
const VERSION = 1;
/** Input files are copied, up to this much in all. The others have to be dropped again after a reload. */
const MAX_INPUT_BYTES = 2e9;
/** How long a reloaded page waits for its former self to let go. */
const LOCK_WAIT_MS = 2000;

export interface Result extends Finished {
  /** Stands for the settings and the other files that it was searched with. */
  settingsKey: string;
}

/** Results and decisions are listed by their micrograph's identity. */
export interface PageState {
  files: Record<string, File[]>;
  texts: Record<string, string>;
  /** While the demonstration is loaded, the user's own texts. */
  ownTexts?: Record<string, string>;
  filter: Filter;
  byHand: Record<string, Record<number, boolean>>;
  results: Map<string, Result>;
}

type PageRecord = Omit<PageState, 'files' | 'results'> & {
  files: Record<string, { name: string; identity: string }[]>;
};

function answerOf<Answer>(request: IDBRequest<Answer>): Promise<Answer> {
  return new Promise((resolve, reject) => {
    request.onsuccess = () => resolve(request.result);
    request.onerror = () => reject(request.error);
  });
}

/** Two tabs would delete each other's records, so one holds a lock. Gives the function that lets go of it. */
async function lock(): Promise<() => void> {
  // Only pages on https or localhost have locks.
  if (!navigator.locks) return () => undefined;
  const request = (options: LockOptions): Promise<(() => void) | undefined> =>
    new Promise((resolve, reject) => {
      const hold = (granted: Lock | null): unknown =>
        granted ? new Promise<void>((release) => resolve(release)) : resolve(undefined);
      navigator.locks
        .request(DATABASE, options, hold)
        .catch((error) => (options.signal?.aborted ? resolve(undefined) : reject(error)));
    });
  // A busy machine can take longer than the wait to grant even a free lock, so the first try has no time limit.
  const release =
    (await request({ ifAvailable: true })) ?? (await request({ signal: AbortSignal.timeout(LOCK_WAIT_MS) }));
  if (!release) throw new Error('Ewald is open in another tab');
  return release;
}

export class Store {
  private lastWrite: Promise<unknown> = Promise.resolve();

  private constructor(
    private readonly database: IDBDatabase,
    private readonly release: () => void,
    /** What the database holds, by key. */
    private readonly records: Map<string, unknown>,
  ) {}

  /** Rejects with the reason where nothing can be kept. */
  static async open(): Promise<Store> {
    const release = await lock();
    const opening = indexedDB.open(DATABASE, VERSION);
    opening.onupgradeneeded = () => opening.result.createObjectStore(RECORDS);
    const database = await answerOf(opening);
    const records = database.transaction(RECORDS).objectStore(RECORDS);
    const [keys, values] = await Promise.all([answerOf(records.getAllKeys()), answerOf(records.getAll())]);
    return new Store(database, release, new Map(keys.map((key, index) => [String(key), values[index]])));
  }

  read(): PageState | undefined {
    const page = this.records.get('page') as PageRecord | undefined;
    if (!page) return undefined;
    const files: PageState['files'] = {};
    const results = new Map<string, Result>();
    for (const [slot, listed] of Object.entries(page.files)) {
      files[slot] = listed.map(
        ({ name, identity }) => (this.records.get(`file/${identity}`) as File) ?? placeholderFor(name, identity),
      );
      for (const { identity } of listed) {
        if (this.records.has(`result/${identity}`))
          results.set(identity, this.records.get(`result/${identity}`) as Result);
      }
    }
    return { ...page, files, results };
  }

  /** Makes the database hold this state and nothing else. It rejects if the page or a result could not be kept. */
  write({ files, results, ...rest }: PageState): Promise<void> {
    const listed = Object.entries(files).map(([slot, own]) => [
      slot,
      own.map((file) => ({ name: file.name, identity: identityOf(file) })),
    ]);
    const needed = new Map<string, unknown>([['page', { ...rest, files: Object.fromEntries(listed) }]]);
    for (const [identity, result] of results) needed.set(`result/${identity}`, result);

    const inputs = new Map<string, unknown>();
    const { imageFile: micrographs, ...others } = files;
    let bytes = 0;
    for (const file of [...Object.values(others).flat(), ...micrographs]) {
      bytes += file.size;
      if (bytes <= MAX_INPUT_BYTES && !isPlaceholder(file)) inputs.set(`file/${identityOf(file)}`, file);
    }
    const written = this.lastWrite.then(async () => {
      for (const key of this.records.keys())
        if (!needed.has(key) && !inputs.has(key)) await this.change(key, undefined);
      for (const [key, value] of needed) await this.change(key, value);
      // An input that finds no room can be dropped again.
      for (const [key, value] of inputs) await this.change(key, value).catch(() => this.records.set(key, value));
    });
    this.lastWrite = written.catch(() => undefined);
    return written;
  }

  async close(): Promise<void> {
    await this.lastWrite;
    this.database.close();
    this.release();
  }

  /** Undefined deletes the record. */
  private async change(key: string, value: unknown): Promise<void> {
    if (this.records.get(key) === value) return;
    const transaction = this.database.transaction(RECORDS, 'readwrite');
    if (value === undefined) transaction.objectStore(RECORDS).delete(key);
    else transaction.objectStore(RECORDS).put(value, key);
    await new Promise((resolve, reject) => {
      transaction.oncomplete = resolve;
      transaction.onabort = () => reject(transaction.error);
    });
    if (value === undefined) this.records.delete(key);
    else this.records.set(key, value);
  }
}
