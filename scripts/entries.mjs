/** The library's entries: the source of each, by the name that it has in dist/types. package.json exports them. */
export const ENTRIES = {
  index: 'ts/index.ts',
  matching: 'ts/library/matching.ts',
  saxs: 'ts/library/saxs.ts',
  sec: 'ts/library/sec.ts',
};
