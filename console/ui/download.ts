/** Long enough for any browser to have begun to read it. */
const KEPT_MS = 60_000;

/** Hands something to the browser, to be saved as a file. */
export function download(name: string, content: string | Uint8Array, type: string): void {
  const href = URL.createObjectURL(new Blob([content as BlobPart], { type }));
  Object.assign(document.createElement('a'), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), KEPT_MS);
}
