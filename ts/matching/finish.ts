/** All of a search that follows its scan: picking, narrowing, the second look and refinement. */
import type { Notice } from '../compute/runtime';
import { Nearby } from './picking/nearby';
import type { Picks } from './picking/picks';
import { raiseScore } from './picking/score-map';
import type { PreparedSearch } from './plan/prepare';
import { particlesOf } from './refinement/particles';
import { startsOf } from './refinement/starts';
import type { StageOptions } from './refinement/threads';
import { cutOutOf, Workbench } from './refinement/workbench';
import type { Particle, SearchResult } from './result';
import { secondsNow, type ScanSummary } from './scan/loop';
import type { ScanReader } from './scan/record';

const NAMED_PLACES = 5;

/** A particle fills its own cells with candidates, which is no loss. Elsewhere a full cell may hide one. */
function crowdingNotice({ crowded }: Picks, particles: Particle[], diameterPixels: number): Notice | undefined {
  const found = new Nearby<Particle>(diameterPixels / 2);
  for (const particle of particles) if (particle.significant) found.add(particle, particle);
  const unexplained = crowded.filter((cell) => found.around(cell).length === 0);
  const named = new Nearby<true>(diameterPixels);
  const places: string[] = [];
  for (const cell of unexplained) {
    if (named.around(cell).length > 0) continue;
    named.add(cell, true);
    places.push(`${Math.round(cell.x)}, ${Math.round(cell.y)}`);
  }
  if (places.length === 0) return undefined;
  const more = places.length > NAMED_PLACES ? `, and at ${places.length - NAMED_PLACES} more places` : '';
  const text = `Only the strongest candidates were followed where very many passed, as on ice, carbon or other molecules: near x, y = ${places.slice(0, NAMED_PLACES).join('; ')}${more}. A weak particle there may be missed.`;
  return { level: 'info', text };
}

/** The result goes on reading from `reader`. */
export async function finishSearch(
  prepared: PreparedSearch,
  reader: ScanReader,
  scanned: ScanSummary,
  options: StageOptions = {},
): Promise<SearchResult> {
  const started = secondsNow();
  const { inputs, settings, searchImage, orientations, planeOffsetsAngstrom, threshold } = prepared;
  const { image, template } = inputs;
  const picks = await prepared.pick(reader, options);
  const starts = await startsOf(prepared, picks, options);
  const bench = new Workbench(starts.whitened, template, settings);
  const found = await particlesOf(prepared, picks, starts, bench, options).finally(() => bench.close());

  const { scoreMap } = picks.records;
  if (scoreMap && !picks.isOnGrid)
    for (const { x, y, score } of found.particles) raiseScore(scoreMap, image, x, y, score);
  const crowding = crowdingNotice(picks, found.particles, (2 * template.radiusAngstrom) / image.pixelAngstrom);
  if (crowding) options.onNotice?.(crowding);
  return {
    ...found,
    ...picks.records,
    ...(starts.fit && { fit: starts.fit }),
    settings,
    searchImage,
    planeOffsetsAngstrom,
    threshold,
    imageSize: [image.size[0], image.size[1]],
    imagePixelAngstrom: image.pixelAngstrom,
    orientations: { count: orientations.count, at: orientations.at },
    cutOut: cutOutOf(image, template, settings),
    run: {
      backend: scanned.backend,
      threads: scanned.threads,
      scanSeconds: scanned.seconds,
      refineSeconds: secondsNow() - started,
    },
  };
}
