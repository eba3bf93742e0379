/** Where a property does not hold as it is worded. SECURITY.md lists the same cases. */
import { expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const FILTERS = `
  input Range { min: Int tenant: ID }
  input Filter { range: Range tenant: ID }
  type Query { one(where: Filter): String  all(where: [Range!]): String }`;
const echo = ({ where }) => JSON.stringify(where);
const withPresets = (presets) =>
  startProxy({ sdl: FILTERS, data: { one: echo, all: echo }, policy: { ...ALLOW_ALL, presets } });

test('a preset that cannot be filled in refuses a valid request, and names no input', async () => {
  const { send } = await withPresets({ 'Filter.tenant': { claim: 'tenant' } });
  const { status, text } = await send('{ one }');
  expect(status).toBe(403);
  expect(text).not.toMatch(/tenant|Filter|where/);
});

test('copies for presets have a budget, which a request without presets does not meet', async () => {
  const query = `query($w: ID) { ${[...'abcde'].map((key, at) => `${key}: one(where: {range: {min: ${at}}, tenant: $w})`).join(' ')} }`;
  const ask = async (presets) => {
    const { send, upstream } = await withPresets(presets);
    upstream.respond = (_, response) =>
      response.setHeader('content-type', 'application/json').end('{"data":{}}');
    return (await send(query, { variables: { w: 'x'.repeat(1_000_000) } })).body;
  };
  expect(await ask({})).toEqual({ data: {} });
  expect((await ask({ 'Range.tenant': { claim: 'sub' } })).errors[0].extensions.limit).toBe(
    'expandedBytes',
  );
});

test('a preset on an input field creates no omitted list or nested input', async () => {
  const { send } = await withPresets({ 'Range.tenant': { claim: 'sub' } });
  expect((await send('{ one(where: {}) all }')).data).toEqual({ one: '{}', all: null });
});

test('where presets meet, the one on an input field wins, and is sent as it is', async () => {
  const { send } = await withPresets({
    'Query.one(where:)': { path: 'range.min', value: 1 },
    'Filter.range': { value: { min: 2 } },
    'Range.tenant': { claim: 'sub' },
  });
  expect((await send('{ one }')).data).toEqual({ one: '{"range":{"min":2}}' });
});

test("an interface's default that an implementer with a preset lacks must be given", async () => {
  const { send } = await startProxy({
    sdl: 'interface Node { size(unit: Int! = 1): Int } type Box implements Node { size(unit: Int!, org: ID): Int } type Query { node: Node }',
    data: { node: { __typename: 'Box', size: 3 } },
    policy: { ...ALLOW_ALL, presets: { 'Box.size(org:)': { claim: 'sub' } } },
  });
  expect((await send('{ node { size } }')).code).toBe('UPSTREAM_FAILED');
  expect((await send('{ node { size(unit: 1) } }')).data).toEqual({ node: { size: 3 } });
});

test('the path of an error that makes a list null counts hidden items', async () => {
  const { send } = await startProxy({
    sdl: 'type Open { id: ID! } type Secret { id: ID! } union Item = Open | Secret type Query { items: [Item!] }',
    data: { items: [{ __typename: 'Secret' }, { __typename: 'Open' }] },
    policy: hide('Secret'),
  });
  const { body } = await send('{ items { ... on Open { id } } }');
  expect(body).toMatchObject({ data: { items: null }, errors: [{ path: ['items', 1, 'id'] }] });
});
