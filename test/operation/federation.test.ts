import { describe, expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import { FEDERATION_URL, startSubgraph, subgraphPolicy } from '../support/subgraphs.ts';

const sdl = `scalar _Any union _Entity = User | Audit type _Service { sdl: String }
  type Query { _service: _Service! _entities(representations: [_Any!]!): [_Entity]! }
  type User { id: ID wage: Int org: Org tier: Tier } type Org { id: ID taxId: ID } type Audit { id: ID } enum Tier { FREE SECRET }`;
const policy = {
  version: 1,
  roles: { everyone: { allow: ['*', 'Query._service', 'Query._entities'] } },
  restrict: { 'User.wage': [], 'Org.taxId': [], Audit: [], 'Tier.SECRET': [] },
};
const ENTITIES = 'query ($r: [_Any!]!) { _entities(representations: $r) { ... on User { id } } }';

test("_service gives the view's SDL, without the upstream", async () => {
  const { send, upstream } = await startProxy({ sdl, policy });
  const { data } = await send('{ _service { sdl } }');
  expect(data._service.sdl).toContain('type User {\n  id: ID\n  org: Org\n  tier: Tier\n}');
  expect(data._service.sdl).not.toMatch(/wage|taxId|Audit|SECRET/);
  expect(upstream.calls).toEqual([]);
});

test('_entities keeps its positions', async () => {
  const user = { __typename: 'User', id: '1', org: { id: '2' }, tier: 'FREE' };
  const { send } = await startProxy({
    sdl,
    policy,
    data: { _entities: [{ __typename: 'Audit' }, user] },
  });
  expect((await send(ENTITIES, { variables: { r: [user, user] } })).body).toEqual({
    data: { _entities: [null, { id: '1' }] },
  });
});

test.each([
  ['Audit', (name) => ({ __typename: name, id: '1' })],
  ['wage', (name) => ({ __typename: 'User', [name]: 1 })],
  ['taxId', (name) => ({ __typename: 'User', org: { [name]: 1 } })],
  ['SECRET', (name) => ({ __typename: 'User', tier: name })],
])(
  'a representation with %s is refused like one with an unknown name',
  async (hidden, representation) => {
    const { send, upstream } = await startProxy({ sdl, policy });
    const [real, twin] = await Promise.all(
      [hidden, 'Nonesuch'].map((name) =>
        send(ENTITIES, { variables: { r: [representation(name)] } }),
      ),
    );
    expect([real.code, real.text.replace(hidden, 'Nonesuch'), upstream.calls]).toEqual([
      'BAD_USER_INPUT',
      twin.text,
      [],
    ]);
  },
);

test('a literal representation is checked too', async () => {
  const { send } = await startProxy({ sdl, policy });
  expect(
    (await send('{ _entities(representations: { __typename: "Audit" }) { __typename } }')).code,
  ).toBe('BAD_USER_INPUT');
});

test.each(['Query._service', '_Service.sdl'])(
  'a guard on %s holds, also after another caller was served',
  async (guarded) => {
    const guards = { [guarded]: '"router" in roles' };
    const { send, upstream } = await startProxy({ sdl, policy: { ...policy, guards } });
    const allowed = await send('{ _service { sdl } }', { claims: { roles: ['router'] } });
    expect(allowed.data._service.sdl).toContain('type User');
    const denied = await send('{ _service { sdl } }');
    expect([denied.code, denied.data, upstream.calls]).toEqual(['FORBIDDEN', null, []]);
  },
);

test("an interface of Query is no way around the checks of federation's fields", async () => {
  const fields = '_service: _Service! _entities(representations: [_Any!]!): [_Entity]!';
  const { send, upstream } = await startProxy({
    sdl: `${sdl} interface Subgraph { ${fields} } extend type Query implements Subgraph`,
    policy,
  });
  const service = await send('{ ... on Subgraph { _service { sdl } } }');
  expect(service.data._service.sdl).not.toContain('wage');
  const entities = await send(
    '{ ... on Subgraph { _entities(representations: { __typename: "Audit" }) { __typename } } }',
  );
  expect([entities.code, upstream.calls]).toEqual(['BAD_USER_INPUT', []]);
});

describe('a representation that names an interface, as @interfaceObject leads to', () => {
  const media = `type Query { media: Media other: Other } interface Other { id: ID }
    interface Media @key(fields: "id") { id: ID owner: ID }
    type Book implements Media & Other @key(fields: "id") { id: ID owner: ID }
    type Film implements Media @key(fields: "id") { id: ID owner: ID }`;
  const query = 'query ($r: [_Any!]!) { _entities(representations: $r) { ... on Media { id } } }';

  async function ask(representations, more) {
    const upstream = await startSubgraph(media);
    upstream.schema.getQueryType().getFields()._entities.resolve = (_source, args) =>
      args.representations.map(({ id }) => ({ __typename: id === '1' ? 'Book' : 'Film', id }));
    const policy = { ...subgraphPolicy(['Film']), ...more };
    const proxy = await startProxy({ upstream, sdl: media, policy });
    return proxy.send(query, { variables: { r: representations } });
  }

  test('passes if the interface has a key, and a hidden implementer is null', async () => {
    const { body } = await ask(['1', '2'].map((id) => ({ __typename: 'Media', id })));
    expect(body).toEqual({ data: { _entities: [{ id: '1' }, null] } });
  });

  test('is refused if the interface has no key', async () => {
    expect((await ask([{ __typename: 'Other', id: '1' }])).code).toBe('BAD_USER_INPUT');
  });

  test("may have only its key where a condition reads an implementer's fields", async () => {
    const objects = { Book: 'self.owner == claims.sub' };
    const forged = { __typename: 'Media', id: '1', owner: 'me' };
    expect((await ask([forged], { objects })).code).toBe('FORBIDDEN');
  });
});

describe.each([
  ['is introspected', 'Order @key(fields: "shop id")', '"@key"', true],
  ['renames @key', 'Order @id(fields: "shop id")', '{ name: "@key", as: "@id" }', false],
  ['has braces in its key', 'Order @key(fields: "{ shop id }")', '"@key"', false],
])('under a rule on self, in a subgraph that %s', (_case, type, imported, isIntrospected) => {
  const typeDefs = `extend schema @link(url: "${FEDERATION_URL}", import: [${imported}])
    type Query { order: Order } type ${type} { shop: ID id: ID owner: ID }`;
  const query = 'query ($r: [_Any!]!) { _entities(representations: $r) { ... on Order { id } } }';

  async function ask(fields) {
    const upstream = await startSubgraph(typeDefs.replace('@id(', '@key('));
    upstream.schema.getQueryType().getFields()._entities.resolve = (_source, args) =>
      args.representations.map((given) => ({ owner: 'u1', ...given }));
    const policy = { ...subgraphPolicy(), objects: { Order: 'self.owner == claims.sub' } };
    const proxy = await startProxy({ upstream, policy, ...(!isIntrospected && { sdl: typeDefs }) });
    const r = [{ __typename: 'Order', ...fields }];
    return proxy.send(query, { claims: { sub: 'u1' }, variables: { r } });
  }

  test('the key that _service prints passes', async () => {
    expect((await ask({ shop: 's', id: '1' })).body).toEqual({
      data: { _entities: [{ id: '1' }] },
    });
  });

  test('a single field that is no key is refused', async () => {
    expect((await ask({ owner: 'u1' })).code).toBe('FORBIDDEN');
  });
});
