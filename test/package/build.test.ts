import { appendFileSync, cpSync, existsSync, readdirSync, readFileSync, rmSync, statSync, symlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { afterAll, expect, it } from 'vitest';
import { Project } from './project.ts';

const checkout = new Project();
afterAll(() => checkout.remove());

it('builds once for commands that start together, and again only after a change', async () => {
  const sources = ['bench', 'cli', 'console', 'examples', 'functions', 'infra', 'lib', 'scripts', 'workloads'];
  for (const name of [...sources, 'package.json', 'package-lock.json', 'tsconfig.json', 'tsconfig.package.json']) {
    cpSync(name, checkout.path(name), { recursive: true, filter: (path) => !path.endsWith('node_modules') });
  }
  symlinkSync(resolve('node_modules'), checkout.path('node_modules'));
  const command = checkout.path('dist/pathgate.js');
  const build = async () => {
    await checkout.run('node scripts/build.mjs command');
    return statSync(command).mtimeMs;
  };

  const together = await Promise.all([build(), build(), build()]);
  expect(new Set([...together, await build()]).size).toBe(1);

  // As a build that was killed leaves it.
  checkout.write('dist/.build/lock', await checkout.run('echo $$'));
  rmSync(checkout.path('dist/console/icon.svg'));
  await build();
  expect(existsSync(checkout.path('dist/console/icon.svg'))).toBe(true);

  appendFileSync(checkout.path('lib/base/limits.ts'), "console.log('a change');");
  await build();
  expect(await checkout.run('node dist/pathgate.js --help')).toContain('a change');

  appendFileSync(checkout.path('examples/drive/edges.csv'), 'user:latecomer,member,group:design,\n');
  await build();
  const site = readdirSync(checkout.path('dist/console')).map((name) =>
    readFileSync(checkout.path(`dist/console/${name}`)),
  );
  expect(site.filter((file) => file.includes('user:latecomer'))).toHaveLength(1);
});
