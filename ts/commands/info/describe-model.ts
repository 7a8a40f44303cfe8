import { atomsOfEntry, readEntry, type ModelOptions } from '../../formats/model/read';
import type { MrcMap } from '../../formats/mrc/index';
import type { Grid } from '../../math/grid';
import { RAD_PER_DEGREE } from '../../math/rotation';
import { meanAndSd } from '../../math/statistics';
import { centreOfMass, distancesFrom, massDa } from '../../structure/atoms';
import { elementSymbol } from '../../structure/elements';
import { chainNames } from '../../structure/selection';
import { brief, listed, type Description } from './description';

export function describeAtoms(text: string, file: string, options: ModelOptions): Description {
  const entry = readEntry(text, file);
  const atoms = atomsOfEntry(entry, file, options);
  const counts = new Map<number, number>();
  for (const atomicNumber of atoms.atomicNumbers) counts.set(atomicNumber, (counts.get(atomicNumber) ?? 0) + 1);
  const elements = [...counts].sort((a, b) => b[1] - a[1]).map(([number, count]) => [elementSymbol(number), count]);
  const centre = centreOfMass(atoms);
  const json = {
    kind: 'model',
    atoms: atoms.count,
    elements: Object.fromEntries(elements),
    chains: chainNames(atoms),
    massKilodaltons: massDa(atoms) / 1000,
    centre,
    radius: distancesFrom(atoms, centre).reduce((furthest, distance) => Math.max(furthest, distance)),
    assemblies: [...entry.assemblies.keys()],
  };
  return {
    json,
    lines: [
      ['atoms', `${json.atoms} (first model, one conformer, no water)`],
      ['elements', elements.map((element) => element.join(' ')).join(', ')],
      ['chains', listed(json.chains.map((chain) => chain || '(blank)'))],
      ['mass', `${json.massKilodaltons.toFixed(1)} kDa`],
      ['centre of mass', `${centre.map((value) => value.toFixed(1)).join(' ')} Å`],
      ['furthest atom', `${json.radius.toFixed(1)} Å from the centre`],
      ['assemblies', listed(json.assemblies)],
    ],
  };
}

/** What only an MRC file says. */
function describeHeader({ voxelAngstrom, originAngstrom, cellAnglesRad, mode }: MrcMap): {
  json: object;
  lines: Description['lines'];
} {
  const cellAngles = cellAnglesRad.map((angle) => Number((angle / RAD_PER_DEGREE).toFixed(3)));
  return {
    json: { voxelSize: voxelAngstrom, origin: originAngstrom, cellAngles, mode },
    lines: [
      ['first voxel at', `${originAngstrom.map(brief).join(' ')} Å`],
      ['cell angles', `${cellAngles.join(' ')}°`],
      ['MRC mode', String(mode)],
    ],
  };
}

/** An image, a stack or a volume. */
export function describeMap(map: Grid | MrcMap, warn?: (text: string) => void): Description {
  const { size, pixelAngstrom } = map;
  const mrc = 'mode' in map ? map : undefined;
  if (mrc?.note) warn?.(mrc.note);
  let min = Infinity;
  let max = -Infinity;
  let notFinite = 0;
  for (let index = 0; index < map.values.length; index++) {
    const value = map.values[index];
    if (!Number.isFinite(value)) notFinite++;
    else {
      if (value < min) min = value;
      if (value > max) max = value;
    }
  }
  if (notFinite > 0) warn?.(`${notFinite} values are NaN or infinite. The statistics leave them out.`);
  const { mean, sd } = meanAndSd(notFinite > 0 ? map.values.filter(Number.isFinite) : map.values);
  const edges = mrc?.voxelAngstrom.slice(0, size[2] > 1 && mrc.spaceGroup !== 0 ? 3 : 2) ?? [pixelAngstrom];
  const shown = edges.map(brief);
  // Where x and y differ, as in a crystal's map, scripts get the edge along x, as from other readers.
  const pixelSize = pixelAngstrom || edges[0];
  const header = mrc && describeHeader(mrc);
  return {
    json: { kind: 'map', size, pixelSize, mean, sd, min, max, notFinite, ...header?.json },
    lines: [
      ['size', size.join(' × ')],
      ['pixel', pixelSize ? `${new Set(shown).size > 1 ? shown.join(' × ') : shown[0]} Å` : 'not in the header'],
      ['values', `${brief(min)} to ${brief(max)}, mean ${brief(mean)}, SD ${brief(sd)}`],
      ...(header?.lines ?? []),
    ],
  };
}
