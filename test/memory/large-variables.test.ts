/** Large variables are kept as text while the upstream works. Nothing else may show it. */
import { expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';

const sdl = 'scalar Json input Where { shop: ID json: Json } type Query { a(where: Where): Int }';
const query = 'query($json: Json) { a(where: { json: $json }) }';
const json = `["mine",${Array(20_000).fill('{"n":1.0}')}]`;
const raw = `{"query":"${query}","variables":{"json":${json},"unused":[1]}}`;
const preset = { ...ALLOW_ALL, presets: { 'Where.shop': { value: 'north-7' } } };

test.each([
  ['as they are', ALLOW_ALL],
  ['within a preset', preset],
])('they reach the upstream with every digit, %s', async (_, policy) => {
  const { send, upstream } = await startProxy({ sdl, data: { a: 1 }, policy });
  expect((await send('', { raw })).data).toEqual({ a: 1 });
  expect(upstream.calls[0].text).toContain(json);
  expect(upstream.calls[0].text).not.toContain('unused');
});

test("an error may quote the caller's value, and not the preset's", async () => {
  const { send, upstream } = await startProxy({ sdl, policy: preset });
  const errors = ['No mine.', 'No north-7.'].map((message) => ({ message, path: ['a'] }));
  upstream.respond = (_, response) => response.end(JSON.stringify({ errors, data: { a: null } }));
  const { body } = await send('', { raw });
  expect(body.errors.map(({ message }) => message)).toEqual([
    'No mine.',
    'The upstream reported an error.',
  ]);
});

test('thousands of errors are all filtered', async () => {
  const { send, upstream } = await startProxy({ sdl, policy: preset });
  const errors = Array.from({ length: 5000 }, (_, at) => ({ message: `${at}: north-7` }));
  upstream.respond = (_, response) => response.end(JSON.stringify({ errors, data: { a: null } }));
  const { body, text } = await send('{ a }');
  expect(body.errors).toHaveLength(5000);
  expect(text).not.toContain('north');
});
