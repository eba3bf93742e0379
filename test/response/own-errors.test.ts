/** The upstream's own errors and statuses reach the client. */
import { describe, expect, test } from 'vitest';
import { startCanned } from '../support/canned.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { TRANSPORTS } from '../transport/clients.ts';

const sdl = `
  type Query { a: Int orders(shop: ID, note: String): [Order!] order: Order! }
  type Order { id: ID! buyer: ID }`;
const MASKED = 'The upstream reported an error.';
const taken = { message: 'That name is taken.', extensions: { code: 'constraint-violation' } };

const RESPONSES = [
  ['no data and no path, as Hasura sends', 200, { errors: [taken] }],
  ['null data and no path', 200, { data: null, errors: [taken, { message: 'null', path: ['a'] }] }],
  ['a path and no data, as graphql-php sends', 200, { errors: [{ message: 'No', path: ['a'] }] }],
  ['null data alone', 200, { data: null }],
  [
    'members beside the message',
    200,
    { data: { a: null }, errors: [{ message: 'No', path: ['a'], hint: null, errcode: '23505' }] },
  ],
  ['a null path, as AppSync sends', 200, { errors: [{ message: 'No', path: null, data: null }] }],
  ['extensions beside errors', 400, { errors: [taken], extensions: { requestId: 'r1' } }],
  ['a 401', 401, { errors: [{ message: 'Expired', extensions: { code: 'TOKEN_EXPIRED' } }] }],
  ['a 401 beside data', 401, { data: { a: 1 } }],
  ['a 429 beside data', 429, { data: { a: null }, errors: [{ message: 'Slow', path: ['a'] }] }],
  ['a 500', 500, { errors: [{ message: 'The database is down.' }] }],
  ['a 503 with null data', 503, { data: null, errors: [{ message: 'Back soon.' }] }],
];

test.each(RESPONSES)('%s passes with its status', async (_, status, body) => {
  const { send, reply } = await startCanned({ sdl });
  reply(body, { status });
  const response = await send('{ a }');
  expect([response.status, response.text]).toEqual([status, JSON.stringify(body)]);
  expect(response.headers.has('www-authenticate')).toBe(false);
});

test.each(Object.entries(TRANSPORTS))('each of them passes over %s', async (_, ask) => {
  const { url, reply } = await startCanned({ sdl, config: { batches: true, uploads: true } });
  for (const [, status, body] of RESPONSES) {
    reply(body, { status });
    expect(await ask(url, { query: '{ a }' })).toEqual(body);
  }
});

test.each([
  ['errors', { errors: [taken] }],
  ['an error page', '<h1>No</h1>'],
])('Retry-After and WWW-Authenticate pass beside %s', async (_, body) => {
  const { send, reply } = await startCanned({ sdl });
  const headers = {
    'retry-after': 'Fri, 01 Jan 2100 00:00:00 GMT',
    'www-authenticate': 'Basic realm="shop"',
  };
  reply(body, { status: 401, headers });
  expect(Object.fromEntries((await send('{ a }')).headers)).toMatchObject(headers);
});

test.each([
  [200, 'application/json; charset=utf-8'],
  [400, 'application/graphql-response+json; charset=utf-8'],
])('errors without data and with the status %i have the type %s', async (status, type) => {
  const { send, reply } = await startCanned({ sdl });
  reply({ errors: [taken] }, { status });
  expect((await send('{ a }')).headers.get('content-type')).toBe(type);
});

test.each([
  ['an error page', '<h1>secret</h1>', 200, 502, 'UPSTREAM_FAILED'],
  ["a framework's JSON error", '{"error":"secret"}', 500, 502, 'UPSTREAM_FAILED'],
  ['errors that are texts', '{"errors":["secret"]}', 400, 502, 'UPSTREAM_FAILED'],
  ['an empty list of errors', '{"errors":[],"secret":1}', 200, 502, 'UPSTREAM_FAILED'],
  ['a redirect', '{"errors":[{"message":"secret"}]}', 302, 502, 'UPSTREAM_FAILED'],
  ['a status that does not exist', '{"data":{"a":"secret"}}', 999, 502, 'UPSTREAM_FAILED'],
  ['a refused credential', 'secret', 401, 401, 'UNAUTHENTICATED'],
  ['a refusal', 'secret', 403, 403, 'FORBIDDEN'],
  ['a rate limit', 'secret', 429, 429, 'RATE_LIMITED'],
])("%s is no GraphQL response, and gets scrim's code", async (_, body, status, expected, code) => {
  const { send, reply } = await startCanned({ sdl });
  reply(body, { status });
  const response = await send('{ a }');
  expect([response.status, response.code]).toEqual([expected, code]);
  expect(response.text).not.toContain('secret');
});

test("the log has the upstream's code, and no message that may quote a value", async () => {
  const { send, reply, logs } = await startCanned({ sdl });
  reply({ errors: [{ ...taken, message: 'hunter2 is taken.' }] });
  await send('{ orders(note: "hunter2") { id } }');
  expect(logs.at(-1)).toMatchObject({
    message: 'request refused',
    code: 'UPSTREAM_ERROR',
    upstreamErrors: [{ code: 'constraint-violation' }],
  });
  expect(JSON.stringify(logs)).not.toContain('hunter2');
});

test.each([
  ['a number', '{ orders(shop: 424242) { id } }', 200],
  ['the credential', '{ a }', 403],
])('the log has no message that may quote %s', async (_, query, status) => {
  const { send, reply, logs } = await startCanned({ sdl });
  reply({ errors: [{ message: 'Not for 424242.' }] }, { status });
  await send(query);
  expect(logs.at(-1).upstreamErrors).toEqual([{}]);
});

test.each([
  [200, 200, { errors: [{ message: MASKED }] }],
  [500, 500, { errors: [{ message: MASKED }] }],
  [
    401,
    401,
    {
      errors: [
        {
          message: 'The upstream refused the credential.',
          extensions: { code: 'UNAUTHENTICATED' },
        },
      ],
    },
  ],
])('under maskErrors, nothing of its words leaves with a %i', async (status, expected, body) => {
  const { send, reply } = await startCanned({ sdl, config: { maskErrors: true } });
  reply({ errors: [{ ...taken, hint: 'Try Ann.' }], extensions: { sql: 'x' } }, { status });
  expect(await send('{ a }')).toMatchObject({ status: expected, text: JSON.stringify(body) });
});

test.each([
  ['No field. Did you mean "salary"?', 'No field.'],
  ["No field. Did you mean the enum value 'SALARY' or 'PAY'? Found: 1", 'No field.'],
  ['No field (Did you mean `salary`?)', 'No field'],
  ['Perhaps you meant to reference the column "users.salary".', ''],
  ['Pas de café. Did you mean "salary"?', 'Pas de café.'],
  ['It is paid. Did you mean to return it?', 'It is paid. Did you mean to return it?'],
])('a suggestion is cut from %s', async (text, kept) => {
  const { send, reply } = await startCanned({ sdl });
  const errorWith = (message) => ({ message, hint: message, extensions: { stack: [message, 1] } });
  reply({ errors: [errorWith(text)] });
  expect((await send('{ a }')).body).toEqual({ errors: [errorWith(kept)] });
});

describe('with a preset', () => {
  const policy = { ...ALLOW_ALL, presets: { 'Query.orders(shop:)': { value: 'north-7' } } };
  const ORDERS = '{ orders { id } }';

  test.each([
    [
      'a message that quotes its value is masked, and keeps its code',
      { message: 'Key (shop)=(North-7) is taken.', extensions: { code: 'TAKEN', shop: 'north-7' } },
      { message: MASKED, extensions: { code: 'TAKEN' } },
    ],
    [
      "what quotes scrim's variable goes",
      { message: 'No', detail: 'at $_scrim_0', extensions: { variables: { _scrim_0: true } } },
      { message: 'No', extensions: { variables: {} } },
    ],
    [
      'a key that is its value goes',
      { message: 'No', extensions: { byShop: { 'north-7': 1, south: 2 } } },
      { message: 'No', extensions: { byShop: { south: 2 } } },
    ],
    [
      "gqlgen's path ends before the argument",
      { message: 'No', path: ['orders', 'shop'] },
      { message: 'No', path: ['orders'] },
    ],
    [
      "Hasura's path into the argument goes",
      { message: 'No', extensions: { code: 'x', path: '$.selectionSet.orders.args.shop' } },
      { message: 'No', extensions: { code: 'x' } },
    ],
    [
      "what has its name in a path goes, as in graphql-java's extended validation",
      { message: '/orders/shop is too short', extensions: { code: 'x', at: ['orders', 'shop'] } },
      { message: MASKED, extensions: { code: 'x' } },
    ],
    [
      'a message that has its name in quotes is masked',
      { message: 'null value in column "shop"' },
      { message: MASKED },
    ],
    [
      'a part of its value, or its name as a plain word or key, changes nothing',
      { message: 'No shop in the north, or at north-8.', extensions: { shop: 'closed' } },
      { message: 'No shop in the north, or at north-8.', extensions: { shop: 'closed' } },
    ],
  ])('%s', async (_, error, expected) => {
    const { send, reply } = await startCanned({ sdl, policy });
    reply({ errors: [error] });
    expect((await send(ORDERS)).body).toEqual({ errors: [expected] });
  });

  test.each(['ownerId', 'owner_id'])('the name %s goes wherever it stands', async (name) => {
    const { send, reply } = await startCanned({
      sdl: `input Filter { note: String ${name}: ID } type Query { count(where: Filter): Int }`,
      policy: { ...ALLOW_ALL, presets: { [`Filter.${name}`]: { claim: 'sub' } } },
    });
    const invalid = { note: 'short', [name]: 'short' };
    reply({ errors: [{ message: `${name} is too short`, extensions: { invalid } }] });
    expect((await send('{ count(where: {note: "a"}) }')).body.errors).toEqual([
      { message: MASKED, extensions: { invalid: { note: 'short' } } },
    ]);
  });

  test.each([
    ['a small response', 1],
    ['one that is large enough to pass unread', 2000],
  ])('the extensions of %s lose what quotes it', async (_, rows) => {
    const { send, reply } = await startCanned({ sdl, policy });
    const data = { orders: Array(rows).fill({ id: '1' }) };
    reply({ data, extensions: { ms: 3, sql: "where shop = 'north-7'" } });
    expect((await send(ORDERS)).body).toEqual({ data, extensions: { ms: 3 } });
  });

  test.each([
    ['an escaped literal', '{ orders(note: "\\u006eorth-7") { id } }', {}, 'north-7'],
    ['a header that passes', ORDERS, { headers: { 'accept-language': 'north-7' } }, 'north-7'],
    ['a comment', `${ORDERS} # north-7`, {}, MASKED],
    ['an undeclared variable', ORDERS, { variables: { guess: 'north-7' } }, MASKED],
    ['a header that is dropped', ORDERS, { headers: { 'x-guess': 'north-7' } }, MASKED],
  ])(
    "its value in %s is the caller's only if the upstream gets it",
    async (_, query, more, expected) => {
      const { send, reply } = await startCanned({ sdl, policy });
      reply({ errors: [{ message: 'north-7' }] });
      expect((await send(query, more)).body).toEqual({ errors: [{ message: expected }] });
    },
  );

  test.each(['north-7', 'south-1', 'shop', '_scrim_0', '_scrim_type'])(
    'the guess %s is echoed like any other',
    async (guess) => {
      const { send, reply } = await startCanned({ sdl, policy });
      const body = { errors: [{ message: `No note "${guess}".`, extensions: { guess } }] };
      reply(body);
      const query = 'query($note: String) { orders(note: $note) { id } }';
      expect((await send(query, { variables: { note: guess } })).body).toEqual(body);
    },
  );
});

describe('under a rule on objects', () => {
  const policy = { ...ALLOW_ALL, objects: { Order: { when: 'self.buyer == claims.sub' } } };
  const ofOrder = { message: "Bob's order is broken." };

  test.each([
    ['beneath the object, with no data', { errors: [{ ...ofOrder, path: ['order', 'id'] }] }],
    ['without a path, with null data', { data: null, errors: [ofOrder] }],
    [
      'without a path, beside one beneath the object',
      { data: null, errors: [ofOrder, { message: 'null', path: ['order', 'id'] }] },
    ],
  ])('an error %s is masked', async (_, body) => {
    const { send, reply } = await startCanned({ sdl, policy });
    reply(body);
    const { text } = await send('{ order { id } }');
    expect(text).toContain(MASKED);
    expect(text).not.toContain('Bob');
  });

  test.each([
    ['with no data', 200, { errors: [taken] }],
    ['of the call itself', 200, { data: null, errors: [taken, { message: 'x', path: ['order'] }] }],
    ['with a 401', 401, { data: null, errors: [taken] }],
  ])('an error %s passes', async (_, status, body) => {
    const { send, reply } = await startCanned({ sdl, policy });
    reply(body, { status });
    expect((await send('{ order { id } }')).body).toEqual(body);
  });
});
