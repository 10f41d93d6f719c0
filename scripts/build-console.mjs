import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';

const FOLDER = 'dist/console';

/** The files of the built console, each with its `path` and `contents`. */
export async function buildConsole(root) {
  const { outputFiles, metafile } = await build({
    absWorkingDir: root,
    entryPoints: { console: 'console/main.tsx', icon: 'console/icon.svg' },
    outdir: FOLDER,
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    loader: { '.svg': 'copy', '.woff2': 'file' },
    assetNames: '[name]',
    metafile: true,
    write: false,
  });
  return [...outputFiles, { path: join(root, FOLDER, 'licenses.txt'), contents: licensesOf(root, metafile) }];
}

/** The libraries and fonts in the bundle may be passed on only with their licences. */
function licensesOf(root, { inputs }) {
  const folders = new Set(
    Object.keys(inputs).flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []),
  );
  const notices = [...folders].sort().map((folder) => {
    const read = (name) => readFileSync(join(root, folder, name), 'utf8');
    const { name, license } = JSON.parse(read('package.json'));
    const files = readdirSync(join(root, folder)).filter((file) => /^(licen[cs]e|notice)/i.test(file));
    return [`${name} (${license})`, ...files.map(read)].join('\n\n');
  });
  return notices.join(`\n\n${'-'.repeat(80)}\n\n`);
}
