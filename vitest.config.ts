import { readdirSync, readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { availableParallelism } from 'node:os';
import { join } from 'node:path';
import { defineConfig } from 'vitest/config';
import { BaseSequencer, type TestSpecification } from 'vitest/node';

// The image is built in a hook, in the time that the other tests leave.
const slow = { testTimeout: 300_000, hookTimeout: 1_200_000 };

/** No test imports `src/cli`, so vitest cannot tell by itself which tests depend on it. */
function testsThatSpawnTheCommand(): string[] {
  const root = join(import.meta.dirname, 'test');
  return readdirSync(root, { recursive: true, encoding: 'utf8' })
    .filter((path) => path.endsWith('.test.ts') && !path.includes('node_modules'))
    .map((path) => join(root, path))
    .filter((path) => /support\/cli\.ts|\.\/build\.ts/.test(readFileSync(path, 'utf8')));
}

const SLOWEST =
  /\/test\/(cli\/|compatibility\/releases|e2e\/(image|package|replicas|graphiql)|interop\/spring)/;

/**
 * With no earlier run to go by, vitest starts with the largest files. The slowest ones are small,
 * so they would start last and end long after the rest.
 */
class SlowestFirst extends BaseSequencer {
  override async sort(files: TestSpecification[]) {
    const sorted = await super.sort(files);
    const isSlowest = ({ moduleId }: TestSpecification) => SLOWEST.test(moduleId);
    return [...sorted.filter(isSlowest), ...sorted.filter((file) => !isSlowest(file))];
  }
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
    // One worker more than there are cores takes up the time in which tests wait.
    maxWorkers: availableParallelism() + 1,
    // Loading scrim anew for each file would take a quarter of the run. So files share their
    // process, and a test that changes a global must put it back.
    isolate: false,
    execArgv: ['--max-semi-space-size=64'],
    sequence: { sequencer: SlowestFirst },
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
          include: ['test/interop/{,drop-in/}*.test.ts'],
          ...slow,
        },
      },
      {
        extends: true,
        test: {
          name: 'deep',
          include: ['test/{properties,fuzz}/*.test.ts'],
          // As under `scrim serve`, this turns off graphql-js's slow checks for developers.
          env: { DEEP: '1', NODE_ENV: 'production' },
          testTimeout: 1_800_000,
        },
      },
    ],
  },
});
