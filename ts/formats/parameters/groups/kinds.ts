/** What the keys of several groups have in common. */
export const DEGREES = { kind: 'number', unit: '°' } as const;
export const PIXEL = {
  kind: 'number',
  unit: 'Å',
  range: [0.2, 100],
  mistakenUnits: { nm: 10, m: 1e10, pm: 0.01 },
} as const;
export const SCORE = { kind: 'number', unit: 'SD', range: [3, 1000] } as const;
