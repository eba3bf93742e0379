import { readFileSync } from 'node:fs';
import { gql } from '@apollo/client';
import { composeServices } from '@apollo/composition';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { file } from '../support/files.ts';
import { token } from '../support/issuer.ts';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { subgraphPolicy } from '../support/subgraphs.ts';
import { pathOf, startNodePeer } from './peer.ts';

const subgraphs = {};
beforeAll(async () => {
  for (const name of ['products', 'reviews', 'shipping']) {
    subgraphs[name] = await startNodePeer('subgraph', name);
  }
});
afterAll(() => Promise.all(Object.values(subgraphs).map((subgraph) => subgraph.stop())));

const sdlOf = (name) => readFileSync(pathOf(`peers/${name}.graphql`), 'utf8');

async function startGateway(urls = {}) {
  const services = Object.entries(subgraphs).map(([name, { url }]) => ({
    name,
    url: urls[name] ?? url,
    typeDefs: gql(sdlOf(name)),
  }));
  const { supergraphSdl, errors } = composeServices(services);
  expect(errors).toBeUndefined();
  const gateway = await startNodePeer('gateway', file('supergraph.graphql', supergraphSdl));
  onTestFinished(() => gateway.stop());
  return { gateway, supergraphSdl };
}

const JOINED = '{ reviews { product { name cost } } }';
const JOINED_DATA = {
  reviews: [{ product: { name: 'Desk', cost: 70 } }, { product: { name: 'Lamp', cost: 4 } }],
};

describe('in front of Apollo Gateway', () => {
  test('a query across subgraphs runs for the callers who see its fields', async () => {
    const { gateway } = await startGateway();
    const proxy = await startProxy({ upstream: gateway, policy: hide('Product.cost') });
    expect((await proxy.send(JOINED, { claims: ADMIN })).body).toEqual({ data: JOINED_DATA });
    expect((await proxy.send(JOINED)).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  test("the supergraph's tags hide fields, and nothing of its machinery shows", async () => {
    const { gateway, supergraphSdl } = await startGateway();
    const proxy = await startProxy({
      upstream: gateway,
      sdl: supergraphSdl,
      policy: hide('tag:internal'),
    });
    expect((await proxy.send(JOINED, { claims: ADMIN })).body).toEqual({ data: JOINED_DATA });
    expect((await proxy.send(JOINED)).code).toBe('GRAPHQL_VALIDATION_FAILED');
    const query = '{ __schema { directives { name } types { name fields { name } } } }';
    const { text } = await proxy.send(query, { claims: ADMIN });
    expect(text).toContain('"cost"');
    expect(text).not.toMatch(/join__|link|warehouse|"tag"|inaccessible/);
  });
});

describe.each([
  ['introspected', undefined, ['Product.cost', 'Supplier']],
  ['read from its SDL', sdlOf('products'), ['tag:internal']],
])('in front of an Apollo Server subgraph, %s', (_, sdl, hidden) => {
  const roles = { everyone: { allow: ['*', 'Query._entities', 'Query._service'] } };
  const start = (policy = { ...hide(...hidden), roles }) =>
    startProxy({ upstream: subgraphs.products, sdl, policy });
  const entities = (proxy, representations, claims) =>
    proxy.send(
      'query ($representations: [_Any!]!) { _entities(representations: $representations) { __typename ... on Product { name } } }',
      {
        variables: { representations },
        claims,
      },
    );
  const product = (id) => ({ __typename: 'Product', id });

  test('"*" opens neither _service nor _entities', async () => {
    const proxy = await start(ALLOW_ALL);
    expect((await proxy.send('{ _service { sdl } }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
    expect((await entities(proxy, [product('1')])).code).toBe('GRAPHQL_VALIDATION_FAILED');
  });

  test("_service gives the caller's view", async () => {
    const proxy = await start();
    const sdlFor = async (claims) =>
      (await proxy.send('{ _service { sdl } }', { claims })).data._service.sdl;
    expect(await sdlFor(ADMIN)).toMatch(/cost: Int.*type Supplier/s);
    expect(await sdlFor({})).toContain('type Product');
    expect(await sdlFor({})).not.toMatch(/cost|Supplier/);
  });

  test('_entities keeps its positions', async () => {
    const { data } = await entities(await start(), ['2', '9', '1'].map(product));
    expect(data._entities.map((entity) => entity?.name)).toEqual(['Desk', undefined, 'Lamp']);
  });

  test('a representation of a hidden type or field is refused as an unknown one is', async () => {
    const proxy = await start();
    const refusal = async (representation) => (await entities(proxy, [representation])).text;
    const supplier = { __typename: 'Supplier', id: '1' };
    expect(await refusal(supplier)).toBe(
      (await refusal({ ...supplier, __typename: 'Nobody' })).replace('Nobody', 'Supplier'),
    );
    expect(await refusal({ ...product('1'), cost: 1 })).toBe(
      (await refusal({ ...product('1'), nil: 1 })).replace('nil', 'cost'),
    );
    expect((await entities(proxy, [supplier], ADMIN)).data).toEqual({
      _entities: [{ __typename: 'Supplier' }],
    });
  });

  test('Apollo Gateway resolves entities through scrim, as far as its caller may', async () => {
    const { gateway } = await startGateway({ products: (await start()).url });
    expect((await send(gateway.url, { query: JOINED, claims: ADMIN })).body).toEqual({
      data: JOINED_DATA,
    });
    const refused = await send(gateway.url, { query: JOINED });
    expect(refused.data.reviews).toEqual(Array(2).fill({ product: { name: null, cost: null } }));
    expect(refused.text).toContain('GRAPHQL_VALIDATION_FAILED');
  });
});

describe.each([
  ['introspected', true],
  ['read from their SDL', false],
])('Apollo Gateway composes through scrim, with the subgraphs %s', (_, introspect) => {
  const policy = subgraphPolicy(['Product.cost', 'Review.flagged', 'Supplier']);

  /** Starts a scrim in front of each subgraph, and a gateway that composes with this token. */
  async function gatewayFor(claims) {
    const routed = [];
    for (const [name, upstream] of Object.entries(subgraphs)) {
      const { url } = await startProxy({ upstream, sdl: sdlOf(name), introspect, policy });
      routed.push({ name, url });
    }
    const introspectionHeaders = { authorization: `Bearer ${await token(claims)}` };
    const options = file('compose.json', { subgraphs: routed, introspectionHeaders });
    const gateway = await startNodePeer('gateway', options);
    onTestFinished(() => gateway.stop());
    return (query, caller = claims) => send(gateway.url, { query, claims: caller });
  }

  async function typesOf(ask) {
    const { data } = await ask('{ __schema { types { name kind fields { name } } } }');
    const types = data.__schema.types.filter(
      ({ name, kind }) => kind === 'OBJECT' && !name.startsWith('__'),
    );
    return Object.fromEntries(
      types.map(({ name, fields }) => [name, fields.map((field) => field.name).sort()]),
    );
  }

  test("an admin's supergraph has all but what is inaccessible", async () => {
    const ask = await gatewayFor(ADMIN);
    expect(await typesOf(ask)).toEqual({
      Query: ['products', 'reviews'],
      Product: ['cost', 'days', 'id', 'insurance', 'name'],
      Review: ['flagged', 'product', 'stars'],
      Supplier: ['id', 'name'],
    });
    const query = '{ reviews { flagged product { name insurance } } }';
    expect((await ask(query)).body).toEqual({
      data: {
        reviews: [
          { flagged: false, product: { name: 'Desk', insurance: 35 } },
          { flagged: false, product: { name: 'Lamp', insurance: 2 } },
        ],
      },
    });
    // scrim still judges each request by its own token.
    const refused = await ask(query, {});
    expect([refused.data, refused.code]).toEqual([null, 'GRAPHQL_VALIDATION_FAILED']);
  });

  test("a customer's supergraph lacks what is hidden, and what requires that", async () => {
    const ask = await gatewayFor({});
    expect(await typesOf(ask)).toEqual({
      Query: ['products', 'reviews'],
      Product: ['days', 'id', 'name'],
      Review: ['product', 'stars'],
    });
    expect((await ask('{ reviews { stars product { name days } } }')).body).toEqual({
      data: {
        reviews: [
          { stars: 5, product: { name: 'Desk', days: 3 } },
          { stars: 5, product: { name: 'Lamp', days: 2 } },
        ],
      },
    });
    const hidden = await ask('{ products { cost } }');
    const unknown = await ask('{ products { zzzz } }');
    expect(hidden.text).toBe(unknown.text.replace('zzzz', 'cost'));
  });
});

test("Apollo Gateway gets from an interface object to the interface's subgraph", async () => {
  const routed = [];
  for (const name of ['media', 'charts']) {
    const upstream = await startNodePeer('subgraph', name);
    onTestFinished(() => upstream.stop());
    const { url } = await startProxy({ upstream, policy: subgraphPolicy() });
    routed.push({ name, url });
  }
  const introspectionHeaders = { authorization: `Bearer ${await token({})}` };
  const options = file('compose.json', { subgraphs: routed, introspectionHeaders });
  const gateway = await startNodePeer('gateway', options);
  onTestFinished(() => gateway.stop());
  const { body } = await send(gateway.url, { query: '{ top { __typename rank title } }' });
  expect(body).toEqual({
    data: {
      top: [
        { __typename: 'Book', rank: 1, title: 'Title 1' },
        { __typename: 'Film', rank: 2, title: 'Title 2' },
      ],
    },
  });
});
