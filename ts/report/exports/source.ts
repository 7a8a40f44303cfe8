import { z } from 'zod';
import type { Grid } from '../../math/grid';
import { SearchSummary } from '../summary';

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
      .extend({
        minusLogP: z.number().optional(),
        rejected: z.string().optional(),
        falseDiscoveryRate: z.number().optional(),
        orientationMargin: z.number().optional(),
        contrast: z.number().optional(),
        /** Of a stack, from 1, if x and y lie in that and not in a micrograph. */
        section: z.number().optional(),
      }),
  ),
  job: z
    .object({
      parameters: z.string(),
      imageDigest: z.string().optional(),
      fingerprint: z.string().optional(),
      stamp: z.string().optional(),
    })
    .optional(),
});
export type ParticleSet = z.infer<typeof ParticleSet>;

/** One model's particles on one micrograph. */
export interface ExportSource {
  summary: ParticleSet;
  /** The path to write in the lists. */
  micrograph: string;
  /** For cisTEM, which has no project folder to start from. */
  absoluteMicrograph?: string;
  /** The model's name. */
  model: string;
  /** The micrograph, with protein dark. Asked for only while a stack is written, one at a time. */
  image(): Promise<Grid>;
}

export type ExportRow = ParticleSet['particles'][number] & { source: ExportSource };
