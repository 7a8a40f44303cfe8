import { z } from 'zod';
import type { Grid } from '../../math/grid';
import { SearchSummary } from '../smap/summary';

const { image, optics, particles } = SearchSummary.shape;

/** What the result.json of a search, a refinement and a local search have in common. */
export const ParticleSet = z.object({
  version: z.literal(1),
  search: z.object({ refinedThreshold: z.number() }).optional(),
  image: image.pick({ size: true, pixelSize: true, defocus: true }).extend({ boxPixels: z.number().optional() }),
  optics,
  particles: z.array(
    particles.element
      .pick({ x: true, y: true, score: true, significant: true, quaternion: true, angles: true, defocus: true })

      // Of a stack, from 1, if x and y lie in that and not in a micrograph.
      .extend({ minusLogP: z.number().optional(), section: z.number().optional() }),
  ),
  job: z.object({ parameters: z.string() }).optional(),
});
export type ParticleSet = z.infer<typeof ParticleSet>;

/** One model's particles on one micrograph. */
export interface ExportSource {
  summary: ParticleSet;
  /** The path to write in the lists. */
  micrograph: string;
  /** The model's name. */
  model: string;
  /** The micrograph, with protein dark. Asked for only while a stack is written, one at a time. */
  image(): Promise<Grid>;
}

export type ExportRow = ParticleSet['particles'][number] & { source: ExportSource };
