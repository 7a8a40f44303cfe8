/** Sizes beyond which a search is refused. docs/method.md lists them. */
export const SEARCH_LIMITS = {
  /** Voxels along the edge of a template. */
  templateEdge: 768,
  imageEdge: 16_384,
  imagePixels: 150_000_000,
  orientations: 200_000_000,
  planes: 201,
  /** Values that noise alone is expected to put above the recording threshold. */
  hits: 2_000_000_000,
  /** Peaks that are refined in full; beyond this the weakest are left, with a warning. */
  peaks: 100_000,
  /** Picks are listed up to this false discovery rate, so none higher can be asked for. */
  falseDiscoveryRate: 0.5,
} as const;
