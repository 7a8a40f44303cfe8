import type { ParameterKey } from '../key';

/** The keys for what a job does, and where it writes. */
// prettier-ignore
export const JOB_KEYS = {
  function: { group: 'Job', kind: 'choice', choices: ['search_global', 'calculate_SP', 'search_local'],
    default: 'search_global', help: 'what the file asks for' },
  outputDir: { group: 'Job', kind: 'folder', help: 'the folder for the results; a search names one after its two files' },
  exports: { group: 'Job', kind: 'choices', choices: ['relion', 'cistem', 'csv'],
    help: 'further forms in which to write the particles' },
  full_output_flag: { group: 'Job', kind: 'flag', default: true,
    help: 'write the large files too: potentials, maps, recorded values and rotations; a batch or a cascade does so only if this is given' },
  keep_scratch_flag: { group: 'Job', kind: 'flag', default: false, help: 'keep the checkpoint of a finished search' },
  debugFlag: { group: 'Job', kind: 'flag', default: false, help: 'the same as keep_scratch_flag' },
  nCores: { group: 'Job', kind: 'number', range: [1, 1024], whole: true, default: 1,
    help: 'the most GPU boards to use; it does not limit the CPU' },
} as const satisfies Record<string, ParameterKey>;
