import { readFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { fileURLToPath } from 'node:url';

export const root = fileURLToPath(new URL('../..', import.meta.url));
export const inRoot = (...parts) => resolve(root, ...parts);
export const readJson = (...parts) => JSON.parse(readFileSync(inRoot(...parts), 'utf8'));

/** The build's own records, which are not shipped. */
export const STATE = inRoot('dist/.build');
