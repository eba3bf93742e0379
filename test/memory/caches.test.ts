/** Each cache is filled past its bound, and what stays alive is measured. */
import { beforeEach, describe, expect, onTestFinished, test } from 'vitest';
import { maxCacheBytes } from '../../src/cache-sizes.ts';
import { createMemoryStore } from '../../src/gateway/documents/store.ts';
import { DriftLog } from '../../src/gateway/log/drift.ts';
import { DroppedLog } from '../../src/gateway/log/dropped.ts';
import { createMemoryRateLimiter } from '../../src/gateway/rate/memory.ts';
import { createSession } from '../../src/gateway/session/session.ts';
import { AccessCache } from '../../src/gateway/snapshot/access.ts';
import { CallerCache } from '../../src/identity/cache.ts';
import { ANONYMOUS } from '../../src/identity/caller.ts';
import { scopesOf } from '../../src/identity/claims.ts';
import { createIntrospection } from '../../src/identity/introspection.ts';
import { createLookup } from '../../src/identity/lookup.ts';
import { rolesReader } from '../../src/identity/roles.ts';
import { createTrustedHeaders } from '../../src/identity/trusted.ts';
import { createUpstreamHeaders } from '../../src/identity/upstream-headers.ts';
import { OperationLabels } from '../../src/node/telemetry/operation-labels.ts';
import { claimsWithoutNulls } from '../../src/policy/cel/claims.ts';
import { compileLiteral, Matcher } from '../../src/policy/cel/patterns.ts';
import { readPolicy } from '../../src/policy/policy.ts';
import { readSchema } from '../../src/schema/read.ts';
import { parseJson } from '../../src/text/json.ts';
import { Inspector } from '../../src/tools/inspector.ts';
import { negotiator } from '../../src/transport/accept.ts';
import { bindRules } from '../../src/view/rules.ts';
import { assumeHeap, retained } from '../support/heap.ts';

const MIB = 1024 * 1024;
/** For compiled code, and for the tables that a cache has while it is empty. */
const SLACK = MIB;
const QUIET = { info() {}, warn() {}, error() {} };

beforeEach(() => assumeHeap());

test.each([
  [256, 16],
  [1100, 32],
  [8192, 64],
])('in a heap of %i MiB, rate counts may take %i MiB', (heap, bound) => {
  assumeHeap(heap);
  expect(maxCacheBytes('rateWindows')).toBe(bound * MIB);
});

const list = (length, item) => Array.from({ length }, (_, index) => item(index));
/** A text in one piece, as one that came over the network is. */
const received = (text) => JSON.parse(JSON.stringify(text));
const sliceOfLarge = (text) => received(text + ' '.repeat(60_000)).slice(0, text.length);
const uuid = (id) => `${String(id).padStart(8, '0')}-7d1c-4f0e-9a53-0c6f1b2e8d47`;

/** The bytes that `cache` gains from `count` calls of `add`. */
async function gain(cache, count, add) {
  // V8 keeps the text of the last match, which may be a large one of an earlier test.
  /./.test('.');
  const { bytes } = await retained(async () => {
    for (let id = 0; id < count; id++) {
      await add(cache, id);
    }
    return cache;
  });
  return bytes;
}

/** An estimate must cover the heap, and must not waste most of the room either. */
function expectFull(bytes, limit) {
  expect(bytes).toBeLessThan(limit + SLACK);
  expect(bytes).toBeGreaterThan(limit / 4);
}

const ordinary = (id) =>
  JSON.stringify({
    iss: 'https://id.example.com/',
    sub: uuid(id),
    aud: 'https://api.example.com',
    iat: 1_800_000_000,
    exp: 1_800_003_600,
    azp: 'web-shop',
    email: `user${id}@example.com`,
    scope: 'openid profile email',
    roles: ['customer', 'support'],
  });
const withItems = (name, count, item) => (id) =>
  `{"sub":"${id}","${name}":[${list(count, (index) => item(`${id}_${index}`, index))}]}`;

/** Each with a count that overfills every cache. */
const LARGE_CLAIMS = [
  ['empty objects', 65, withItems('x', 7000, () => '{}')],
  ['keys of their own', 100, withItems('x', 1200, (name) => `{"k${name}":null}`)],
  ['numbers as keys', 55, withItems('x', 1500, () => '{"34":1}')],
  ['numbers that keep their digits', 65, withItems('x', 3000, () => '1.0')],
  ['short scopes', 120, withItems('scope', 2500, (name) => `"${name}"`)],
  [
    'a two-byte text',
    500,
    (id) => `{"sub":"${id}","x":"€${'a'.repeat(11_000)}","y":"${'a'.repeat(11_000)}"}`,
  ],
];

const readRoles = rolesReader('roles');

function callerOf(text) {
  const claims = parseJson(text);
  return {
    authenticated: true,
    claims,
    claimedRoles: readRoles(claims),
    scopes: scopesOf(claims),
    subject: `https://id.example.com/#${claims.sub}`,
    expiresAt: Date.now(),
  };
}

/** With a header and a signature as long as those of RS256. */
const tokenOf = (text, id) =>
  received(
    `${'h'.repeat(80)}.${Buffer.from(text).toString('base64url')}.${String(id).padStart(342, 's')}`,
  );

const rulesOf = (sdl, policy) =>
  bindRules(
    readSchema([{ name: 'schema', text: sdl }]),
    readPolicy({ name: 'policy', text: JSON.stringify({ version: 1, ...policy }) }),
  );

function stubFetch(bodyFor) {
  let id = 0;
  const { fetch } = globalThis;
  // A mock would keep the arguments of each call.
  globalThis.fetch = async () => ({ status: 200, body: [Buffer.from(bodyFor(id++))] });
  const { timeout } = AbortSignal;
  // A real one stays alive until it fires.
  AbortSignal.timeout = () => undefined;
  onTestFinished(() => {
    globalThis.fetch = fetch;
    AbortSignal.timeout = timeout;
  });
}

describe('verified tokens', () => {
  const adding = (claimsFor) => (cache, id) => {
    const text = claimsFor(id);
    const verified = {
      caller: callerOf(text),
      until: Date.now() + 600_000,
      keys: { freshUntil: Infinity },
    };
    const token = tokenOf(text, id);
    cache.set(token, verified);
    if (!cache.get(token)) {
      cache.set(token, verified);
    }
  };

  test('10,000 ordinary ones fit', async () => {
    const cache = new CallerCache(true);
    expectFull(await gain(cache, 10_000, adding(ordinary)), maxCacheBytes('verifiedTokens'));
    expect(cache.get(tokenOf(ordinary(0), 0))).toBeDefined();
  });

  test.each(LARGE_CLAIMS)('with %s', async (_, count, claimsFor) => {
    const bytes = await gain(new CallerCache(true), count, adding(claimsFor));
    expectFull(bytes, maxCacheBytes('verifiedTokens'));
  });
});

describe('accesses', () => {
  const NAMES = list(200, (index) => `role${index}`);
  const rules = rulesOf(`type Query { ${list(40, (index) => `f${index}(a: ID): Int`)} }`, {
    roles: Object.fromEntries([
      ...NAMES.map((name) => [name, { allow: ['*'] }]),
      ['heir', { inherits: NAMES }],
    ]),
    presets: Object.fromEntries(list(40, (index) => [`Query.f${index}(a:)`, { claim: 'sub' }])),
  });
  const adding = (callers) => (cache, id) =>
    claimsWithoutNulls(cache.of(callers[id]).facts().claims);

  test('those of 10,000 ordinary callers fit', () => {
    const cache = new AccessCache(rules, MIB);
    const callers = list(10_000, (id) => callerOf(ordinary(id)));
    const [first] = callers.map((caller) => cache.of(caller));
    expect(cache.of(callers[0])).toBe(first);
  });

  // The cache starts empty when it is full, so it is measured just before that.
  test.each([
    ['ordinary claims', 10_000, ordinary],
    ['objects with nulls', 60, withItems('x', 2000, () => '{"a":null}')],
    ['short scopes', 50, withItems('scope', 2500, (name) => `"${name}"`)],
    ['many inherited roles', 2000, (id) => `{"sub":"${id}","roles":["heir"]}`],
    [
      'role sets that have left their own cache',
      2000,
      (id) => `{"roles":["role${id % 100}","role${100 + Math.floor(id / 100)}"]}`,
    ],
  ])('with %s', async (_, count, claimsFor) => {
    const callers = list(count, (id) => callerOf(claimsFor(id)));
    const room = roomOf(new AccessCache(rules, MIB / 4), callers);
    const bytes = await gain(new AccessCache(rules, MIB / 4), room, adding(callers));
    expectFull(bytes, maxCacheBytes('accesses'));
    expect(room).toBeLessThan(callers.length);
  });

  function roomOf(cache, callers) {
    const first = cache.of(callers[0]);
    const room = callers.findIndex((caller) => {
      cache.of(caller).facts();
      return cache.of(callers[0]) !== first;
    });
    return room < 0 ? callers.length : room;
  }

  const pairOf = (id) => [`role${id % 100}`, `role${100 + Math.floor(id / 100)}`];

  test.each([
    ['two roles', pairOf],
    ['198 roles', (id) => NAMES.filter((name) => !pairOf(id).includes(name))],
  ])('role sets of %s', async (_, rolesFor) => {
    const add = (cache, id) => cache.profileFor(new Set(rolesFor(id)));
    expectFull(await gain(new AccessCache(rules, 8 * MIB), 800, add), 8 * MIB);
  });
});

test('headers for the upstream', async () => {
  const settings = { claimHeaders: { 'x-name': 'x' }, requestCookies: [] };
  const name = `${'a'.repeat(20_000)}€`;
  const callers = list(400, () => [{ claims: { x: name } }, new Set()]);
  const headers = createUpstreamHeaders(settings);
  const bytes = await gain(headers, callers.length, (_, id) => headers.values(...callers[id]));
  expect(bytes).toBeLessThan(maxCacheBytes('upstreamHeaders') + SLACK);
  expect(headers.values(...callers[0])).toEqual({ 'x-name': `${'a'.repeat(20_000)}%E2%82%AC` });
});

test.each([
  ['ordinary headers', 6000, () => 'customer,support'],
  ['8,000 roles', 30, () => 'abc,'.repeat(8000)],
  [
    'a two-byte role among spaces',
    100,
    () => `\xe2\x82\xac-a-long-enough-name,${' '.repeat(60_000)}`,
  ],
])('trusted callers with %s', async (_, count, rolesFor) => {
  const settings = { from: ['10.0.0.1'], subject: 'sub', roles: 'roles', claims: { org: 'org' } };
  const add = (trusted, id) => {
    const headers = { sub: received(uuid(id)), roles: received(rolesFor()), org: 'acme' };
    trusted.identify({ header: (name) => headers[name], address: () => '10.0.0.1' });
  };
  expectFull(
    await gain(createTrustedHeaders(settings), count, add),
    maxCacheBytes('trustedCallers'),
  );
});

test.each([
  ['ordinary users', 7000, ordinary, 40],
  ['users with empty objects', 60, withItems('x', 7000, () => '{}'), 40],
  ['nobody, behind long cookies', 300, () => 'null', 60_000],
])('sessions of %s', async (_, count, claimsFor, cookieLength) => {
  stubFetch(() => '');
  let sent = 0;
  const send = async () => ({
    status: 200,
    headers: [],
    body: Buffer.from(`{"data":{"me":${claimsFor(sent++)}}}`),
  });
  const contextRules = {
    credentials: ({ cookie }) => ({ cookie }),
    toUpstream: (_source, _requests, headers) => ({ headers }),
    toClient: () => [],
  };
  const settings = { query: '{ me { sub roles } }', subject: 'sub', cacheSeconds: 600 };
  const session = createSession(settings, { upstream: { send }, contextRules });
  const add = (_, id) =>
    session.identify(
      ANONYMOUS,
      { cookie: `sid=${String(id).padEnd(cookieLength, 'x')}`, header() {} },
      [],
    );
  expectFull(await gain(session, count, add), maxCacheBytes('sessions'));
});

test.each([
  ['ordinary claims', 2500, (id) => `{"active":true,${ordinary(id).slice(1)}`],
  ['empty objects', 60, () => `{"active":true,"x":[${list(7000, () => '{}')}]}`],
])('token introspections with %s', async (_, count, bodyFor) => {
  stubFetch(bodyFor);
  const introspect = createIntrospection(
    {
      url: 'https://issuer.test',
      clientId: 'a',
      clientSecretEnv: 'SECRET',
      cacheSeconds: 600,
      allowUntyped: true,
    },
    { issuer: 'https://id.example.com/' },
    { env: { SECRET: 'secret' } },
  );
  const bytes = await gain(introspect, count, (_, id) => introspect(uuid(id)));
  expectFull(bytes, maxCacheBytes('tokenIntrospections'));
});

describe('role look-ups', () => {
  const lookUpWith = (bodyFor) => {
    stubFetch(bodyFor);
    const rolesClaim = { path: 'roles', separator: ',' };
    return createLookup({ url: 'https://issuer.test', rolesClaim, cacheSeconds: 600 }, {}, {});
  };
  const add = (lookUp, id) => lookUp(uuid(id), {});

  test('of many roles', async () => {
    const lookUp = lookUpWith((id) => JSON.stringify(list(2000, (index) => `${id}_${index}`)));
    expectFull(await gain(lookUp, 150, add), maxCacheBytes('roleLookups'));
  });

  test('keep nothing of the response around a role', async () => {
    const lookUp = lookUpWith((id) => `{"roles":"${uuid(id)},${' '.repeat(100_000)}"}`);
    expect(await gain(lookUp, 100, add)).toBeLessThan(SLACK);
  });
});

test.each([
  ['addresses', 100_000, (id) => `address:10.0.${id >> 8}.${id & 255}`],
  ['long two-byte subjects', 600, (id) => `subject:${id}€${'a'.repeat(20_000)}`],
])('rate windows of %s', async (_, count, keyFor) => {
  const add = (limiter, id) => limiter(keyFor(id), { requests: 1, seconds: 60 }, 1);
  expectFull(await gain(createMemoryRateLimiter(), count, add), maxCacheBytes('rateWindows'));
});

const ordinaryQuery = (id) =>
  `query Operation_number_${id} { ${'field '.repeat(10)}} #${'-'.repeat(2000)}`;

test.each([
  ['ordinary', 5000, (id) => received(ordinaryQuery(id))],
  ['two-byte', 20, (id) => received(`{a${id}} #€${' '.repeat(MIB)}`)],
  ['cut from a long URL', 2000, (id) => sliceOfLarge(ordinaryQuery(id))],
])('persisted queries that are %s', async (_, count, textFor) => {
  const add = (store, id) => store.set(received(String(id).padStart(64, '0')), textFor(id));
  expectFull(await gain(createMemoryStore(), count, add), maxCacheBytes('persistedQueries'));
});

test.each([
  ['two-byte', 50, (id) => received(`${ordinaryQuery(id)}€${' '.repeat(100_000)}`)],
  ['cut from a long URL', 1000, (id) => sliceOfLarge(ordinaryQuery(id))],
])('operation labels of documents that are %s', async (_, count, textFor) => {
  const add = async (labels, id) => {
    const request = {};
    await labels.watch(() => ({ text: textFor(id) }))(request);
    labels.of(request);
  };
  expectFull(await gain(new OperationLabels(), count, add), maxCacheBytes('operationLabels'));
});

test("the inspector's visibilities", async () => {
  const types = list(
    250,
    (index) => `type T${index} { ${list(40, (field) => `f${field}(a: ID): Int`)} }`,
  );
  const roles = Object.fromEntries(list(100, (index) => [`role${index}`, { allow: ['Query.a'] }]));
  const inspector = new Inspector(rulesOf(`type Query { a: Int } ${types.join(' ')}`, { roles }));
  const bytes = await gain(inspector, 40, (_, id) => inspector.visibility(new Set([`role${id}`])));
  expectFull(bytes, maxCacheBytes('inspectedVisibilities'));
});

describe('next to nothing stays of', () => {
  test('the states of a pattern', async () => {
    const pattern = 'a[ab]{14}[cd]';
    const text = list(3000, (index) => index.toString(2))
      .join('')
      .replaceAll('0', 'a')
      .replaceAll('1', 'b');
    const matcher = new Matcher(new Map([[pattern, compileLiteral(pattern)]]), { spend() {} });
    expect(await gain(matcher, 1, () => matcher.matches(text, pattern))).toBeLessThan(SLACK);
  });

  test('Accept headers', async () => {
    const add = (negotiate, id) => negotiate(sliceOfLarge(`application/json;id=${id}`));
    expect(await gain(negotiator({ sse: true }), 64, add)).toBeLessThan(SLACK);
  });

  test('the names that were dropped', async () => {
    const add = (dropped, id) => dropped.report('cookie', sliceOfLarge(uuid(id)), () => null);
    expect(await gain(new DroppedLog(QUIET), 300, add)).toBeLessThan(SLACK);
  });

  test('the signs of drift', async () => {
    const add = (drift, id) =>
      drift.reportMisfit(QUIET, '', { message: `${id}€`.padEnd(500, '\0') });
    expect(await gain(new DriftLog(), 1100, add)).toBeLessThan(SLACK);
  });
});
