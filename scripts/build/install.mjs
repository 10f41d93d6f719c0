import { spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { inRoot, readJson } from './paths.mjs';

// npm writes this file last, so an install that was cut short lacks it.
const RECORD = 'node_modules/.package-lock.json';

export function isInstalled(folder) {
  if (!existsSync(inRoot(folder, RECORD))) return false;
  const installed = readJson(folder, RECORD).packages;
  return Object.entries(readJson(folder, 'package-lock.json').packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

export function install(folder) {
  console.error('Installing dependencies…');
  // Standard output is left to the command that follows.
  const options = { cwd: inRoot(folder), shell: true, stdio: ['ignore', 2, 2] };
  // Under `npm pack --dry-run` or `npm install --global`, npm would inherit those flags.
  const { status } = spawnSync('npm ci --include=dev --ignore-scripts --no-dry-run --no-global', options);
  if (status !== 0) throw new Error('The dependencies could not be installed.');
}
