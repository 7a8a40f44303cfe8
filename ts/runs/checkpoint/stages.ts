/** Keeps what narrowing and refinement have done so far, so that a stopped search carries on in the middle of them. */
import { sha256 } from '@noble/hashes/sha2.js';
import { bytesToHex, utf8ToBytes } from '@noble/hashes/utils.js';
import { join } from 'pathe';
import { z } from 'zod';
import type { StageStore } from '../../matching/refinement/threads';
import { writeOutputs } from '../files';
import type { Host } from '../host';
import { readJson } from '../json-file';
import { scratchFolder, type StoredShard } from './state';

/** Rises when a stage's outputs change. Those of another version are computed again from the scan. */
const STAGES_VERSION = 1;

const Piece = z.array(z.unknown()).nonempty();

/**
 * Each save is one file, named by the index of its first output. The folder is named by the very scan that the
 * outputs come from, so no other can take them up.
 */
export function stageStore(
  host: Host,
  outputFolder: string,
  shards: readonly StoredShard[],
  saveSeconds?: number,
): StageStore {
  const scan = JSON.stringify(shards.map(({ state }) => [state.fingerprint, state.journals]));
  const folder = join(
    scratchFolder(outputFolder),
    `stages-${STAGES_VERSION}-${bytesToHex(sha256(utf8ToBytes(scan))).slice(0, 16)}`,
  );
  return {
    saveSeconds,
    async load(stage) {
      let outputs: unknown[] = [];
      for (;;) {
        const piece = await readJson(host, join(folder, `${stage}-${outputs.length}.json`), Piece);
        if (!piece) return outputs;
        outputs = outputs.concat(piece);
      }
    },
    save: (stage, first, outputs) =>
      writeOutputs(host, folder, [{ name: `${stage}-${first}.json`, content: JSON.stringify(outputs) }]),
  };
}
