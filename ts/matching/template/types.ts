import type { Grid, Vector3 } from '../../math/grid';

/** What is searched for. */
export interface Template {
  /** A cube with no background, whose voxel floor(n/2) is the particle's origin. In volts, if made from atoms. */
  volume: Grid;
  /** How far the particle reaches from its origin. */
  radiusAngstrom: number;
  /** The origin, in the model's coordinates. */
  centreAngstrom: Vector3;
  /** Set for a scrambled template, which is not expected to have the model's symmetry. */
  isControl?: boolean;
}

export interface TemplateSettings {
  /** The voxel for atoms, usually the image's pixel. A volume keeps its own. */
  pixelAngstrom: number;
  /** In Å², for every atom; or each atom's own. 0 by default. */
  bFactor?: number | 'model';
  /** Multiplies the atoms' own B-factors. */
  bFactorScale?: number;
  /** 1 for each atom to leave out. The origin stays that of the whole model. */
  omitted?: Uint8Array;
  /** For a volume: how far the particle reaches from its central voxel. By default it is measured. */
  radiusAngstrom?: number;
}
