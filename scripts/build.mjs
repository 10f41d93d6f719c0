// Installs the dependencies if they are missing or out of date, then builds dist/, and with `bench` the benchmark.
// It is plain JavaScript because it has to run before anything is installed.
import { spawnSync } from 'node:child_process';
import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const readJson = (path) => JSON.parse(readFileSync(join(root, path), 'utf8'));

function isInstalled(folder) {
  // npm writes this file last, so an install that was cut short lacks it.
  const record = join(folder, 'node_modules/.package-lock.json');
  if (!existsSync(join(root, record))) return false;
  const installed = readJson(record).packages;
  return Object.entries(readJson(join(folder, 'package-lock.json')).packages).every(
    ([path, { version, optional }]) => path === '' || optional || installed[path]?.version === version,
  );
}

const forBench = process.argv[2] === 'bench';
for (const folder of forBench ? ['.', 'bench'] : ['.']) {
  if (isInstalled(folder)) continue;
  console.error('Installing dependencies…');
  // Standard output is left to the command that follows.
  const options = { cwd: join(root, folder), shell: true, stdio: ['ignore', 2, 2] };
  if (spawnSync('npm ci --include=dev --ignore-scripts', options).status !== 0) process.exit(2);
}

const { build } = await import('esbuild');
const { outputFiles } = await build({
  absWorkingDir: root,
  // The benchmark is built beside its own packages, so that it finds them.
  entryPoints: {
    'dist/pathgate': 'cli/main.ts',
    'dist/app': 'infra/app.ts',
    ...(forBench && { 'bench/bench': 'bench/main.ts' }),
  },
  outdir: '.',
  bundle: true,
  // Otherwise the packages that only `serve` needs would load for every command.
  splitting: true,
  chunkNames: 'dist/chunk-[hash]',
  packages: 'external',
  platform: 'node',
  format: 'esm',
  target: 'node20',
  write: false,
});
// A chunk has to be in place before the file that imports it.
outputFiles.sort((a, b) => b.path.includes('chunk-') - a.path.includes('chunk-'));
const { buildConsole } = await import('./build-console.mjs');
for (const { path, contents } of [...outputFiles, ...(await buildConsole(root))]) {
  // Another command may be starting from the same file, and must never see half of it.
  mkdirSync(dirname(path), { recursive: true });
  writeFileSync(`${path}.${process.pid}`, contents);
  renameSync(`${path}.${process.pid}`, path);
}
