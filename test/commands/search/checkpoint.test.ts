import { cpSync, readdirSync, readFileSync, truncateSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { nodeHost } from '../../../hosts/node/host';
import { Busy, FolderLock } from '../../../ts/runs/checkpoint/lock';
import { CheckpointReader } from '../../../ts/runs/checkpoint/reader';
import { readState } from '../../../ts/runs/checkpoint/state';
import { CheckpointWriter } from '../../../ts/runs/checkpoint/writer';
import { InputError } from '../../../ts/errors';
import { MemoryRecord } from '../../../ts/matching/scan/record';
import { ROOT, scratchFolder } from '../../support/environment';

const host = nodeHost(new URL('../../../dist/', import.meta.url), new AbortController().signal);
const QUICK = { beatMs: 20, missedBeats: 5 };
const UNITS = 3;
const STORED = join(ROOT, 'test/stored/checkpoint-1');
const FRESH = {
  version: 1,
  fingerprint: 'f',
  program: '0.1.0',
  parameters: 'angle_inc 9\n',
  parameterFile: { name: 'a.par', text: '' },
  unitCount: UNITS,
  firstUnit: 0,
  endUnit: UNITS,
  nextUnit: 0,
  journals: [],
  sums: [],
  scan: { backend: 'cpu', threads: 0, seconds: 0 },
};

function commitOf(unit) {
  const column = (Type, start) => Type.from({ length: unit + 1 }, (_, index) => start + index);
  return {
    nextUnit: unit + 1,
    hits: {
      orientations: column(Uint32Array, unit),
      pixels: column(Uint32Array, 100),
      planes: column(Uint32Array, 0),
      values: column(Float32Array, 5.5),
    },
    sums: [0, 1].map((slot) => ({ tilePlane: slot, values: Float64Array.of(unit + 0.25, slot - 2 ** unit) })),
    templateSds: { orientations: Uint32Array.of(unit), values: Float32Array.of(unit + 0.5) },
  };
}

async function contentOf(reader) {
  const hits = [];
  for await (const piece of reader.hits()) hits.push(piece);
  return { hits, sums: [await reader.sums(0), await reader.sums(1)], sds: await reader.templateSds(UNITS) };
}

const readBack = async (folder) =>
  contentOf(new CheckpointReader(host, [{ folder, state: await readState(host, folder) }]));
const memory = new MemoryRecord();
for (let unit = 0; unit < UNITS; unit++) await memory.commit(commitOf(unit));
const WHOLE = await contentOf(memory);

/** Commits the units that the folder lacks. */
async function carryOn(folder, writingHost = host) {
  const lock = await FolderLock.take(host, folder, () => {});
  try {
    const writer = await CheckpointWriter.open(writingHost, folder, lock, FRESH, await readState(host, folder));
    for (let unit = writer.state.nextUnit; unit < UNITS; unit++) await writer.commit(commitOf(unit));
  } finally {
    await lock.release();
  }
}

/** A host whose disk takes `steps` changes, half of the next write, and nothing after. */
function hostFailingAfter(steps, code) {
  const step = async (change, half = () => {}) => {
    if (steps-- > 0) return change();
    if (steps === -1) await half();
    throw Object.assign(new Error('stopped'), { code });
  };
  const files = {
    ...host.files,
    rename: (from, to) => step(() => host.files.rename(from, to)),
    remove: (path) => step(() => host.files.remove(path)),
    async open(path, mode) {
      const file = await host.files.open(path, mode);
      const write = (bytes, at) =>
        step(
          () => file.write(bytes, at),
          () => file.write(bytes.subarray(0, bytes.length >> 1), at),
        );
      return { ...file, write, sync: async () => {} };
    },
  };
  return { ...host, files };
}

test('a checkpoint that is cut short at any change to the disk carries on to the same content', async () => {
  let steps = 0;
  for (let failed = true; failed; steps++) {
    const folder = scratchFolder();
    failed = await carryOn(folder, hostFailingAfter(steps)).then(
      () => false,
      () => true,
    );
    await carryOn(folder);
    expect(await readBack(folder)).toEqual(WHOLE);
    expect(readdirSync(folder).filter((name) => name.startsWith('sums'))).toHaveLength(2);
  }
  expect(steps).toBeGreaterThan(20);
});

test('a full disk is named', async () => {
  await expect(carryOn(scratchFolder(), hostFailingAfter(10, 'ENOSPC'))).rejects.toThrow(
    /checkpoint cannot be written: the disk is full/,
  );
});

test('the stored checkpoint of version 1 opens, and carries on', async () => {
  const folder = scratchFolder();
  cpSync(STORED, folder, { recursive: true });
  expect((await readState(host, folder)).nextUnit).toBe(2);
  await carryOn(folder);
  expect(await readBack(folder)).toEqual(WHOLE);
});

test('damage to any byte of a checkpoint is noticed', async () => {
  const folder = scratchFolder();
  await carryOn(folder);
  const names = readdirSync(folder)
    .filter((name) => name.endsWith('.bin'))
    .sort();
  const damage = [fc.nat(names.length - 1), fc.nat(), fc.integer({ min: 0, max: 255 })];
  await fc.assert(
    fc.asyncProperty(...damage, async (which, at, flip) => {
      const path = join(folder, names[which]);
      const whole = readFileSync(path);
      if (flip === 0) truncateSync(path, at % whole.length);
      else
        writeFileSync(
          path,
          whole.map((byte, index) => (index === at % whole.length ? byte ^ flip : byte)),
        );
      await expect(readBack(folder)).rejects.toThrow(InputError);
      writeFileSync(path, whole);
    }),
    { numRuns: 300 },
  );
  writeFileSync(join(folder, 'state.json'), '{"version": 1, "nextUnit"');
  await expect(readState(host, folder)).rejects.toThrow(/damaged/);
  writeFileSync(join(folder, 'state.json'), '{"version": 3}');
  await expect(readState(host, folder)).rejects.toThrow(/newer Ewald/);
});

describe('the lock', () => {
  const elsewhere = { ...host, machineName: 'another' };

  test('goes to one of several that ask at once', async () => {
    const folder = scratchFolder();
    const tries = await Promise.allSettled(
      [host, host, elsewhere, elsewhere].map((one) => FolderLock.take(one, folder, () => {})),
    );
    const held = tries.filter(({ status }) => status === 'fulfilled');
    expect(held).toHaveLength(1);
    expect(tries.filter(({ reason }) => reason instanceof Busy)).toHaveLength(3);
    await held[0].value.release();
    expect(readdirSync(folder)).toEqual([]);
  });

  test('is not doubted by its holder when a beat falls inside a check', async () => {
    // The pause lets the count gain a digit between two reads of the file.
    const open = async (path, mode) => {
      const file = await host.files.open(path, mode);
      return {
        ...file,
        read: (into, at) => file.read(into, at).then((count) => sleep(150, count)),
        sync: async () => {},
      };
    };
    const lock = await FolderLock.take({ ...host, files: { ...host.files, open } }, scratchFolder(), () => {}, {
      ...QUICK,
      beatMs: 5,
    });
    await expect(lock.check()).resolves.toBeUndefined();
    await lock.release();
  });

  test('is taken from a silent holder on another machine, which then cannot commit', async () => {
    const folder = scratchFolder();
    const asleep = await FolderLock.take(elsewhere, folder, () => {}, { ...QUICK, beatMs: 1e9 });
    const writer = await CheckpointWriter.open(host, folder, asleep, FRESH);
    const successor = await FolderLock.take(host, folder, () => {}, QUICK);
    await expect(writer.commit(commitOf(0))).rejects.toThrow(/taken this search over/);
    await asleep.release();
    await successor.check();
    await successor.release();
  });
});
