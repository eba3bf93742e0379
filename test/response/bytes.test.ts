/** The filter edits only what it must, and takes only JSON. */
import { describe, expect, test } from 'vitest';
import { deployment, serve } from '../support/cli.ts';
import { hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

const sdl = `type Query { rows: [Row!]  item: Item  top: Stage!  text: String  at(day: Day): Int }  scalar Day
  type Row { stage: Stage  sure: Stage!  xs: [Float]  stock: Int }  enum Stage { OPEN HELD }
  interface Item { next: Item }  type Post implements Item { next: Item }  type Memo implements Item { next: Item }`;
const policy = { ...hide('Stage.HELD', 'Memo'), guards: { 'Row.stock': 'false' } };

const respondWith =
  (body, type = 'application/json') =>
  (_, response) =>
    response.setHeader('content-type', type).end(body);

async function through(query, body, { type, config, ...more } = {}) {
  const { send, upstream, logs } = await startProxy({ sdl, policy, config, ...more });
  upstream.respond = respondWith(body, type);
  return { ...(await send(query)), logs };
}

test.each([
  [
    'spaces, digits and the order of keys',
    '{ rows { stage xs } }',
    '{"data": {"rows": [{"xs": [10.0, 1E3], "stage": "HELD"}]}}\n',
    '{"data": {"rows": [{"xs": [10.0, 1E3], "stage": null}]}}\n',
  ],
  [
    'escapes in keys and names',
    '{ rows { stage } }',
    '{"d\\u0061ta":{"rows":[{"st\\u0061ge":"H\\u0045LD"},{"stage":"\\u004fPEN"}]}}',
    '{"d\\u0061ta":{"rows":[{"st\\u0061ge":null},{"stage":"\\u004fPEN"}]}}',
  ],
  [
    'the indentation around the type that scrim asked for',
    '{ item { next { next { __typename } } } }',
    '{"data": {"item": {\n  "next": {\n    "_scrim_type": "Post",\n    "next": null\n  },\n  "_scrim_type": "Post"\n}}}',
    '{"data": {"item": {\n  "next": {\n    "next": null\n  }\n}}}',
  ],
  [
    "an error's own spaces and digits",
    '{ text }',
    '{"errors": [{"message": "No", "locations": [{"line": 1}], "path": ["text"], "extensions": {"n": 1.10}}], "data": {"text": null}}',
    '{"errors": [{"message": "No", "path": ["text"], "extensions": {"n": 1.10}}], "data": {"text": null}}',
  ],
  [
    'keys of its own beside the data',
    '{ top }',
    '{"took": 3, "data": {"top": "OPEN"}, "errors": null}',
    '{"took": 3, "data": {"top": "OPEN"}, "errors": null}',
  ],
  [
    'nothing else when a value is withheld',
    '{ rows { stage } }',
    '{"debug":"HELD","errors":[{"message":"HELD","path":["rows","0","stage"]}],"data":{"rows":[{"stage":"HELD"}]},"extensions":{"a":"HELD"}}',
    '{"data":{"rows":[{"stage":null}]}}',
  ],
])('it keeps %s', async (_, query, body, expected) => {
  expect((await through(query, body)).text).toBe(expected);
});

test.each([false, true])(
  'a withheld non-null value looks like a null from graphql-js (maskErrors: %s)',
  async (maskErrors) => {
    async function textFor(top) {
      const { send } = await startProxy({ sdl, policy, data: { top }, config: { maskErrors } });
      return (await send('{ top }')).text;
    }
    expect(await textFor('HELD')).toBe(await textFor(null));
  },
);

describe.each(['{ text }', '{ text top }'])('what is not JSON is a 502, for %s', (query) => {
  test.each([
    ['cut short', '{"data":{"text":"secret"}', 'is cut short at byte 25'],
    ['text after it', '{"data":{"text":"x"}}<b>secret</b>{}', 'has text after its JSON at byte 21'],
    ["Python's NaN", '{"data":{"text":NaN}}', 'is not JSON at byte 16'],
    ['a raw line break', '{"data":{"text":"secret\n"}}', 'is not JSON at byte 23'],
    ['endless nesting', `{"data":{"text":${'['.repeat(5000)}`, 'nests too deeply'],
  ])('%s', async (_, body, cause) => {
    const { status, text, logs } = await through(query, body);
    expect(status).toBe(502);
    expect(logs.at(-1).cause).toContain(cause);
    expect(text + JSON.stringify(logs)).not.toContain('secret');
  });
});

describe('under maskErrors', () => {
  const config = { maskErrors: true };
  const large = 'x'.repeat(100_000);

  test.each(['x', large])('only the data leaves (%#)', async (text) => {
    const body = JSON.stringify({ data: { text }, debug: { sql: 'secret' }, errors: 'secret' });
    expect((await through('{ text }', body, { config })).body).toEqual({ data: { text } });
  });

  test('text after a large response is a 502', async () => {
    const body = `{"data":{"text":"${large}"}} secret.php {}`;
    expect((await through('{ text }', body, { config })).status).toBe(502);
  });
});

describe('a declared charset', () => {
  const json = '{"data":{"text":"café"}}';
  test.each([
    ['ISO-8859-1', Buffer.from(json, 'latin1')],
    ['"utf-16le"', Buffer.from(json, 'utf16le')],
    ['UTF-16', Buffer.from(`\ufeff${json}`, 'utf16le').swap16()],
    ['utf-8', Buffer.from(`\ufeff${json}`)],
  ])('%s is decoded', async (charset, body) => {
    const type = `application/json; charset=${charset}`;
    expect((await through('{ text }', body, { type })).text).toBe(json);
  });

  test('that is unknown is a 502, which the log explains', async () => {
    const { status, logs } = await through('{ text }', json, {
      type: 'application/json;charset=x',
    });
    expect([status, logs.at(-1).cause]).toEqual([502, expect.stringContaining('charset=x')]);
  });
});

describe('what scrim adds', () => {
  const rows = (count) => JSON.stringify({ data: { rows: Array(count).fill({}) } });

  test('has at most 100 errors, and one that says so', async () => {
    const { body } = await through('{ rows { stock } }', rows(500));
    expect(body.data.rows).toEqual(Array(500).fill({ stock: null }));
    expect(body.errors).toHaveLength(101);
    expect(body.errors.at(-1).message).toContain('left out');
  });

  test('is nothing for an object that a denied field makes null', async () => {
    const guards = { 'Row.sure': 'false' };
    const { data } = await through(`{ rows { ${'k'.repeat(5000)}: sure } }`, rows(5000), {
      policy: { ...policy, guards },
    });
    expect(data).toEqual({ rows: null });
  });

  test('has a limit that tells nothing of the size of a withheld value', async () => {
    const query = `{ top rows { __${'k'.repeat(100_000)}: xs } }`;
    const bodyWith = (top) =>
      JSON.stringify({ data: { top, rows: Array(100).fill({ _scrim_n0: [] }) } });
    const [hidden, shown] = [
      await through(query, bodyWith('HELD')),
      await through(query, bodyWith(null)),
    ];
    expect([hidden.code, hidden.text]).toEqual(['LIMIT_EXCEEDED', shown.text]);
  });

  test('has a limit on its bytes', async () => {
    const aliases = Array.from({ length: 1000 }, (_, at) => `x${at}: stock`).join(' ');
    const { body } = await through(`{ rows { ${aliases} } }`, rows(1000));
    expect(body.errors[0].extensions).toMatchObject({
      code: 'LIMIT_EXCEEDED',
      limit: 'addedBytes',
    });
  });
});

test("a hidden field's scalar does not change the refusal that follows the upstream's", async () => {
  const nullify = { ...hide('Query.at'), onHidden: 'nullify' };
  const rejected =
    '{"errors":[{"message":"No","extensions":{"code":"GRAPHQL_VALIDATION_FAILED"}}]}';
  const hidden = await through('{ text at(day: 1) }', rejected, { policy: nullify });
  const unknown = await through('{ text nonesuch(day: 1) }', rejected, { policy: nullify });
  expect([hidden.status, hidden.text]).toEqual([502, unknown.text]);
});

test('20 MB of floats, withheld values and errors fit a heap of 128 MB', async () => {
  const list = (count, item) => Array(count).fill(item).join();
  const row = (stage) => `{"stage":${stage},"xs":[${list(12, '10.0')}]}`;
  const errors = list(50_000, '{"message":"No","path":["rows",7,"xs"],"extensions":{"n":10.0}}');
  const bodyWith = (stage) =>
    `{"data":{"rows":[${list(200_000, row(stage))}]},"errors":[${errors}]}`;
  const upstream = await startUpstream(sdl);
  upstream.respond = respondWith(bodyWith('"HELD"'));
  const env = { NODE_OPTIONS: '--max-old-space-size=128' };
  const { send } = await serve(deployment({ upstream, sdl, policy }), { env });
  expect((await send('{ rows { stage xs } }')).text === bodyWith('null')).toBe(true);
});
