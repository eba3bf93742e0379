import { readFileSync } from 'node:fs';
import { gql } from '@apollo/client';
import { composeServices } from '@apollo/composition';
import { afterAll, beforeAll, describe, expect, onTestFinished, test } from 'vitest';
import { file } from '../support/files.ts';
import { ADMIN, ALLOW_ALL, hide } from '../support/policies.ts';
import { send, startProxy } from '../support/proxy.ts';
import { pathOf, startNodePeer } from './peer.ts';

const subgraphs = {};
beforeAll(async () => {
  for (const name of ['products', 'reviews']) {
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
