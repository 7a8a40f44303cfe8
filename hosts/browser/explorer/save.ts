/** A browser starts a download within this time, and then needs its address no more. */
const KEEP_URL_MS = 60_000;

/** Offers the content as a download. */
export function save(name: string, content: Blob | string): void {
  const href = URL.createObjectURL(
    typeof content === 'string' ? new Blob([content], { type: 'application/octet-stream' }) : content,
  );
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEEP_URL_MS);
}
