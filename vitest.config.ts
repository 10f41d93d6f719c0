import { defineConfig } from 'vitest/config';

export default defineConfig({
  test: {
    include: ['test/**/*.test.ts'],
    // These install the package's tarball, which needs a registry.
    exclude: process.env.TEST_PACKAGE ? [] : ['test/package/**'],
    env: { AWS_EC2_METADATA_DISABLED: 'true', AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true' },
    // One more than two cores can run, since the browser and process tests often wait.
    maxWorkers: 3,
    // These only end a test that hangs. No test measures speed.
    testTimeout: 400_000,
    hookTimeout: 400_000,
  },
});
