import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';

const slow = { testTimeout: 300_000, hookTimeout: 600_000 };

/** No test imports `src/cli`, so vitest cannot tell by itself which tests depend on it. */
function testsThatSpawnTheCommand(): string[] {
  const root = join(import.meta.dirname, 'test');
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.test.ts') && !path.includes('node_modules'))
    .map((path) => join(root, path))
    .filter((path) => /support\/cli\.ts|\.\/build\.ts/.test(readFileSync(path, 'utf8')));
}

export default defineConfig({
  // Without this, the source gets graphql's ES module and its dependencies get the CommonJS one,
  // which makes two sets of classes.
  resolve: {
    alias: [{ find: /^graphql$/, replacement: createRequire(import.meta.url).resolve('graphql') }],
  },
  // Watch mode writes dist/ before each run, which must not start the next one.
  server: { watch: { ignored: ['**/dist/**'] } },
  test: {
    // By default vitest leaves a core idle, which is half of a small machine.
    maxWorkers: '100%',
    testTimeout: 60_000,
    hookTimeout: 60_000,
    expect: { poll: { timeout: 20_000 } },
    watchTriggerPatterns: [{ pattern: /\/src\/cli\//, testsToRun: testsThatSpawnTheCommand }],
    // What runs only in a spawned command, such as src/cli, is not measured.
    coverage: { include: ['src/**/*.ts'], exclude: ['src/cli/**'], reporter: ['text', 'html'] },
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['test/**/*.test.ts'],
          exclude: ['test/{e2e,interop}/**'],
          globalSetup: 'scripts/compile-on-watch.mjs',
        },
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
          // As under `scrim serve`, this turns off graphql-js's slow checks for developers.
          env: { DEEP: '1', NODE_ENV: 'production' },
          execArgv: ['--max-semi-space-size=64'],
          testTimeout: 1_800_000,
        },
      },
    ],
  },
});
