/** Recognises a dropped file again, also after a reload. */
const standsFor = new WeakMap<File, string>();

/** Tells a file from another of its name, without reading it. */
export function identityOf(file: File): string {
  return standsFor.get(file) ?? `${file.name}/${file.size}/${file.lastModified}`;
}

/** An empty file in the place of one that was too large to keep over a reload. */
export function placeholderFor(name: string, identity: string): File {
  const file = new File([], name);
  standsFor.set(file, identity);
  return file;
}

export const isPlaceholder = (file: File): boolean => standsFor.has(file);
