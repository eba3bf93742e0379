/** Where a property does not hold as it is worded. SECURITY.md lists the same cases. */
import { GraphQLError } from 'graphql';
import { describe, expect, test } from 'vitest';
import { startCanned } from '../support/canned.ts';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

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

test('under a rule on objects, an error with neither data nor a path passes', async () => {
  const { send, reply } = await startCanned({
    sdl: 'type Order { buyer: ID! } type Query { order: Order! }',
    policy: { ...ALLOW_ALL, objects: { Order: 'self.buyer == claims.sub' } },
  });
  const body = { errors: [{ message: "Bob's order is broken." }] };
  reply(body);
  expect((await send('{ order { buyer } }')).body).toEqual(body);
});

describe('in front of an upstream that fails', () => {
  const sdl = `
    scalar Day
    input Filter { name: String day: Day until: Day shop: ID }
    type Query { find(where: Filter): Int on(day: Day): Int }`;
  const PRESET = { ...ALLOW_ALL, presets: { 'Filter.shop': { value: 'north7' } } };
  const POLICIES = [PRESET, hide('Filter.shop')];
  const messagesOf = ({ body }) => body.errors?.map(({ message }) => message);

  /** Gives the messages that a caller gets with the preset, and those without it. */
  async function messagesFor(query, { variables, served = sdl, find = 1, Thrown = Error } = {}) {
    const upstream = await startUpstream(served, { find });
    const day = upstream.schema.getType('Day');
    day.parseValue = (value) => {
      if (value !== 'today') {
        throw new Thrown(`No ${value}.`);
      }
      return value;
    };
    day.parseLiteral = ({ value }) => day.parseValue(value);
    const messages = [];
    for (const policy of POLICIES) {
      const { send } = await startProxy({ sdl, upstream, policy });
      messages.push(messagesOf(await send(query, { variables })));
    }
    return messages;
  }
  const invalid = (value) => `The document has an invalid value: No ${value}.`;
  const REJECTED = 'The upstream rejected the request.';

  test("a scalar's bare refusal of a literal gets scrim's words only beside a preset", async () => {
    const messages = await messagesFor('{ find(where: {day: "x"}) }', { Thrown: GraphQLError });
    expect(messages).toEqual([[invalid('x')], ['No x.']]);
  });

  test('of several refused values, one beside a preset is reported later', async () => {
    const messages = await messagesFor('{ find(where: {day: "x"}) on(day: "y") }');
    expect(messages).toEqual([[invalid('y')], [invalid('x'), invalid('y')]]);
  });

  test('beside a preset, the upstream does not see a default that is not used', async () => {
    const query = 'query($day: Day = "x") { find(where: {day: $day}) }';
    const messages = await messagesFor(query, { variables: { day: 'today' } });
    expect(messages).toEqual([undefined, [invalid('x')]]);
  });

  test('drift in what a preset adds fails a request that does not name it', async () => {
    const messages = await messagesFor('{ find }', { served: sdl.replace('shop', 'store') });
    expect(messages).toEqual([[REJECTED], undefined]);
  });

  test("an error that quotes a preset's value is masked", async () => {
    const find = ({ where }) => new Error(`No ${where?.shop ?? 'shop'}.`);
    const messages = await messagesFor('{ find }', { find });
    expect(messages).toEqual([['The upstream reported an error.'], ['No shop.']]);
  });

  test('a caller whose request has that value sees it quoted', async () => {
    const find = ({ where }) => new Error(`No ${where.shop ?? 'shop'}.`);
    const messages = await messagesFor('{ find(where: {name: "north7"}) }', { find });
    expect(messages).toEqual([['No north7.'], ['No shop.']]);
  });

  test("a resolver's error that reads like one of validation is replaced", async () => {
    const find = () => new Error('Cannot query field "a" on type "B".');
    expect(await messagesFor('{ find }', { find })).toEqual([[REJECTED], [REJECTED]]);
  });

  test("graphql-java does not tell which of two values in a preset's argument it refuses", async () => {
    const query = 'query($day: Day) { find(where: {day: $day, until: "today"}) }';
    const messages = [];
    for (const policy of POLICIES) {
      const { send, reply } = await startCanned({ sdl, policy });
      const variable = policy === PRESET ? '_scrim_0' : 'day';
      reply({ errors: [{ message: `Variable '${variable}' has an invalid value: No x.` }] });
      messages.push(messagesOf(await send(query, { variables: { day: 'x' } })));
    }
    expect(messages).toEqual([[invalid('x')], ['Variable "$day" got an invalid value: No x.']]);
  });

  test('graphql-java gives a reason for a refused default only beside a preset', async () => {
    const written = [
      "Variable '_scrim_0' has an invalid value: No x.",
      "Validation error (BadValueForDefaultArg) : Bad default value 'StringValue{value='x'}' for type 'Day'",
    ];
    const texts = [];
    for (const [at, policy] of POLICIES.entries()) {
      const { send, reply } = await startCanned({ sdl, policy });
      reply({ errors: [{ message: written[at] }] });
      texts.push((await send('query($day: Day = "x") { find(where: {day: $day}) }')).text);
    }
    expect(texts.map((text) => text.includes('No x.'))).toEqual([true, false]);
  });
});
