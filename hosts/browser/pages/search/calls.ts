/** What the search page asks of its workers. Each request holds one micrograph. */
import type { SearchParameters } from '../../../../ts/formats/parameters/index';
import type { Html } from '../../../../ts/report/figures/html';
import type { Report } from '../../../../ts/report/page/index';
import type { Choice } from '../../../../ts/report/search/choice';
import type { Exploration } from '../../../../ts/report/search/exploration';
import type { Findings } from '../../../../ts/report/search/findings';
import type { CoarseModel, Picture } from '../../../../ts/report/search/pictures';
import type { Demonstration, JobRequest } from '../../app/page';

export interface SearchRequest extends JobRequest {
  /** Whether the form holds other micrographs too. */
  isBatch?: boolean;
}

/** The parameters, with all that was read or fitted. */
export interface Settled {
  parameters: SearchParameters;
  /** The keys that the CTF file supplied. */
  fromCtfFile: string[];
}

/** The search of one micrograph. It is kept over a reload, so its shape is a stored format: see store.ts. */
export interface Finished extends Settled {
  /** All of report.html but the explorer and the notes. */
  report: Report;
  findings: Findings;
  /** `Pictures` as JSON. Only the micrograph on show has them in memory. */
  pictures: Blob;
  /** The command line's files, but for those that follow the user's choice of picks. */
  outputs: File[];
  notes: string[];
}

export type Pictures = Pick<Exploration, 'picture' | 'model' | 'scores'>;

export interface Rings extends Settled {
  /** The spectrum beside its fit. */
  picture?: Html;
  summary: string;
}

export interface ModelLook {
  model: CoarseModel;
  summary: string;
}

export interface Estimate {
  /** From the least to the most, where the time depends on what the image holds. Otherwise one value. */
  seconds: number[];
  memoryBytes: number;
  /** A cascade's plan and its expected recall, in words. */
  plan: string[];
}

export interface Packed {
  finished: Finished;
  choice: Choice;
  /** For the stack of particles. */
  micrograph?: File;
}

export interface SearchCalls {
  picture: [SearchRequest, Picture];
  rings: [SearchRequest, Rings];
  model: [SearchRequest, ModelLook];
  estimate: [SearchRequest, Estimate];
  search: [SearchRequest, Finished];
  packSearches: [Packed[], Blob];
  searchDemonstration: [undefined, Demonstration];
}
