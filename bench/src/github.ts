/** The cases on a large schema: GitHub's public one. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { MapperKind, mapSchema, pruneSchema } from '@graphql-tools/utils';
import { schema as github } from '@octokit/graphql-schema';
import {
  buildClientSchema,
  buildSchema,
  executeSync,
  getIntrospectionQuery,
  type IntrospectionQuery,
  parse,
  validateSchema,
} from 'graphql';
import { readPolicy } from '../../dist/policy/policy.js';
import { assumedRoles } from '../../dist/policy/roles.js';
import { readSchema } from '../../dist/schema/read.js';
import { bindRules } from '../../dist/view/rules.js';
import { buildView } from '../../dist/view/view.js';
import { decideVisibility, visibilityKey } from '../../dist/view/visibility.js';
import { ask, median, runLoad, startLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import { startScrim } from './peers.ts';
import { file } from './processes.ts';
import { printTable, ratio, whole } from './report.ts';
import { signTokens } from './tokens.ts';

/** Each field has a role of its own, so that every combination of roles has its own large view. */
const FIELDS = [
  'bio',
  'company',
  'followers',
  'following',
  'gists',
  'isHireable',
  'pronouns',
  'status',
];
const POLICY = {
  version: 1,
  roles: { everyone: { allow: ['*'] } },
  restrict: Object.fromEntries(FIELDS.map((name) => [`User.${name}`, name])),
};
const rolesOf = (number: number): string[] => FIELDS.filter((_, bit) => (number >> bit) & 1);
const INTROSPECTION = { query: getIntrospectionQuery() };
const VIEWER = { query: '{ viewer { login } }' };
const NEW_ROLE_SETS = 100;
const SECONDS = 5;

const schema = buildClientSchema(github.json as IntrospectionQuery);

function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

export async function largeSchema(upstream: CannedUpstream): Promise<void> {
  const tokens = await signTokens(1 + 2 * NEW_ROLE_SETS, rolesOf);
  const settled = tokens.slice(0, 1);
  const scrim = await startScrim(upstream.url, {
    schema: file('github.graphql', github.idl),
    policy: POLICY,
  });
  upstream.record(buildSchema('type Query { viewer: User } type User { login: String }'), {
    viewer: { login: 'l' },
  });
  assert.deepEqual(await ask(scrim.url, tokens[0], VIEWER), { data: { viewer: { login: 'l' } } });
  const served = buildClientSchema(
    (await ask(scrim.url, tokens[0], INTROSPECTION)).data as unknown as IntrospectionQuery,
  );
  assert.deepEqual(validateSchema(served), []);

  const document = parse(INTROSPECTION.query);
  const executed =
    1000 /
    median(Array.from({ length: 25 }, () => milliseconds(() => executeSync({ schema, document }))));
  const cached = (
    await runLoad(scrim.url, { tokens: settled, body: INTROSPECTION, encoding: 'gzip' }, SECONDS)
  ).perSecond;
  const [built, reference] = newRoleSet();
  printTable(
    ["GitHub's schema", 'scrim', 'Reference', 'Ratio'],
    [
      [
        'Full introspections a second, against graphql-js executing it',
        whole(cached),
        whole(executed),
        ratio(cached, executed),
      ],
      [
        'Milliseconds for a new role set, against `mapSchema`, `pruneSchema` and `validateSchema`',
        whole(built),
        whole(reference),
        ratio(built, reference),
      ],
    ],
  );

  const others = { tokens: settled, body: VIEWER, connections: 8 };
  await runLoad(scrim.url, others, SECONDS);
  const rows = [['None', (await runLoad(scrim.url, others, SECONDS)).p99.toFixed(1), '']];
  for (const [at, [name, body]] of Object.entries({
    'with a query': VIEWER,
    'with a full introspection': INTROSPECTION,
  }).entries()) {
    const newcomers = tokens.slice(1 + at * NEW_ROLE_SETS).slice(0, NEW_ROLE_SETS);
    const load = startLoad(scrim.url, others, 600);
    await sleep(100);
    const start = performance.now();
    await Promise.all(newcomers.map((token) => drain(scrim.url, token, body)));
    const took = (performance.now() - start) / 1000;
    load.stop();
    rows.push([
      `${NEW_ROLE_SETS} at once, each ${name}`,
      (await load.outcome).p99.toFixed(1),
      took.toFixed(1),
    ]);
  }
  printTable(['New role sets', 'p99 of other callers, ms', 'Seconds until all are served'], rows);
  await scrim.stop();
}

/** Reads the response without parsing it, which would take the load generator's core. */
async function drain(url: string, token: string, body: object): Promise<void> {
  const headers = {
    'content-type': 'application/json',
    accept: 'application/graphql-response+json',
    authorization: `Bearer ${token}`,
  };
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  await response.arrayBuffer();
  assert.equal(response.status, 200);
}

/** The median milliseconds for a view: scrim's, and that of the usual three steps. */
function newRoleSet(): [number, number] {
  const policy = readPolicy({ name: 'policy', text: JSON.stringify(POLICY) });
  const rules = bindRules(readSchema([{ name: 'github', text: github.idl }]), policy);
  const times = Array.from({ length: 25 }, (_, number) => {
    const roles = rolesOf(number);
    const ours = milliseconds(() => {
      const visibility = decideVisibility(rules, assumedRoles(policy, roles));
      return [visibilityKey(visibility), buildView(visibility)];
    });
    const usual = milliseconds(() => {
      const mapped = mapSchema(schema, {
        [MapperKind.OBJECT_FIELD]: (_, name, type) =>
          type === 'User' && FIELDS.includes(name) && !roles.includes(name) ? null : undefined,
      });
      assert.deepEqual(validateSchema(pruneSchema(mapped)), []);
    });
    return { ours, usual };
  });
  return [median(times.map(({ ours }) => ours)), median(times.map(({ usual }) => usual))];
}
