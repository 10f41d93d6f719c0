import { defineConfig } from 'vitest/config';

/** These need a browser, a registry or git's history, or they synthesize stacks, start many processes or load large graphs. */
const ONLY_IN_LONG_RUN = [
  'test/console/in-browser/*.test.ts',
  'test/docs/data-recipes.test.ts',
  'test/package/*.test.ts',
  'test/types/*.test.ts',
  'test/compatibility/*.test.ts',
  'test/infra/*.test.ts',
  'test/simulation/safeguards.test.ts',
  'test/engine/costs.test.ts',
  'test/store/write-load.test.ts',
  'test/cli/host/serve.test.ts',
  'test/cli/{built-command,aws-credentials}.test.ts',
  'test/openfga/openfga-{command,random}.test.ts',
];

/** These replace modules, the SDK's classes or the time zone, so each needs a process of its own. */
const CHANGE_THEIR_PROCESS = [
  'test/functions/*.test.ts',
  'test/model/conditions*.test.ts',
  'test/edge-files/edge-workbook.test.ts',
];

/** These take minutes in the long run, and so have to start early. */
const LONGEST = ['test/engine/{differential,searches}.test.ts', 'test/simulation/simulation.test.ts'];

/** The long run repeats these with the service's tables on dynalite. */
const ON_BOTH_ADAPTERS = ['test/{api,contract}/*.test.ts', 'test/client/{client,idempotency}.test.ts'];

const isLongRun = Boolean(process.env.TEST_LONG);
// The tests on real parts have a configuration of their own.
const exclude = ['test/real-parts/**', '**/node_modules/**', ...(isLongRun ? [] : ONLY_IN_LONG_RUN)];

const heavy = isLongRun ? [...ONLY_IN_LONG_RUN, ...LONGEST] : [];

export default defineConfig({
  test: {
    env: { AWS_EC2_METADATA_DISABLED: 'true', AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' },
    // One more than two cores can run, since the browser and process tests often wait.
    maxWorkers: 3,
    // These only end a test that hangs. No test measures speed.
    testTimeout: 400_000,
    hookTimeout: 400_000,
    projects: [
      {
        extends: true,
        // Loading the modules again for each file would take a third of the quick run.
        test: {
          name: 'shared',
          isolate: false,
          include: ['test/**/*.test.ts'],
          exclude: [...exclude, ...CHANGE_THEIR_PROCESS, ...heavy],
        },
      },
      {
        extends: true,
        // Projects run in the order of their names.
        test: { name: 'alone', include: [...CHANGE_THEIR_PROCESS, ...heavy], exclude },
      },
      {
        extends: true,
        test: {
          name: 'dynalite',
          isolate: false,
          include: isLongRun ? ON_BOTH_ADAPTERS : [],
          exclude,
          env: { TEST_DYNALITE: '1' },
        },
      },
    ],
  },
});
