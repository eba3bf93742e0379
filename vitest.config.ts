import { createRequire } from 'node:module';
import { defineConfig } from 'vitest/config';

const slow = { testTimeout: 300_000, hookTimeout: 600_000 };

export default defineConfig({
  // Without this, the source gets graphql's ES module and its dependencies the CommonJS one: two sets of classes.
  resolve: {
    alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }],
  },
  test: {
    // By default vitest leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
    projects: [
      {
        extends: true,
        test: { name: 'unit', include: ['test/**/*.test.ts'], exclude: ['test/{e2e,interop}/**'] },
      },
      { extends: true, test: { name: 'e2e', include: ['test/e2e/**/*.test.ts'], ...slow } },
      {
        extends: true,
        test: {
          name: 'interop',
          include: ['test/interop/*.test.ts'],
          ...slow,
          fileParallelism: false,
        },
      },
      {
        extends: true,
        test: {
          name: 'deep',
          include: ['test/{properties,fuzz}/*.test.ts'],
          env: { DEEP: '1' },
          testTimeout: 1_800_000,
        },
      },
    ],
  },
});
