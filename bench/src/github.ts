/** The cases on a large schema: GitHub's public one. */
import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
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
import { finish } from '../../dist/steps.js';
import { decideFates } from '../../dist/view/lazy/fates.js';
import { buildLazyView } from '../../dist/view/lazy/view.js';
import { bindRules } from '../../dist/view/rules.js';
import { decideVisibility, visibilityKey } from '../../dist/view/visibility.js';
import { ask, type Load, median, runLoad, startLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import { startScrim } from './peers.ts';
import { file, LOAD_CORE, leaveProxyCore, PROXY_CORE, type Service, serve } from './processes.ts';
import { printTable, ratio, whole } from './report.ts';
import { ISSUER, signTokens } from './tokens.ts';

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
const INTROSPECTING_ROLE_SETS = 50;
const USER = { query: '{ __type(name: "User") { description } }' };
const RELOADS = 3;
const SAMPLES = 11;
const SECONDS = 3;

const schema = buildClientSchema(github.json as IntrospectionQuery);

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** What goes on while other callers are measured. It returns the seconds to report, if any. */
type Disturbance = () => Promise<number | undefined>;

function milliseconds(work: () => unknown): number {
  const start = performance.now();
  work();
  return performance.now() - start;
}

export async function largeSchema(upstream: CannedUpstream): Promise<void> {
  const tokens = await signTokens(1 + NEW_ROLE_SETS + INTROSPECTING_ROLE_SETS, rolesOf);
  const settled = tokens.slice(0, 1);
  const scrim = await startScrim(upstream.url, {
    schema: saveSchema(0),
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
    median(
      Array.from({ length: SAMPLES }, () => milliseconds(() => executeSync({ schema, document }))),
    );
  const cached = (
    await runLoad(scrim.url, { tokens: settled, body: INTROSPECTION, encoding: 'gzip' }, SECONDS)
  ).perSecond;
  const [built, naive] = newRoleSet();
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
        'Milliseconds for a new role set, against a naive `mapSchema` and `pruneSchema`',
        whole(built),
        whole(naive),
        ratio(built, naive),
      ],
    ],
  );

  const others = { tokens: settled, body: VIEWER, connections: 8 };
  const rows: string[][] = [];
  async function measure(name: string, { url }: Service, disturb: Disturbance): Promise<void> {
    const load = startLoad(url, others, 600);
    await sleep(100);
    const seconds = await disturb();
    load.stop();
    const { p99 } = await load.outcome;
    rows.push([name, p99.toFixed(1), ratio(p99, naive), seconds?.toFixed(1) ?? '']);
  }
  const wait: Disturbance = () => sleep(1000 * SECONDS, undefined);

  const useBothCores = leaveProxyCore();
  await runLoad(scrim.url, others, SECONDS);
  await measure('Nothing', scrim, wait);
  await measure('The schema file reloads', scrim, () => reload(scrim, others, saveSchema));
  await measure(`${NEW_ROLE_SETS} new role sets, each with a query`, scrim, () =>
    arrive(scrim, tokens.slice(1, 1 + NEW_ROLE_SETS), VIEWER),
  );
  await measure(
    `${INTROSPECTING_ROLE_SETS} new role sets, each with a full introspection`,
    scrim,
    () => arrive(scrim, tokens.slice(1 + NEW_ROLE_SETS), INTROSPECTION),
  );
  await scrim.stop();

  const backend = await serve(LOAD_CORE, () => [process.execPath, path('github-upstream.js')]);
  const polling = await startPolling(backend);
  await runLoad(polling.url, others, SECONDS);
  await measure('A poll each second finds no change', polling, wait);
  await measure('The introspected schema reloads', polling, () =>
    reload(polling, others, () => fetch(new URL('/deploy', backend.url))),
  );
  await polling.stop();
  await backend.stop();
  useBothCores();
  printTable(
    ['Meanwhile', 'p99 of other callers, ms', 'p99 / naive', 'Seconds until it is served'],
    rows,
  );
}

/** The description of `User` tells the versions apart. */
function saveSchema(version: number): string {
  const text = github.idl.replace(/"""[^"]*"""(?=\ntype User )/, `"Version ${version}"`);
  return file('github.graphql', text);
}

/** scrim without a schema file, once it has loaded the upstream's schema. */
async function startPolling(backend: Service): Promise<Service> {
  const command = (port: string): string[] => [
    ...[process.execPath, path('../../dist/cli/main.js'), 'serve', '--port', port],
    ...['--upstream', backend.url, '--policy', file('github-policy.json', POLICY)],
    ...['--issuer', ISSUER.ISSUER, '--audience', ISSUER.AUDIENCE, '--jwks', ISSUER.JWKS],
  ];
  const scrim = await serve(PROXY_CORE, command, { SCRIM_SCHEMA_POLL_SECONDS: '1' });
  await until(async () => (await fetch(new URL('/readyz', scrim.url))).ok);
  return scrim;
}

async function until(holds: () => Promise<boolean>): Promise<void> {
  const deadline = performance.now() + 60_000;
  while (!(await holds())) {
    assert.ok(performance.now() < deadline, 'scrim did not load the schema.');
    await sleep(100);
  }
}

/** The seconds until all of these callers are served. */
async function arrive({ url }: Service, tokens: readonly string[], body: object): Promise<number> {
  const start = performance.now();
  await Promise.all(tokens.map((token) => drain(url, token, body)));
  return (performance.now() - start) / 1000;
}

/** The mean seconds from a change of the schema until callers see it. */
async function reload(
  { url }: Service,
  { tokens: [token] }: Load,
  deploy: (version: number) => unknown,
): Promise<number> {
  const start = performance.now();
  for (let version = 1; version <= RELOADS; version++) {
    await deploy(version);
    await until(async () =>
      JSON.stringify(await ask(url, token, USER)).includes(`Version ${version}`),
    );
  }
  return (performance.now() - start) / 1000 / RELOADS;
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

/** The median milliseconds for a view: scrim's, and that of the usual two steps. */
function newRoleSet(): [number, number] {
  const policy = readPolicy({ name: 'policy', text: JSON.stringify(POLICY) });
  const rules = bindRules(readSchema([{ name: 'github', text: github.idl }]), policy);
  const times = Array.from({ length: SAMPLES }, (_, number) => {
    const roles = rolesOf(number);
    const built = milliseconds(() => {
      const visibility = decideVisibility(rules, assumedRoles(policy, roles));
      const fates = finish(decideFates(visibility));
      return [visibilityKey(visibility), finish(buildLazyView(rules.index, fates))];
    });
    const naive = milliseconds(() => {
      const mapped = mapSchema(schema, {
        [MapperKind.OBJECT_FIELD]: (_, name, type) =>
          type === 'User' && FIELDS.includes(name) && !roles.includes(name) ? null : undefined,
      });
      return pruneSchema(mapped);
    });
    return { built, naive };
  });
  return [median(times.map(({ built }) => built)), median(times.map(({ naive }) => naive))];
}
