import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import type { FunctionName } from '../functions/environment.ts';
import { entryOf } from '../lib/model/collections.ts';

// This module, and whatever it is built into, lie one folder below the package's root.
const ROOT = fileURLToPath(new URL('..', import.meta.url));
const folders = new Map<string, string>();

/** A folder that holds the function as `index.mjs`, with the locked SDK inside it. */
export function bundleFunction(name: FunctionName): string {
  const folder = bundle(`functions/${name}.ts`);
  if (name === 'console') cpSync(join(ROOT, 'dist/console'), join(folder, 'console'), { recursive: true });
  return folder;
}

export function bundle(entryPoint: string): string {
  return entryOf(folders, entryPoint, () => {
    const folder = mkdtempSync(join(tmpdir(), 'pathgate-bundle-'));
    process.once('exit', () => rmSync(folder, { recursive: true, force: true }));
    buildSync({
      absWorkingDir: ROOT,
      entryPoints: [entryPoint],
      outfile: join(folder, 'index.mjs'),
      bundle: true,
      minify: true,
      platform: 'node',
      format: 'esm',
      target: 'node20',
      // The SDK's ES modules let unused commands be left out.
      mainFields: ['module', 'main'],
      // Lambda puts credentials in the environment. The SDK imports these only after finding none there.
      external: ['ini', 'sso', 'process', 'web-identity'].map((source) => `@aws-sdk/credential-provider-${source}`),
      // Dependencies that are CommonJS call `require` for Node's own modules.
      banner: {
        js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
      },
      logLevel: 'error',
    });
    return folder;
  });
}
