/** Typed arrays, one after another. */
export function concatenate<Joined extends { set(values: ArrayLike<number>, offset: number): void }>(
  type: new (length: number) => Joined,
  parts: readonly ArrayLike<number>[],
): Joined {
  const joined = new type(parts.reduce((length, part) => length + part.length, 0));
  let offset = 0;
  for (const part of parts) {
    joined.set(part, offset);
    offset += part.length;
  }
  return joined;
}
