import { createHash } from 'node:crypto';
import { existsSync, mkdirSync, readdirSync, readFileSync, renameSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { examplePaths } from './examples.mjs';
import { inRoot, readJson, root, STATE } from './paths.mjs';

const SOURCE_FOLDERS = ['bench', 'cli', 'console', 'functions', 'infra', 'lib', 'scripts', 'workloads'];
const SOURCE_FILES = ['package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.package.json'];
const NOT_SOURCE = ['node_modules', 'bench.js'];

export function filesUnder(folder) {
  return readdirSync(inRoot(folder), { withFileTypes: true })
    .filter(({ name }) => !NOT_SOURCE.includes(name) && !name.startsWith('.'))
    .flatMap((entry) => (entry.isDirectory() ? filesUnder(join(folder, entry.name)) : join(folder, entry.name)));
}

/** Changes whenever anything that is built could. */
export function sourceDigest() {
  const hash = createHash('sha256');
  for (const path of [...SOURCE_FILES, ...SOURCE_FOLDERS.flatMap(filesUnder), ...examplePaths()]) {
    hash.update(`\0${path}\0`).update(readFileSync(inRoot(path)));
  }
  return hash.digest('hex');
}

export function isBuilt(step, source) {
  const record = recordOf(step);
  return record.source === source && record.paths.every((path) => existsSync(inRoot(path)));
}

/** Writes a step's files, and removes those that it made last time and makes no longer. */
export function saveOutputs(step, source, files) {
  const before = recordOf(step).paths;
  const paths = files.map(({ path }) => relative(root, inRoot(path)));
  // If this is cut short, the files are of no one source.
  replace(recordPath(step), JSON.stringify({ paths: [...before, ...paths] }));
  for (const { path, contents } of files) replace(inRoot(path), contents);
  for (const path of before) if (!paths.includes(path)) rmSync(inRoot(path), { force: true });
  replace(recordPath(step), JSON.stringify({ source, paths }));
}

function recordPath(step) {
  return join(STATE, `${step}.json`);
}

function recordOf(step) {
  return existsSync(recordPath(step)) ? readJson(recordPath(step)) : { paths: [] };
}

/** Another command may be starting from the same file, and must never see half of it. */
function replace(path, contents) {
  const draft = join(STATE, `draft-${process.pid}`);
  const isProgram = Buffer.from(contents.slice(0, 2)).toString() === '#!';
  writeFileSync(draft, contents, { mode: isProgram ? 0o755 : 0o644 });
  mkdirSync(dirname(path), { recursive: true });
  renameSync(draft, path);
}
