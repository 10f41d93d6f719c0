import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

/** A file of this package. This module and the built command both lie one folder below its root. */
export function packageFile(path: string): string {
  return fileURLToPath(new URL(`../${path}`, import.meta.url));
}

export function packageVersion(): string {
  return (JSON.parse(readFileSync(packageFile('package.json'), 'utf8')) as { version: string }).version;
}
