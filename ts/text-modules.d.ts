/** A file imported with `?raw` is its text. Vitest does this itself, and the build does the same. */
declare module '*?raw' {
  const text: string;
  export default text;
}
