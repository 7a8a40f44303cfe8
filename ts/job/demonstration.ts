import { writePdb } from '../formats/model/index';
import { demonstration } from '../matching/simulation/demonstration';
import { RAD_PER_DEGREE } from '../math/rotation';
import { ANGSTROM_PER_NM } from '../math/units';
import type { OutputFile } from '../report/output-file';
import { simulationFiles } from './simulation';

/** The demonstration as the files that a user would bring, and its truth. They give no grid, so a cascade searches them. */
export async function demonstrationFiles(): Promise<Record<'image' | 'model' | 'parameters' | 'truth', OutputFile>> {
  const { atoms, settings, ...simulation } = await demonstration();
  const degrees = (angleRad: number): number => Number((angleRad / RAD_PER_DEGREE).toFixed(6));
  const model = { name: 'model.pdb', content: writePdb(atoms) };
  const files = simulationFiles(simulation, {
    modelFile: model.name,
    outputDir: 'result',
    aPerPix: simulation.image.pixelAngstrom,
    defocus: [settings.defocus.firstAngstrom, settings.defocus.secondAngstrom, degrees(settings.defocus.angleRad)],
    F_abs: settings.optics.amplitudeContrast,
    T_sample: settings.thicknessAngstrom / ANGSTROM_PER_NM,
  });
  return { ...files, model };
}
