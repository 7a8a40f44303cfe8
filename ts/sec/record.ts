/** analysis.json: the results, and all that is needed to rebuild them from the frames. */
import * as z from 'zod';
import { InputError, messageOf } from '../errors';
import type { Profile } from '../formats/profile/profile';
import { decodeText, type TextInput } from '../formats/text';
import type { GuinierFit } from '../saxs/guinier';
import type { MassEstimate } from '../saxs/mass/estimate';
import type { FrameAverage } from './averages';
import { fromModel, groundworkOf, type Decomposition } from './decomposition';
import { MAX_PEAKS } from './fitting/grow';
import { curveOfPeaks } from './fitting/merge';
import { MAX_COMPONENTS } from './fitting/species';
import type { Run } from './loading/load';
import { BASELINE_METHODS, UV_BASELINE_METHODS } from './preparation/baseline';
import { prepareRun } from './preparation/prepare';
import type { RigorousResult } from './rigorous/optimise';

const VERSION = 1;

const number = z.number();
const positive = z.number().positive();
const pair = z.tuple([number, number]);
const few = <Item extends z.ZodType>(item: Item): z.ZodArray<Item> =>
  z.array(item).min(1).max(Math.max(MAX_PEAKS, MAX_COMPONENTS));
const eghPeaks = few(z.object({ height: positive, top: number, sigma: positive, tau: number }));

const modelSchema = z.discriminatedUnion('kind', [
  z.object({ kind: z.literal('egh'), components: few(eghPeaks) }),
  z.object({
    kind: z.literal('sdm'),
    column: z.object({
      visits: positive,
      visitTime: positive,
      shape: positive,
      injectionFrame: number,
      deadTime: positive,
      plates: positive,
      poreRadiusAngstrom: positive,
      poreSpread: number,
    }),
    components: few(z.object({ rgAngstrom: number, area: positive })),
  }),
  z.object({
    kind: z.literal('edm'),
    column: z.object({ startFrame: number, velocity: positive, porosity: positive, dispersion: positive }),
    components: few(z.object({ a: number, b: number, injected: positive })),
  }),
]);

const savedSchema = z.object({
  version: z.literal(VERSION),
  components: z.array(z.object({ rank: z.literal([1, 2]) })).max(MAX_COMPONENTS),
  foundCount: number,
  rna: z.boolean().optional(),
  preparation: z.object({
    elutionQ: positive,
    wavelengthNm: positive.optional(),
    buffer: z.union([pair, z.literal(['none', 'profile'])]),
    baseline: z.enum(BASELINE_METHODS),
    uvBaseline: z.enum(UV_BASELINE_METHODS).optional(),
    qRange: pair,
    frameRange: pair,
  }),
  model: modelSchema.optional(),
  minorPeaks: z.array(z.object({ frame: number, share: number, peaks: eghPeaks })).max(MAX_PEAKS),
  mapping: z.object({ slope: positive, intercept: number }).optional(),
});

/** The part of a record that rebuilds a decomposition. */
export type SavedAnalysis = z.infer<typeof savedSchema>;

function sizeRecord({ guinier, mass }: { guinier?: GuinierFit; mass?: MassEstimate }): Record<string, unknown> {
  return {
    rg: guinier?.rgAngstrom ?? NaN,
    rgError: guinier?.rgErrorAngstrom ?? NaN,
    i0: guinier?.i0 ?? NaN,
    i0Error: guinier?.i0Error ?? NaN,
    mass: mass?.massDa ?? NaN,
    massRange: mass?.rangeDa ?? null,
  };
}

/** Components count from 1 here, as in the files' names. */
function factorRecord({ factors: analysis }: Decomposition): Record<string, unknown> {
  const { significantCount, singularValues, autocorrelations, threshold, factors } = analysis;
  return {
    svd: { significantCount, threshold, singularValues, autocorrelations },
    efa: factors.map(({ window, peakFrame, rgAngstrom, rgErrorAngstrom, component }) => ({
      window,
      peakFrame,
      rg: rgAngstrom,
      rgError: rgErrorAngstrom,
      component: component === undefined ? null : component + 1,
    })),
  };
}

/** The content of analysis.json. JSON has no NaN, so a value that is unknown is null in the file. */
export function analysisRecord(
  decomposition: Decomposition,
  rigorous?: RigorousResult,
  averages: FrameAverage[] = [],
): SavedAnalysis & Record<string, unknown> {
  const { run, components, uv, minorPeaks, foundCount, misfit, spikeFrames, model } = decomposition;
  const { q, frames } = run.xray;
  const described = components.map((component, row) => {
    const { proportion, proportionError, quality, reliable, scd, scdColour, concentrationDependent } = component;
    const parts = Object.entries(component.errorBudget).map(([cause, { rg }]) => [cause, rg]);
    return {
      ...sizeRecord(component),
      rgErrorParts: component.guinier ? Object.fromEntries(parts) : null,
      proportion,
      proportionError,
      quality,
      reliable,
      unreliableBecause: component.unreliableBecause,
      scd,
      scdColour,
      concentrationDependent,
      rank: component.rank,
      peakFrame: component.peakFrame,
      ranges: component.ranges,
      uvProportion: uv?.components[row].proportion,
    };
  });
  return {
    version: VERSION,
    components: described,
    foundCount,
    misfit,
    ...factorRecord(decomposition),
    averages: averages.map((average) => ({
      frames: average.frames,
      frameCount: average.frameCount,
      ...sizeRecord(average),
    })),
    qUnit: run.qUnit,
    rna: decomposition.rna,
    preparation: {
      elutionQ: run.elutionQ,
      wavelengthNm: run.wavelengthNm,
      buffer: run.buffer,
      baseline: run.baseline,
      uvBaseline: run.uvBaseline,
      qRange: [q[0], q[q.length - 1]],
      frameRange: [frames[0], frames[frames.length - 1]],
    },
    model,
    minorPeaks: minorPeaks.map(({ frame, share, peaks }) => ({ frame, share, peaks })),
    spikeFrames,
    mapping: uv?.mapping,
    rigorous: rigorous && { ...rigorous, decomposition: undefined },
  };
}

export function readAnalysis(input: TextInput, file?: string): SavedAnalysis {
  const text = decodeText(input, file);
  let content: { version?: unknown } | null;
  try {
    content = JSON.parse(text);
  } catch (error) {
    throw new InputError(`it is not an analysis.json: ${messageOf(error)}`, { file });
  }
  if (typeof content?.version === 'number' && content.version > VERSION) {
    throw new InputError(`it is of version ${content.version}, and this Ewald reads ${VERSION}. Update Ewald.`, {
      file,
    });
  }
  const { data, error } = savedSchema.safeParse(content);
  if (data) return data;
  const [{ path, message }] = error.issues;
  throw new InputError(`it is not a sound analysis.json. At "${path.join('.')}": ${message}.`, { file });
}

/** The decomposition that was saved, from the same frames. `buffer` is needed if a buffer profile was subtracted. */
export function restoreDecomposition(run: Run, saved: SavedAnalysis, buffer?: Profile): Decomposition {
  const { preparation, model, mapping, foundCount } = saved;
  const subtracted = preparation.buffer === 'profile' ? buffer : preparation.buffer;
  if (!subtracted) throw new InputError('The analysis subtracted a buffer file. Give it again.');
  if (!model) throw new InputError('The analysis holds no fitted components.');
  const groundwork = groundworkOf(prepareRun(run, { ...preparation, buffer: subtracted }), { rna: saved.rna });
  const minorPeaks = saved.minorPeaks.map((minor) => ({
    ...minor,
    curve: curveOfPeaks(groundwork.elution.frames, minor.peaks),
  }));
  return fromModel({ ...groundwork, minorPeaks, foundCount }, model, {
    mapping,
    ranks: saved.components.map(({ rank }) => rank),
  });
}
