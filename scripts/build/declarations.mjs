import { spawnSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { join, posix } from 'node:path';
import { inRoot, readJson, root, STATE } from './paths.mjs';

const RELATIVE_IMPORT = /(['"])(\.\.?\/[^'"]+)\.ts\1/g;

/** The types of each export, given its source without the extension. Only what those types need is kept. */
export function declarationsOf(sourceByExport) {
  const emitted = join(STATE, 'types');
  rmSync(emitted, { recursive: true, force: true });
  const tsc = inRoot('node_modules/typescript', readJson('node_modules/typescript/package.json').bin.tsc);
  const options = { cwd: root, stdio: ['ignore', 2, 2] };
  const { status } = spawnSync(process.execPath, [tsc, '-p', 'tsconfig.package.json', '--outDir', emitted], options);
  if (status !== 0) throw new Error('The types could not be built.');

  // Both kinds of module can import CommonJS, so one set of declarations serves both.
  const files = [{ path: 'dist/types/package.json', contents: '{ "type": "commonjs" }\n' }];
  const needed = new Set(Object.values(sourceByExport));
  for (const source of needed) {
    const contents = readFileSync(join(emitted, `${source}.d.ts`), 'utf8').replace(RELATIVE_IMPORT, (_, __, path) => {
      needed.add(posix.join(posix.dirname(source), path));
      return `'${path}.js'`;
    });
    files.push({ path: `dist/types/${source}.d.ts`, contents });
  }
  for (const [name, source] of Object.entries(sourceByExport)) {
    const contents = `export * from './types/${source}.js';\n`;
    files.push(...['d.ts', 'd.cts'].map((extension) => ({ path: `dist/${name}.${extension}`, contents })));
  }
  return files;
}
