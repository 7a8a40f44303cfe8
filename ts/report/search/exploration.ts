/** The plain data that the explorer (hosts/browser/explorer) shows, in the app and in report.html. */
import type { Choice } from './choice';
import type { Findings } from './findings';
import type { CoarseModel, Picture, ScorePicture } from './pictures';

export interface Exploration {
  picture: Picture;
  model: CoarseModel;
  scores?: ScorePicture;
  findings: Findings;
  /** What the page opens with, if not the significant particles. */
  choice?: Choice;
}
