import fc from 'fast-check';
import {
  getNamedType,
  isAbstractType,
  isCompositeType,
  isRequiredArgument,
  parse,
  validate,
} from 'graphql';
import { expect, test } from 'vitest';
import { parse as parseYaml } from 'yaml';
import { learnPolicy } from '../../src/tools/learn/learn.ts';
import { UsageTable } from '../../src/tools/learn/usage.ts';
import { indexOf } from '../../src/view/elements.ts';
import { buildView } from '../../src/view/view.ts';
import { startProxy } from '../support/proxy.ts';
import {
  githubSchema,
  inspect,
  operationsOf,
  POLICY,
  policyFile,
  SDL,
  SHOP_POLICY,
  SHOP_SDL,
  schemaOf,
} from './harness.ts';

function learn(byRole, schema = schemaOf(SDL), options = {}) {
  const usages = new UsageTable();
  for (const [role, text] of Object.entries(byRole)) {
    for (const operation of operationsOf({ [role]: text })) {
      usages.addOperation([role], operation, indexOf(schema.schema));
    }
  }
  return learnPolicy(usages.all, schema, options);
}

function learnFromLog(entries, options) {
  const usages = new UsageTable();
  for (const [roles, ...uses] of entries) {
    usages.addLogLine(
      JSON.stringify({ msg: 'audit', roles: ['everyone', 'authenticated', ...roles], uses }),
    );
  }
  return learnPolicy(usages.all, schemaOf(SDL), options);
}

const allows = ({ text }) =>
  Object.fromEntries(
    Object.entries(parseYaml(text).roles).map(([name, role]) => [name, role?.allow]),
  );

test.each([
  ['Sales, EMEA', 'version: 1'],
  ['Sales, EMEA', '{ "version": 1, "roles": { "Sales, EMEA": {} } }'],
  ['007', 'version: 1\nroles:\n  "007": {}'],
])('the role %s keeps its name in a draft from %j', async (role, text) => {
  const draft = await learn({ [role]: '{ me { name } }' }, undefined, { base: policyFile(text) });
  expect([allows(draft), draft.warnings]).toEqual([{ [role]: ['Query.me', 'User.name'] }, []]);
});

test('each role gets what it used, less what everyone has', async () => {
  const draft = await learn({
    user: '{ me { name } products { name } }',
    everyone: '{ products { name } }',
  });
  expect(draft.warnings).toEqual([]);
  expect(allows(draft)).toEqual({
    everyone: ['Query.products', 'Product.name'],
    user: ['Query.me', 'User.name'],
  });
});

test.each([
  ['{ me { __typename } }', ['Query.me', 'User.id']],
  ['{ node(id: 1) { id } }', ['Query.node', 'Order.id', 'User.id']],
  ['{ node(id: 1) { id ... on User { name } } }', ['Query.node', 'User.id', 'User.name']],
  ['{ node(id: 1) { ... on Order { total } } }', ['Query.node', 'Order.id', 'Order.total']],
])('%s needs %j', async (query, allow) => {
  expect(allows(await learn({ user: query }))).toEqual({ user: allow });
});

test('a type that a fragment names where it cannot occur gets a way in, with a warning', async () => {
  const schema = schemaOf(`${SDL} extend type User { last: Order }`);
  const draft = await learn({ user: '{ me { ... on Node { ... on Order { total } } } }' }, schema);
  expect(allows(draft)).toEqual({
    user: ['Query.me', 'Order.id', 'Order.total', 'User.id', 'User.last'],
  });
  expect(draft.warnings).toMatchObject([
    { cause: expect.stringContaining('user gets User.last only to reach') },
  ]);
});

test("a kept preset's number keeps every digit", async () => {
  const base = policyFile(
    '{ "version": 1, "presets": { "Query.user(id:)": { "value": 9007199254740993 } } }',
  );
  expect((await learn({ user: '{ user { id } }' }, undefined, { base })).text).toContain(
    'value: 9007199254740993',
  );
});

test('a given policy is kept with its comments, but for its allow lists and audit mode', async () => {
  const base = policyFile(`${POLICY}# Mind the depth.\nlimits: { depth: 9 }\nonHidden: audit\n`);
  const draft = await learn(
    { support: '{ orders { id total } }', customer: '{ orders { id } }' },
    undefined,
    { base },
  );
  const { roles: _, ...kept } = parseYaml(`${POLICY}limits: { depth: 9 }`);
  expect(parseYaml(draft.text)).toEqual({
    ...kept,
    roles: {
      everyone: {},
      customer: { allow: ['Query.orders', 'Order.id'] },
      support: { inherits: ['customer'], allow: ['Order.total'] },
      mfa: { when: '"otp" in claims.amr' },
    },
  });
  expect(draft.text).toContain('# Mind the depth.');
});

test('a policy with aliases, or in JSON, is kept too', async () => {
  const aliased =
    'version: 1\nroles:\n  a: &role { allow: &all ["*"] }\n  b: { allow: *all }\n  c: *role\n  404:';
  for (const base of [aliased, { roles: { a: { allow: ['*'] } } }]) {
    const draft = await learn({ c: '{ me { id } }', 404: '{ me { name } }' }, undefined, {
      base: policyFile(base),
    });
    expect(allows(draft)).toEqual({ c: ['Query.me', 'User.id'], 404: ['Query.me', 'User.name'] });
  }
});

test('what cannot pass is a warning that says why', async () => {
  const queries = 'query Held { orders(status: HELD) { id } }\nquery Typo { orders { di } }';
  const { warnings } = await learn({ customer: queries }, undefined, { base: policyFile(POLICY) });
  expect(warnings.map(({ place, cause }) => [place.line, cause])).toEqual([
    [1, expect.stringMatching(/^Held is refused .* restricted to support/)],
    [2, expect.stringContaining('Cannot query field "di"')],
  ]);
});

test("a field goes to the caller's most telling role", async () => {
  const draft = await learnFromLog([
    [['offline', 'scope:openid', 'buyer'], 'Query.orders', 'Order.id'],
    [['offline', 'scope:openid', 'clerk'], 'Query.me', 'User.id'],
    [['offline', 'scope:openid', 'buyer', 'clerk'], 'Query.me', 'User.id'],
  ]);
  expect(allows(draft)).toEqual({
    buyer: ['Query.orders', 'Order.id'],
    clerk: ['Query.me', 'User.id'],
  });
});

test('roles that always come together are a warning, unless the real ones are named', async () => {
  const entries = [[['offline', 'staff'], 'Query.me', 'User.id']];
  expect((await learnFromLog(entries)).warnings).toMatchObject([
    { cause: expect.stringContaining('offline and staff') },
  ]);
  const draft = await learnFromLog(entries, { roles: ['staff'] });
  expect([allows(draft), draft.warnings]).toEqual([{ staff: ['Query.me', 'User.id'] }, []]);
});

test("a draft from a proxy's audit log lets the same requests through, and no others", async () => {
  const data = { products: [], orders: [] };
  const requests = [
    ['{ products { price { __typename } } }', { claims: null }],
    [
      'query ($s: Status) { orders(status: $s) { id } }',
      { claims: { roles: ['buyer'] }, variables: { s: 'OPEN' } },
    ],
    [
      '{ node(id: 1) { ... on User { name } } __schema { description } }',
      { claims: { roles: ['clerk'] } },
    ],
  ];
  const audited = await startProxy({ sdl: SDL, data, policy: { version: 1, onHidden: 'audit' } });
  for (const request of requests) {
    await audited.send(...request);
  }
  const usages = new UsageTable();
  for (const entry of audited.logs) {
    usages.addLogLine(`scrim-1  | ${JSON.stringify(entry)}`);
  }

  const { text } = await learnPolicy(usages.all, schemaOf(SDL));
  const enforced = await startProxy({ sdl: SDL, data, policy: text });
  for (const request of requests) {
    expect((await enforced.send(...request)).body.errors).toBeUndefined();
  }
  expect((await enforced.send('{ orders { id } }', { claims: { roles: ['clerk'] } })).status).toBe(
    400,
  );
});

test("every operation on GitHub's schema passes under the draft, for its role alone and with the others", async () => {
  const github = githubSchema();
  const { schema } = github;
  const dice = fc.sample(fc.noBias(fc.nat()), { seed: 5, numRuns: 20_000 });
  const pick = (items) => items[dice.pop() % items.length];

  function operation(root) {
    const variables = [];
    const field = (type, depth) => {
      const { name, args, type: result } = pick(Object.values(type.getFields()));
      const given = args
        .filter(isRequiredArgument)
        .map((arg) => `${arg.name}: $v${variables.push(arg.type)}`);
      const named = getNamedType(result);
      const below = isCompositeType(named) ? selections(named, depth + 1) : '';
      return `f${dice.length}: ${name}${given.length > 0 ? `(${given})` : ''} ${below}`;
    };
    const selections = (type, depth) => {
      const parts = Array.from({ length: depth > 3 ? 0 : pick([0, 1, 2, 3]) }, () => {
        const object = isAbstractType(type) ? pick(schema.getPossibleTypes(type)) : type;
        const narrowed = pick([object, object, ...object.getInterfaces()]);
        const isDirect = 'getFields' in type && pick([true, false]);
        return isDirect
          ? field(type, depth)
          : `... on ${narrowed} ${selections(narrowed, depth + 1)}`;
      });
      return `{ ${parts.join(' ') || '__typename'} }`;
    };
    const body = field(schema.getRootType(root), 0);
    const declared = variables.map((type, at) => `$v${at + 1}: ${type}`);
    return `${root} ${declared.length > 0 ? `(${declared})` : ''} { ${body} }`;
  }

  const roles = ['a', 'b', 'c', 'd', 'e', 'f'];
  const queries = roles.map((_, at) =>
    Array.from({ length: 3 + 12 * at }, () => operation(pick(['query', 'query', 'mutation']))),
  );
  const draft = await learn(
    Object.fromEntries(roles.map((role, at) => [role, queries[at].join('\n')])),
    github,
  );
  expect(draft.warnings.filter(({ cause }) => !cause.includes('only to reach a type'))).toEqual([]);

  const inspector = inspect(github, draft.text);
  const errorsFor = (names, texts) => {
    const view = buildView(inspector.visibility(inspector.held(names)));
    return texts.flatMap((text) => validate(view.schema, parse(text)));
  };
  for (const [at, role] of roles.entries()) {
    expect(errorsFor([role], queries[at])).toEqual([]);
  }
  expect(errorsFor(roles, queries.flat())).toEqual([]);
  expect(errorsFor(['a'], queries[1])).not.toEqual([]);
});

test('a used filter brings the field that it mirrors, and a used patch does not', async () => {
  const sdl = `type Query { users(filter: UserFilter): [User] } type Mutation { updateUser(patch: UserPatch): User }
    type User { id: ID email: String password: String } input UserFilter { email: String }
    input UserPatch { password: String }`;
  const user = `query A { users(filter: { email: "a" }) { id } }
    mutation B { updateUser(patch: { password: "b" }) { id } }`;
  const base = policyFile('version: 1\nmirrors: { infer: true }');
  const { text, warnings } = await learn({ user }, schemaOf(sdl), { base });
  expect(parseYaml(text).roles.user.allow).toEqual([
    'Query.users',
    'Mutation.updateUser',
    'User.id',
    'User.email',
  ]);
  expect(warnings.map(({ cause }) => cause)).toEqual([
    expect.stringContaining('user gets User.email only because a filter'),
    expect.stringMatching(/^B is refused.*writes User.password/),
  ]);
});

test('an operation that a fetch or an object decides passes, and the rules are kept', async () => {
  const customer = 'mutation { cancel(id: 1) { id buyer { email } } }';
  const base = policyFile(SHOP_POLICY);
  const { text, warnings } = await learn({ customer }, schemaOf(SHOP_SDL), { base });
  const { objects, guards } = parseYaml(SHOP_POLICY);
  expect(parseYaml(text)).toMatchObject({ objects, guards });
  expect(warnings).toEqual([]);
});
