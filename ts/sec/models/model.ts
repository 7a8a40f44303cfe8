/** The three formulas for elution curves, behind one type. */
import type { Fittable } from '../fitting/family';
import { edmFamily, type EdmModel } from './edm';
import { eghComponents, eghFamily, eghValues, peakLimits, type EghModel } from './egh';
import { sdmFamily, type SdmModel } from './sdm';

/** The formula behind the elution curves, with its numbers. */
export type ElutionModel = EghModel | SdmModel | EdmModel;

export function fittable(model: ElutionModel, frames: Float64Array): Fittable<ElutionModel> {
  if (model.kind === 'sdm') return sdmFamily(model);
  if (model.kind === 'edm') return edmFamily(model);
  const { components } = model;
  return {
    family: eghFamily(
      components,
      peakLimits(
        frames,
        components.flat().map(({ sigma }) => sigma),
      ),
    ),
    values: eghValues(components),
    modelAt: (values, heights) => ({
      kind: 'egh',
      components: eghComponents(components, values).map((peaks, row) =>
        peaks.map((peak) => ({ ...peak, height: peak.height * heights[row] })),
      ),
    }),
  };
}
