import { build } from 'esbuild';

/** The files of dist/console, as esbuild's output files. */
export async function buildConsole(root) {
  const { outputFiles } = await build({
    absWorkingDir: root,
    entryPoints: { console: 'console/main.tsx', icon: 'console/icon.svg' },
    outdir: 'dist/console',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    loader: { '.svg': 'copy', '.woff2': 'file' },
    assetNames: '[name]',
    write: false,
  });
  return outputFiles;
}
