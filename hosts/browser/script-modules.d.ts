/** A module imported with `?script` is the text of its own bundle, for a worker to run. See scripts/bundles.mjs. */
declare module '*?script' {
  const source: string;
  export default source;
}
