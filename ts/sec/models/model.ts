import type { Family } from '../fitting/family';
import { peakLimits } from '../fitting/species';
import { edmFamily, type EdmModel } from './edm';
import { eghComponents, eghFamily, eghValues, type EghModel } from './egh';
import { sdmFamily, type SdmModel } from './sdm';

/** The formula behind the elution curves, with its numbers. */
export type ElutionModel = EghModel | SdmModel | EdmModel;

/** A model as a list of numbers to be fitted. */
export interface Fittable<Model = ElutionModel> {
  family: Family;
  values: number[];
  /** The model at other values, with each curve multiplied by its `heights`. */
  modelAt(values: number[], heights: number[]): Model;
}

export function fittable(model: ElutionModel, frames: Float64Array): Fittable {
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
