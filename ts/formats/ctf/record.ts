/** The one form into which every program's CTF values are read. */
import type { Imaging } from '../imaging';

/** The CTF of one micrograph, or of one particle's image. */
export interface CtfRecord extends Imaging {
  /** The micrograph or the stack, as the file names it. */
  image?: string;
  /** A particle's place in its stack, from 0. */
  section?: number;
}

export interface CtfTable {
  program: 'CTFFIND' | 'RELION' | 'cryoSPARC' | 'Warp' | 'cisTEM';
  rowsAre: 'micrographs' | 'particles';
  records: CtfRecord[];
}
