/** How time and memory grow at ten times the input. It calls the library, without a network. */
import assert from 'node:assert/strict';
import { createScrim, type Scrim } from '../../dist/index.js';
import { median } from './load.ts';
import { printTable, ratio } from './report.ts';

/**
 * Prepares an input of size `n`, and returns the work to time. The work's result is kept while
 * memory is measured.
 */
type Experiment = (n: number) => Promise<() => Promise<unknown>>;

const times = (count: number, each: (n: number) => string): string =>
  Array.from({ length: count }, (_, n) => each(n)).join('\n');
const ALLOW_ALL = { version: 1, roles: { everyone: { allow: ['*'] } } };

function schemaOf(types: number): string {
  const type = (n: number): string =>
    `type T${n} implements Node { id: ID! next(first: Int = 1): T${(n + 1) % types} ${times(8, (field) => `f${field}: String`)} }`;
  return `type Query { start: T0 nodes: [Node!]! } interface Node { id: ID! } ${times(types, type)}`;
}

function start(schema: string, policy: object, response = '{"data":{"start":null}}'): Scrim {
  return createScrim({
    upstream: 'http://upstream.invalid/graphql',
    schema,
    policy: JSON.stringify({ ...ALLOW_ALL, ...policy }, null, 1),
    fetch: async () => new Response(response, { headers: { 'content-type': 'application/json' } }),
  });
}

async function run(scrim: Scrim, query: string): Promise<Scrim> {
  const init = {
    method: 'POST',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ query }),
  };
  const text = await (await scrim.fetch(new Request('http://scrim.invalid/', init))).text();
  assert.ok(text.startsWith('{"data":{'), text.slice(0, 300));
  return scrim;
}

const EXPERIMENTS: readonly [string, number, Experiment][] = [
  [
    'Start and first view: types in the schema',
    1000,
    async (n) => () => run(start(schemaOf(n), {}), '{ start { id } }'),
  ],
  [
    'Start and first view: entries in the policy',
    500,
    async (n) => {
      const restrict = Object.fromEntries(
        Array.from({ length: n }, (_, at) => [
          `T${at % 1000}.f${Math.floor(at / 1000)}`,
          `role${at}`,
        ]),
      );
      return () => run(start(schemaOf(1000), { restrict }), '{ start { id } }');
    },
  ],
  [
    'First request: fields in the document',
    800,
    async (n) => {
      const scrim = await run(
        start(schemaOf(10), { limits: { aliases: n, tokens: 10 * n } }),
        '{ start { id } }',
      );
      const groups = times(n / 8, (at) => `a${at}: start { id f0 f1 f2 f3 f4 f5 }`);
      return () => run(scrim, `{ ${groups} }`);
    },
  ],
  [
    'Filtered response: objects in it',
    10_000,
    async (n) => {
      const nodes = Array.from({ length: n }, (_, at) => ({
        _scrim_type: `T${at % 10}`,
        id: `${at}`,
      }));
      const errors = nodes
        .slice(0, n / 10)
        .map((_, at) => ({ message: 'failed', path: ['nodes', at * 10 + 1, 'id'] }));
      const scrim = start(
        schemaOf(10),
        { restrict: { T5: [] } },
        JSON.stringify({ data: { nodes }, errors }),
      );
      await run(scrim, '{ start { id } }');
      return () => run(scrim, '{ nodes { id } }');
    },
  ],
];

function heapMegabytes(): number {
  assert.ok(globalThis.gc, 'Run with --expose-gc.');
  globalThis.gc();
  return process.memoryUsage().heapUsed / 2 ** 20;
}

async function observe(
  experiment: Experiment,
  n: number,
): Promise<{ time: number; memory: number }> {
  const kept: unknown[] = [];
  const samples: { time: number; memory: number }[] = [];
  for (let round = 0; round < 5; round++) {
    const work = await experiment(n);
    const before = heapMegabytes();
    const begin = performance.now();
    kept.push(await work());
    samples.push({
      time: performance.now() - begin,
      memory: Math.max(0, heapMegabytes() - before),
    });
  }
  assert.equal(kept.length, samples.length);
  return {
    time: median(samples.map(({ time }) => time)),
    memory: median(samples.map(({ memory }) => memory)),
  };
}

export async function growth(): Promise<void> {
  const rows: string[][] = [];
  for (const [name, n, experiment] of EXPERIMENTS) {
    // The larger first, so that the smaller is not the one that warms the code up.
    const large = await observe(experiment, 10 * n);
    const usual = await observe(experiment, n);
    const pair = (key: 'time' | 'memory'): string =>
      `${usual[key].toFixed(1)} → ${large[key].toFixed(1)}`;
    rows.push([
      name,
      `${n} → ${10 * n}`,
      pair('time'),
      ratio(large.time, usual.time),
      pair('memory'),
    ]);
  }
  printTable(['Ten times the input', 'Size', 'Milliseconds', 'Growth', 'MB kept'], rows);
}
