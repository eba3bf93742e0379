import { spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { importProblems } from '../../scripts/layers.mjs';
import { folder } from '../support/files.ts';
import { CHECKOUT } from '../support/programs.ts';

test.each([
  "import { a } from '../gateway/a.ts';",
  "import type { A } from '../gateway/a.ts';",
  "import { type A } from '../gateway/a.ts';",
  "import '../gateway/a.ts';",
  "export { a } from '../gateway/a.ts';",
  "export type { A } from '../gateway/a.ts';",
  "export * from '../gateway/a.ts';",
  "const load = async () => (await import('../gateway/a.ts')).a;",
  "type A = import('../gateway/a.ts').A;",
  "import { a } from './../text/../../src/gateway/a.ts';",
])('an import from a higher layer is caught in the form %s', (line) => {
  expect(importProblems('src/view/view.ts', `// The first line.\n${line}`)).toEqual([
    'src/view/view.ts:2: src/view may not import src/gateway/a.ts: src/gateway is above it. ' +
      'Imports point down the list in scripts/layers.mjs.',
  ]);
});

test.each([
  ['src/operation/a.ts', '../response/b.ts', 'src/response is above it'],
  ['src/view/a.ts', '../schema/b.ts', 'src/schema is above it'],
  ['src/gateway/log/a.ts', '../../transport/b.ts', 'src/transport is above it'],
  ['src/identity/a.ts', '../upstream/b.ts', 'src/upstream is beside it'],
  ['src/upstream/a.ts', '../identity/b.ts', 'src/identity is beside it'],
  ['src/refusal.ts', './text/b.ts', 'src/text is above it'],
  ['src/cli/a.ts', '../index.ts', 'src/index.ts is above it'],
  ['src/cli/a.ts', '../../test/b.ts', 'is in no layer'],
  ['src/index.ts', './node/b.ts', 'needs Node'],
  ['src/index.ts', 'pino', 'needs Node'],
  ['src/timer.ts', 'undici', 'needs Node'],
  ['src/library/a.ts', 'ws', 'needs Node'],
  ['src/transport/a.ts', '@hono/node-server/conninfo', 'needs Node'],
  ['src/node/a.ts', 'graphql/jsutils/inspect.js', 'src/text/graphql-internals.ts'],
  ['src/text/a.ts', 'graphql/language', 'src/text/graphql-internals.ts'],
  ['src/utils/a.ts', 'graphql', 'Its folder is not a layer'],
])('%s may not import %s', (file, specifier, cause) => {
  expect(importProblems(file, `import '${specifier}';`)).toEqual([expect.stringContaining(cause)]);
});

test.each([
  ['src/index.ts', './library/b.ts'],
  ['src/response/a.ts', '../operation/b.ts'],
  ['src/gateway/log/a.ts', '../snapshot/b.ts'],
  ['src/node/http/a.ts', '../upstream/b.ts'],
  ['src/text/a.ts', '../refusal.ts'],
  ['src/timer.ts', './log.ts'],
  ['src/node/a.ts', 'undici'],
  ['src/upstream/a.ts', 'graphql-sse'],
  ['src/text/graphql-internals.ts', 'graphql/jsutils/inspect.js'],
])('%s may import %s', (file, specifier) => {
  expect(importProblems(file, `import '${specifier}';`)).toEqual([]);
});

test.each([
  ['await import(name);', 'A computed import cannot be checked'],
  ['import {', 'Its imports cannot be read'],
])('what cannot be checked fails: %s', (text, cause) => {
  expect(importProblems('src/view/a.ts', text)).toEqual([expect.stringContaining(cause)]);
});

test('comments and strings are not imports', () => {
  const text = `// import '../cli/a.ts';\nexport const example = "import '../cli/a.ts'";`;
  expect(importProblems('src/view/a.ts', text)).toEqual([]);
});

test('the script names the wrong import and fails', () => {
  const cwd = folder({
    'src/cli/main.ts': "import '../text/deep/json.ts';",
    'src/text/deep/json.ts': "import type { Flags } from '../../cli/main.ts';",
  });
  const script = join(CHECKOUT, 'scripts/check-layers.mjs');
  const { status, stderr } = spawnSync(process.execPath, [script], { cwd, encoding: 'utf8' });
  expect(stderr).toMatch(/^src\/text\/deep\/json.ts:1: src\/text may not import src\/cli.*\n$/);
  expect(status).toBe(1);
});
