import { execFileSync } from 'node:child_process';
import { statSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { bundleFolder } from '../../infra/bundle.ts';
import { median, printTable } from '../report.ts';

const LOADS = 41;
const TIMED_IMPORT =
  'const start = performance.now(); await import(process.argv[1]); console.log(performance.now() - start)';

/** The decide bundle beside the DynamoDB client alone, bundled the same way. Each load is in a new process. */
export function measureBundle(): void {
  const bundles = Object.entries({
    decide: join(bundleFolder('decide'), 'index.mjs'),
    'DynamoDB client alone': 'dist/bare-client.mjs',
  }).map(([name, file]) => ({ name, file, times: [] as number[] }));
  for (let load = 0; load < LOADS; load++) {
    for (const { file, times } of bundles) {
      times.push(
        Number(execFileSync(process.execPath, ['--input-type=module', '-e', TIMED_IMPORT, pathToFileURL(file).href])),
      );
    }
  }
  const bare = median(bundles[1]?.times ?? []);
  printTable(
    'Bundle',
    ['Bundle', 'KiB', 'Median load, ms', 'Ratio'],
    bundles.map(({ name, file, times }) => [name, statSync(file).size / 1024, median(times), median(times) / bare]),
  );
}
