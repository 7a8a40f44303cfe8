import { writeMrc } from '../formats/mrc/index';
import { writeParameters, type SearchParameters } from '../formats/parameters/index';
import type { Simulation } from '../matching/simulation/simulate';
import { RAD_PER_DEGREE, toQuaternion, type Quaternion } from '../math/rotation';
import type { OutputFile } from '../report/output-file';

const TRUTH_VERSION = 1;

export const SIMULATION_FILES = { image: 'micrograph.mrc', truth: 'truth.json', parameters: 'search.par' } as const;

/** The content of truth.json. Its particles have the keys and units of those in result.json. */
export interface Truth {
  version: number;
  particles: { x: number; y: number; score: number; quaternion: Quaternion; defocus: [number, number, number] }[];
}

export function truthOf({ particles }: Simulation): Truth {
  return {
    version: TRUTH_VERSION,
    particles: particles.map(({ x, y, score, rotation, defocus }) => ({
      x,
      y,
      score,
      quaternion: toQuaternion(rotation),
      defocus: [defocus.firstAngstrom, defocus.secondAngstrom, defocus.angleRad / RAD_PER_DEGREE],
    })),
  };
}

/** The micrograph, its truth, and a parameter file that searches it. */
export function simulationFiles(
  simulation: Simulation,
  parameters: SearchParameters,
): Record<keyof typeof SIMULATION_FILES, OutputFile> {
  return {
    image: { name: SIMULATION_FILES.image, content: writeMrc(simulation.image) },
    truth: { name: SIMULATION_FILES.truth, content: `${JSON.stringify(truthOf(simulation), null, 2)}\n` },
    parameters: {
      name: SIMULATION_FILES.parameters,
      content: writeParameters({ ...parameters, imageFile: SIMULATION_FILES.image }),
    },
  };
}
