/** The command, in a heap that each of these loads would fill several times over. */
import { setTimeout as sleep } from 'node:timers/promises';
import { expect, test } from 'vitest';
import { deployment, serve } from '../support/cli.ts';
import { hide } from '../support/policies.ts';
import { startUpstream } from '../support/upstream.ts';

const SDL = 'scalar Json enum State { OPEN HELD } type Query { states(json: Json): [State] }';
const QUERY = 'query($json: Json) { states(json: $json) }';
const list = (count, item) => `[${Array(count).fill(item)}]`;

test.each([
  ['bodies of empty objects', 8, list(600_000, '{}'), '[]'],
  ['a body of objects with an index as their key', 1, list(100_000, '{"1000":1}'), '[]'],
  ['large responses', 8, '1', list(3_000_000, '"OPEN"')],
])('it lives through %s, and serves some', async (_, count, json, states) => {
  const upstream = await startUpstream(SDL);
  const body = Buffer.from(`{"data":{"states":${states}}}`);
  upstream.respond = async (_, response) => {
    upstream.calls.splice(0);
    await sleep(300);
    response.setHeader('content-type', 'application/json').end(body);
  };
  const folder = deployment({ upstream, sdl: SDL, policy: hide('State.HELD') });
  const { url } = await serve(folder, { env: { NODE_OPTIONS: '--max-old-space-size=256' } });
  async function ask() {
    const response = await fetch(url, {
      method: 'POST',
      headers: { 'content-type': 'application/json' },
      body: `{"query":"${QUERY}","variables":{"json":${json}}}`,
    });
    await response.arrayBuffer();
    return response.status;
  }
  const statuses = await Promise.all(Array.from({ length: count }, ask));
  expect(statuses.filter((status) => status !== 503)).toContain(200);
  expect(statuses.filter((status) => status !== 503 && status !== 200)).toEqual([]);
  expect(await ask()).toBe(200);
});
