import { readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { build } from 'esbuild';

import { declarationsOf } from './declarations.mjs';
import { examplesModule } from './examples.mjs';
import { licensesOf } from './licenses.mjs';
import { filesUnder } from './outputs.mjs';
import { inRoot, readJson, root } from './paths.mjs';

const FUNCTIONS = ['decide', 'graph', 'policy', 'indexer', 'audit', 'console', 'deployer', 'authorizer'];
const EVALUATOR = { source: 'lib/model/conditions/cel-condition.ts', file: 'conditions.mjs' };
const EXPORTS = {
  client: 'lib/client/index',
  engine: 'lib/in-memory/index',
  aws: 'lib/client/aws/chain',
  cdk: 'infra/index',
  direct: 'functions/direct-export',
};

const { dependencies, peerDependencies } = readJson('package.json');
/** Every other package is built in, so that users need not download it. */
const INSTALLED = Object.keys({ ...dependencies, ...peerDependencies });
/** Dependencies that are CommonJS call `require` for Node's own modules. */
const REQUIRE =
  "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);";
/** The SDK imports these only if it has no credentials. Lambda puts them in the environment. */
const UNUSED = ['ini', 'sso', 'process', 'web-identity'].map((source) => `@aws-sdk/credential-provider-${source}`);

const FOR_LAMBDA = { minify: true, external: UNUSED, banner: { js: REQUIRE }, outExtension: { '.js': '.mjs' } };
const FOR_BROWSER = {
  platform: 'browser',
  target: 'es2023',
  mainFields: ['browser', 'module', 'main'],
  minify: true,
  outdir: 'dist/console',
  loader: { '.svg': 'copy', '.woff2': 'file' },
  assetNames: '[name]',
};
const COMMONJS = { format: 'cjs', outExtension: { '.js': '.cjs' } };

function bundle(entryPoints, options) {
  return build({
    absWorkingDir: root,
    entryPoints,
    outdir: '.',
    bundle: true,
    platform: 'node',
    format: 'esm',
    target: 'node20',
    // The SDK's ES modules let unused commands be left out.
    mainFields: ['module', 'main'],
    external: INSTALLED,
    metafile: true,
    write: false,
    logLevel: 'silent',
    ...options,
  });
}

/** Leaves a dynamic import of the condition evaluator to be loaded from the file beside the function. */
const evaluatorApart = {
  name: 'evaluator-apart',
  setup: (builder) =>
    builder.onResolve({ filter: /\/cel-condition\.ts$/ }, ({ kind }) =>
      kind === 'dynamic-import' ? { path: `./${EVALUATOR.file}`, external: true } : undefined,
    ),
};

/**
 * Each function is one file, and the evaluator a second that shares nothing with it. esbuild's own splitting would
 * also cut out the shared code and parts of the SDK, so that every cold start read several files.
 */
async function bundleFunctions() {
  const entries = (names) => names.map((name) => ({ in: `functions/${name}.ts`, out: `dist/functions/${name}/index` }));
  const publishers = ['policy', 'deployer'];
  const others = FUNCTIONS.filter((name) => !publishers.includes(name));
  const [policy, rest, evaluator] = await Promise.all([
    // These check conditions at publish, so they hold the evaluator anyway.
    bundle(entries(publishers), FOR_LAMBDA),
    bundle(entries(others), { ...FOR_LAMBDA, plugins: [evaluatorApart] }),
    bundle([EVALUATOR.source], { minify: true }),
  ]);
  const [{ contents }] = evaluator.outputFiles;
  const copies = Object.entries(rest.metafile.outputs)
    .filter(([, { imports }]) => imports.some(({ path }) => path === `./${EVALUATOR.file}`))
    .map(([path]) => ({ path: join(dirname(path), EVALUATOR.file), contents }));
  return [{ ...evaluator, outputFiles: copies }, policy, rest];
}

function withLicenses(name, results) {
  const contents = licensesOf(results.map(({ metafile }) => metafile));
  return [...results.flatMap(({ outputFiles }) => outputFiles), { path: `dist/licenses/${name}.txt`, contents }];
}

async function policySchema() {
  const [{ text }] = (await bundle(['lib/policy-file/json-schema.ts'])).outputFiles;
  const { POLICY_SCHEMA } = await import(`data:text/javascript,${encodeURIComponent(text)}`);
  return { path: 'dist/policy.schema.json', contents: `${JSON.stringify(POLICY_SCHEMA, null, 2)}\n` };
}

/** Each gives its files as `{ path, contents }`. */
export const STEPS = {
  async command() {
    const result = await bundle(
      { 'dist/pathgate': 'cli/main.ts' },
      // Split, so that what only `serve` or `convert` needs does not load for every command.
      {
        banner: { js: REQUIRE },
        splitting: true,
        chunkNames: 'dist/chunk-[hash]',
      },
    );
    // It comes last, since a chunk has to be in place before the file that imports it.
    const entry = result.outputFiles.findIndex(({ path }) => path === inRoot('dist/pathgate.js'));
    const [{ path, text }] = result.outputFiles.splice(entry, 1);
    return [...withLicenses('command', [result]), { path, contents: `#!/usr/bin/env node\n${text}` }];
  },

  async console() {
    const { outputFiles, metafile } = await bundle(
      { console: 'console/main.tsx', icon: 'console/icon.svg' },
      // Split, so that the engine, the examples and the reader of workbooks are fetched only when they are needed.
      { ...FOR_BROWSER, splitting: true, plugins: [examplesModule] },
    );
    return [...outputFiles, { path: 'dist/console/licenses.txt', contents: licensesOf([metafile]) }];
  },

  async functions() {
    const site = filesUnder('dist/console').map((path) => ({
      path: join('dist/functions/console', relative('dist', path)),
      contents: readFileSync(inRoot(path)),
    }));
    return [...withLicenses('functions', await bundleFunctions()), ...site];
  },

  app: async () => (await bundle({ 'dist/app': 'infra/app.ts' })).outputFiles,

  async library() {
    const entries = (...names) => names.map((name) => ({ in: `${EXPORTS[name]}.ts`, out: `dist/${name}` }));
    const bundles = await Promise.all([
      // A neutral platform has no modules of Node's, so this fails if either could not run in a browser.
      bundle(entries('client', 'engine'), { platform: 'neutral' }),
      bundle(entries('client', 'engine'), COMMONJS),
      // With the SDK inside, so that a function needs nothing else.
      bundle(entries('aws', 'direct')),
      bundle(entries('aws', 'direct'), COMMONJS),
      // As CommonJS alone, like the CDK itself, so that an app has one copy however it is imported.
      bundle(entries('cdk'), {
        ...COMMONJS,
        define: { 'import.meta.url': '__moduleUrl' },
        banner: { js: "'use strict';const __moduleUrl=require('node:url').pathToFileURL(__filename);" },
      }),
    ]);
    const cdkAsModule = { path: 'dist/cdk.js', contents: "export * from './cdk.cjs';\n" };
    return [...withLicenses('library', bundles), cdkAsModule, ...declarationsOf(EXPORTS), await policySchema()];
  },

  async bench() {
    const bundles = await Promise.all([
      // It is built beside its own packages, so that it finds them.
      bundle({ 'bench/bench': 'bench/main.ts' }, { packages: 'external' }),
      bundle({ 'dist/bare-client': 'bench/bare-client.ts' }, FOR_LAMBDA),
    ]);
    return bundles.flatMap(({ outputFiles }) => outputFiles);
  },
};
