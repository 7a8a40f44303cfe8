/** Tells a predicted model from an experimental one by what its file says. */
const PREDICTOR = /AlphaFold|ColabFold|ESMFold|OpenFold|RoseTTAFold|pLDDT|_ma_qa_metric/i;
/** An experimental entry may name a prediction as its starting model. */
const EXPERIMENT =
  /^(?:EXPDTA|[ \t]*_exptl\.method)\W.*(?:DIFFRACTION|MICROSCOPY|CRYSTALLOGRAPHY|NMR)|^[ \t]*_refine\.|^REMARK {3}3 +PROGRAM/im;

/** What the text of a PDB or mmCIF file says of where its coordinates come from. */
export function originOfModel(text: string): 'experiment' | 'prediction' | undefined {
  if (EXPERIMENT.test(text)) return 'experiment';
  return PREDICTOR.test(text) ? 'prediction' : undefined;
}
