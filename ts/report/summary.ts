/** What result.json holds, and the table that ends a search. */
import { z } from 'zod';
import type { CascadePlan, Particle, ParticleFit, Pose, SearchResult } from '../matching/result';
import type { Defocus, Optics } from '../matching/settings';
import { RAD_PER_DEGREE, toEuler, toQuaternion } from '../math/rotation';
import { formatDuration, formatTable } from './text';

export const RESULT_FILE = 'result.json';
const MAX_TABLE_ROWS = 50;

/** A path that stays inside the output folder. */
const fileName = z.string().refine((name) => name.split(/[/\\]/).every((part) => !['', '.', '..'].includes(part)));
const triple = z.tuple([z.number(), z.number(), z.number()]);

const PlanSummary = z.object({
  effort: z.string(),
  band: z.number(),
  pixelSize: z.number(),
  tiltStep: z.number(),
  psiStep: z.number(),
  values: z.number(),
  threshold: z.number(),
  stages: z.array(z.object({ band: z.number(), cut: z.number() })),
  recall: z.array(z.object({ score: z.number(), recall: z.number() })),
});

const FitSummary = z.object({
  particles: z.number(),
  addedBFactor: z.number(),
  particleVariance: z.number(),
  pixelSize: z.number().optional(),
  pixelSizeError: z.number().optional(),
});

/** The content of result.json. Lengths are in Å, angles in degrees, and positions in input pixels from 0. */
export const SearchSummary = z.object({
  version: z.literal(1),
  search: z.object({
    orientations: z.number(),
    planes: z.number(),
    correlations: z.number(),
    seconds: z.number(),
    scanSeconds: z.number(),
    refineSeconds: z.number(),
    threshold: z.number(),
    refinedThreshold: z.number(),
    strategy: z.string(),
    symmetry: z.string(),
    pixelSize: z.number(),
    backend: z.string(),
    threads: z.number(),
  }),
  /** Of a cascade. */
  plan: PlanSummary.optional(),
  /** Of a second look. */
  fit: FitSummary.optional(),
  image: z.object({
    size: z.tuple([z.number(), z.number()]),
    pixelSize: z.number(),
    defocus: triple,
    /** The edge of the squares in particles.mrc; 0 if there are none. */
    boxPixels: z.number(),
  }),
  optics: z.object({
    kilovolts: z.number(),
    csMillimetres: z.number(),
    amplitudeContrast: z.number(),
    phaseShift: z.number(),
  }),
  particles: z.array(
    z.object({
      x: z.number(),
      y: z.number(),
      score: z.number(),
      significant: z.boolean(),
      quaternion: z.tuple([z.number(), z.number(), z.number(), z.number()]),
      /** phi, theta, psi: RELION's rot, tilt, psi. */
      angles: triple,
      defocus: triple,
      minusLogP: z.number(),
      /** The scan's peak that the particle was refined from. */
      peak: z.object({ value: z.number(), z: z.number() }),
      rejected: z.string().optional(),
      falseDiscoveryRate: z.number().optional(),
      orientationMargin: z.number().optional(),
      contrast: z.number().optional(),
    }),
  ),
  /** What the command line adds: which job this is, its parameter file with absolute paths, and the files it wrote. */
  job: z
    .object({
      fingerprint: z.string(),
      stamp: z.string(),
      /** The SHA-256 of the micrograph's file. */
      imageDigest: z.string().optional(),
      parameters: z.string(),
      files: z.array(fileName),
    })
    .optional(),
});
export type SearchSummary = z.infer<typeof SearchSummary>;

/** `seconds` is the whole job's time; by default, that of the scan and the refinement. */
export function summarise(
  result: SearchResult,
  seconds = result.run.scanSeconds + result.run.refineSeconds,
): SearchSummary {
  const { settings, run } = result;
  const planes = result.planeOffsetsAngstrom.length;
  return {
    version: 1,
    search: {
      orientations: result.orientations.count,
      planes,
      correlations: result.orientations.count * planes,
      seconds: round(seconds, 2),
      scanSeconds: round(run.scanSeconds, 2),
      refineSeconds: round(run.refineSeconds, 2),
      threshold: round(result.threshold, 4),
      refinedThreshold: round(result.refinedThreshold, 4),
      strategy: settings.strategy,
      symmetry: settings.symmetry,
      pixelSize: round(result.searchImage.pixelAngstrom, 6),
      backend: run.backend,
      threads: run.threads,
    },
    ...(result.plan && { plan: summarisePlan(result.plan) }),
    ...(result.fit && { fit: summariseFit(result.fit) }),
    image: {
      size: result.imageSize,
      pixelSize: result.imagePixelAngstrom,
      defocus: summariseDefocus(settings.defocus),
      boxPixels: result.particles[0] ? result.cutOut(result.particles[0]).particle.size[0] : 0,
    },
    optics: summariseOptics(settings.optics),
    particles: result.particles.map((particle) => ({
      ...summarisePose(particle),
      significant: particle.significant,
      minusLogP: round(particle.minusLogP, 3),
      peak: { value: round(particle.peak.value, 4), z: round(particle.peak.z, 4) },
      ...summariseWorth(particle),
    })),
  };
}

export function summarisePlan(plan: CascadePlan): z.infer<typeof PlanSummary> {
  return {
    effort: plan.effort,
    band: plan.bandAngstrom,
    pixelSize: round(plan.pixelAngstrom, 6),
    tiltStep: degrees(plan.tiltStepRad),
    psiStep: degrees(plan.psiStepRad),
    values: plan.values,
    threshold: plan.threshold,
    stages: plan.stages.map(({ bandAngstrom, cut }) => ({ band: bandAngstrom, cut })),
    recall: plan.recall.map(({ score, recall }) => ({ score, recall: round(recall, 3) })),
  };
}

function summariseFit({ particles, addedBFactor, particleVariance, pixel }: ParticleFit): z.infer<typeof FitSummary> {
  return {
    particles,
    addedBFactor,
    particleVariance: round(particleVariance, 4),
    ...(pixel && { pixelSize: round(pixel.angstrom, 5), pixelSizeError: round(pixel.standardErrorAngstrom, 5) }),
  };
}

type Worth = Pick<Particle, 'rejected' | 'falseDiscoveryRate' | 'orientationMargin' | 'contrast'>;

export function summariseWorth({ rejected, falseDiscoveryRate, orientationMargin, contrast }: Worth): Worth {
  return {
    ...(rejected !== undefined && { rejected }),
    ...(falseDiscoveryRate !== undefined && { falseDiscoveryRate: Number(falseDiscoveryRate.toPrecision(3)) }),
    ...(orientationMargin !== undefined && { orientationMargin: round(orientationMargin, 3) }),
    ...(contrast !== undefined && { contrast: round(contrast, 3) }),
  };
}

export function summariseDefocus({ firstAngstrom, secondAngstrom, angleRad }: Defocus): [number, number, number] {
  return [round(firstAngstrom, 1), round(secondAngstrom, 1), degrees(angleRad)];
}

export function summariseOptics(optics: Optics): SearchSummary['optics'] {
  return {
    kilovolts: optics.voltageVolts / 1000,
    csMillimetres: round(optics.sphericalAberrationAngstrom / 1e7, 9),
    amplitudeContrast: optics.amplitudeContrast,
    phaseShift: degrees(optics.phaseShiftRad),
  };
}

export function summarisePose(
  pose: Pose & { score: number },
): Omit<SearchSummary['particles'][number], 'significant' | 'minusLogP' | 'peak' | keyof Worth> {
  const { phiRad, thetaRad, psiRad } = toEuler(pose.rotation);
  const [w, x, y, z] = toQuaternion(pose.rotation).map((component) => round(component, 7));
  return {
    x: round(pose.x, 3),
    y: round(pose.y, 3),
    score: round(pose.score, 4),
    quaternion: [w, x, y, z],
    angles: [degrees(phiRad), degrees(thetaRad), degrees(psiRad)],
    defocus: summariseDefocus(pose.defocus),
  };
}

/** The table that ends a search. */
export function closingTable({ search, particles }: SearchSummary): string {
  const heading = [
    '#',
    'score',
    'significant',
    'x',
    'y',
    'phi',
    'theta',
    'psi',
    'df1 (Å)',
    'df2 (Å)',
    'peak z',
    '−ln p',
    'FDR',
    'margin',
  ];
  const rows = particles
    .slice(0, MAX_TABLE_ROWS)
    .map(({ score, significant, x, y, angles, defocus, peak, minusLogP, ...worth }, index) => [
      `${index + 1}`,
      score.toFixed(2),
      significant ? 'yes' : worth.rejected ? 'rejected' : 'no',
      ...[x, y, ...angles].map((value) => value.toFixed(1)),
      ...defocus.slice(0, 2).map((value) => value.toFixed(0)),
      peak.z.toFixed(2),
      minusLogP.toFixed(1),
      worth.falseDiscoveryRate?.toFixed(3) ?? '–',
      worth.orientationMargin?.toFixed(1) ?? '–',
    ]);
  const found = particles.length === 1 ? '1 particle' : `${particles.length} particles`;
  const significantCount = particles.filter(({ significant }) => significant).length;
  return [
    ...(rows.length > 0 ? [formatTable([heading, ...rows])] : []),
    ...(rows.length < particles.length ? [`and ${particles.length - rows.length} more`] : []),
    ...particles
      .slice(0, MAX_TABLE_ROWS)
      .flatMap(({ rejected }, index) => (rejected ? [`${index + 1} is rejected: ${rejected}`] : [])),
    `${found}, ${significantCount} significant (score above ${search.refinedThreshold.toFixed(2)}), ` +
      `from ${search.correlations.toLocaleString('en')} correlations in ${formatDuration(search.seconds)}.`,
  ].join('\n');
}

function degrees(angleRad: number): number {
  return round(angleRad / RAD_PER_DEGREE, 3);
}

function round(value: number, decimals: number): number {
  return Number(value.toFixed(decimals));
}
