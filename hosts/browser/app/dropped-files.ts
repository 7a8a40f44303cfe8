async function filesOfEntry(entry: FileSystemEntry, isTop: boolean): Promise<File[]> {
  if (entry.isFile)
    return [await new Promise((resolve, reject) => (entry as FileSystemFileEntry).file(resolve, reject))];
  if (!isTop) return [];
  const reader = (entry as FileSystemDirectoryEntry).createReader();
  const files: File[] = [];
  // A folder is listed a hundred entries at a time.
  for (;;) {
    const entries = await new Promise<FileSystemEntry[]>((resolve, reject) => reader.readEntries(resolve, reject));
    if (entries.length === 0) return files.filter(({ name }) => !name.startsWith('.'));
    for (const inner of entries) files.push(...(await filesOfEntry(inner, false)));
  }
}

/** The files that were dropped. As on the command line, a folder stands for the files directly in it. */
export async function droppedFiles({ items }: DataTransfer): Promise<File[]> {
  const lists = [...items].map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry?.isDirectory ? filesOfEntry(entry, true) : (item.getAsFile() ?? []);
  });
  return (await Promise.all(lists)).flat();
}

/** The same for the files that were picked in a dialog. */
export function pickedFiles(input: HTMLInputElement): File[] {
  const files = [...(input.files ?? [])];
  // Otherwise picking the same file again would go unnoticed.
  input.value = '';
  if (!input.webkitdirectory) return files;
  return files.filter(
    ({ name, webkitRelativePath }) => !name.startsWith('.') && webkitRelativePath.split('/').length < 3,
  );
}
