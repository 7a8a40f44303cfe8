/** The maps of a model's potential that SMAP writes, and their log. */
import { basename } from 'pathe';
import { version } from '../../package.json';
import { streamMrc } from '../formats/mrc/index';
import { KEY_ENTRIES, withDefaults, writeParameters, type SearchParameters } from '../formats/parameters/index';
import { electrostaticPotential, scatteringSections, type Template } from '../matching/template/template';
import type { Grid, Vector3 } from '../math/grid';
import type { OutputFile } from '../report/output-file';
import { massDa, type Atoms } from '../structure/atoms';
import { elementSymbol } from '../structure/elements';
import type { Model } from './model';

/** _EP.mrc, _SP.mrc and their log, which comes first. A volume has none, as in SMAP. */
export function potentialFiles(model: Model, template: Template, parameters: SearchParameters): OutputFile[] {
  if (!model.atoms) return [];
  const { V_acc, edge_max, control } = withDefaults(parameters);
  // The search has its own search.log.
  const name = (model.name === 'search' ? 'search_model' : model.name) + (control === 'none' ? '' : `_${control}`);
  const map = (
    grid: Omit<Grid, 'values'>,
    sections: () => Iterable<Float32Array>,
    label: string,
  ): AsyncIterable<Uint8Array> => {
    // With this origin a viewer shows the map on the model's atoms.
    const originAngstrom = grid.size.map(
      (edge, axis) => template.centreAngstrom[axis] - (edge >> 1) * grid.pixelAngstrom,
    ) as Vector3;
    return streamMrc(grid, sections, { label, originAngstrom });
  };
  return [
    { name: `${name}.log`, content: describe(model, model.atoms, template, parameters) },
    {
      name: `${name}_EP.mrc`,
      content() {
        const volts = electrostaticPotential(template);
        return map(volts, () => [volts.values], 'Ewald: electrostatic potential (V)');
      },
    },
    {
      name: `${name}_SP.mrc`,
      content() {
        const phases = scatteringSections(template, V_acc, edge_max);
        return map(phases, phases.sections, 'Ewald: phase shift per voxel (rad)');
      },
    },
  ];
}

/** Holds nothing that changes from run to run, so that it tells whether the maps beside it are of the same job. */
function describe(
  model: Model,
  atoms: Atoms,
  { volume, centreAngstrom, radiusAngstrom }: Template,
  parameters: SearchParameters,
): string {
  const counts = new Map<number, number>();
  for (const number of atoms.atomicNumbers) counts.set(number, (counts.get(number) ?? 0) + 1);
  const elements = [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([number, count]) => `${elementSymbol(number)} ${count}`);
  const all = withDefaults(parameters);
  const shaping = KEY_ENTRIES.filter(([name, { group }]) => group === 'Template' && name !== 'modelFile');
  return [
    `Ewald ${version}: potential of ${basename(model.file)}`,
    `Atoms: ${atoms.count} (${elements.join(', ')}), ${(massDa(atoms) / 1000).toFixed(1)} kDa`,
    `Left out: ${model.omitted?.reduce((sum, isOmitted) => sum + isOmitted, 0) ?? 0} atoms`,
    `Centre: ${centreAngstrom.map((value) => value.toFixed(3)).join(' ')} Å in the model's frame, on voxel floor(n/2)`,
    `Radius: ${radiusAngstrom.toFixed(1)} Å`,
    '',
    writeParameters({
      ...Object.fromEntries(shaping.map(([name]) => [name, all[name]])),
      aPerPix: volume.pixelAngstrom,
      V_acc: all.V_acc,
    }),
  ].join('\n');
}
