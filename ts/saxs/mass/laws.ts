/**
 * The empirical laws that turn integrals of a profile into a mass. Each was fitted by robust least squares to simulated
 * measurements of atomic models (test/bench/support/simulated-saxs.mjs, seed 1), never to measured ones.
 */

export interface MassLaw {
  /** Where the integral ends: a q in 1/Å, or for `shape` a q·Rg. */
  limit: number;
  /** The coefficients in the law's exponent. */
  terms: number[];
  /** The SD of the logarithm of the mass. */
  error: number;
}

/** V is 2π²·I(0)/∫q²I dq, and Vc is I(0)/∫qI dq, both up to the limit. Masses are in Da. */
export interface MassLaws {
  /** V·exp(a + b/(limit·∛V)): the Porod volume, corrected for the short range, after Fischer and others (2010). */
  porod: MassLaw[];
  /** W·exp(a + b/(limit·∛W)), with W = Vc²/Rg, after Rambo and Tainer (2013). */
  correlation: MassLaw[];
  /** V·exp(a + b·ln(V/Rg³) + c/Rg): size and shape, after Franke, Jeffries and Svergun (2018). */
  shape: MassLaw[];
}

export const PROTEIN_LAWS: MassLaws = {
  porod: [
    { limit: 0.1, terms: [-0.027, -8.803], error: 0.28 },
    { limit: 0.125, terms: [-0.36, -5.907], error: 0.21 },
    { limit: 0.15, terms: [-0.473, -4.457], error: 0.18 },
    { limit: 0.2, terms: [-0.526, -3.246], error: 0.13 },
    { limit: 0.25, terms: [-0.537, -2.658], error: 0.12 },
    { limit: 0.3, terms: [-0.517, -2.287], error: 0.11 },
  ],
  correlation: [
    { limit: 0.1, terms: [3.576, -4.642], error: 0.29 },
    { limit: 0.125, terms: [2.887, -2.784], error: 0.22 },
    { limit: 0.15, terms: [2.56, -1.768], error: 0.17 },
    { limit: 0.2, terms: [2.308, -0.804], error: 0.14 },
    { limit: 0.25, terms: [2.223, -0.337], error: 0.13 },
    { limit: 0.3, terms: [2.19, -0.002], error: 0.13 },
  ],
  shape: [
    { limit: 3, terms: [-5.82, 1.92, 7.872], error: 0.2 },
    { limit: 4, terms: [-2.75, 0.696, 7.826], error: 0.18 },
    { limit: 5, terms: [-2.088, 0.446, 9.077], error: 0.14 },
    { limit: 6, terms: [-1.641, 0.311, 7.155], error: 0.13 },
    { limit: 8, terms: [-1.24, 0.139, 9.182], error: 0.11 },
  ],
};

export const RNA_LAWS: MassLaws = {
  porod: [
    { limit: 0.1, terms: [-0.458, -7.945], error: 0.18 },
    { limit: 0.125, terms: [-0.811, -4.862], error: 0.17 },
    { limit: 0.15, terms: [-0.92, -3.264], error: 0.15 },
    { limit: 0.2, terms: [-0.871, -2], error: 0.13 },
    { limit: 0.25, terms: [-0.768, -1.316], error: 0.12 },
    { limit: 0.3, terms: [-0.7, -0.707], error: 0.12 },
  ],
  correlation: [
    { limit: 0.1, terms: [2.883, -3.861], error: 0.19 },
    { limit: 0.125, terms: [2.138, -1.79], error: 0.17 },
    { limit: 0.15, terms: [1.876, -0.779], error: 0.15 },
    { limit: 0.2, terms: [1.764, 0.187], error: 0.13 },
    { limit: 0.25, terms: [1.768, 0.806], error: 0.11 },
    { limit: 0.3, terms: [1.787, 1.268], error: 0.11 },
  ],
  shape: [
    { limit: 3, terms: [-4.384, 0.987, 16.277], error: 0.19 },
    { limit: 4, terms: [-2.56, 0.306, 16.618], error: 0.17 },
    { limit: 5, terms: [-2.317, 0.297, 16.964], error: 0.13 },
    { limit: 6, terms: [-2.036, 0.26, 15.801], error: 0.11 },
    { limit: 8, terms: [-1.508, 0.135, 13.837], error: 0.1 },
  ],
};
