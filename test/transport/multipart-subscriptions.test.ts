/** What multipart subscriptions do in their own way. streams.test.ts has what all transports share. */
import { describe, expect, test } from 'vitest';
import { MULTIPART, partsIn, partText } from '../support/parts.ts';
import { bearer, codeOf, partsClient, SUBSCRIPTION_PARTS, watch } from './clients.ts';
import { startLive, TICKS } from './live.ts';

async function post(url, request = TICKS, accept = SUBSCRIPTION_PARTS) {
  const headers = { 'content-type': 'application/json', accept, ...(await bearer()) };
  return fetch(url, { method: 'POST', headers, body: JSON.stringify(request) });
}
const partsOf = async (response) =>
  partsIn(response.headers.get('content-type'), await response.text());

test('each event is a payload, after a first heartbeat', async () => {
  const { url, events, live } = await startLive();
  const response = await post(url);
  await live(1);
  events.publish({ tick: '\r\n--graphql--\r\n' });
  events.end();
  expect(response.headers.get('content-type')).toBe(
    'multipart/mixed; boundary="graphql"; subscriptionSpec=1.0',
  );
  expect(await partsOf(response)).toEqual([
    {},
    { payload: { data: { tick: '\r\n--graphql--\r\n' } } },
  ]);
});

test('heartbeats go on while there is no event', async () => {
  const { url } = await startLive({ config: { streams: { keepAliveSeconds: 0.02 } } });
  let text = '';
  for await (const chunk of (await post(url)).body.pipeThrough(new TextDecoderStream())) {
    text += chunk;
    if (text.split('\r\n{}\r\n').length > 3) {
      break;
    }
  }
  expect(text).not.toContain('payload');
});

test('a shutdown ends it with an error, since a clean end would say that it is complete', async () => {
  const { url, server, live } = await startLive();
  const response = await post(url);
  await live(1);
  await server.close();
  expect((await partsOf(response)).at(-1)).toMatchObject({
    payload: null,
    errors: [{ extensions: { code: 'UNAVAILABLE' } }],
  });
});

test('it counts toward maxConnections, and a query beside it does not', async () => {
  const { url, live, upstream } = await startLive({ config: { streams: { maxConnections: 1 } } });
  const open = await post(url);
  await live(1);
  expect([(await post(url)).status, upstream.calls.length]).toEqual([503, 1]);
  expect(await partsOf(await post(url, { query: '{ hello }' }))).toEqual([
    { data: { hello: 'hi' } },
  ]);
  await open.body.cancel();
});

test.each([
  ['without subscriptionSpec', {}, 'multipart/mixed, application/json'],
  ['with streams.multipart off', { multipart: false }, undefined],
  ['with streams.sse off', { sse: false }, undefined],
])('%s it gets 406', async (_, streams, accept) => {
  const { url, upstream } = await startLive({ config: { streams } });
  expect([(await post(url, TICKS, accept)).status, upstream.calls]).toEqual([406, []]);
});

describe('from the upstream', () => {
  const event = (tick) => ({ payload: { data: { tick } } });
  const closed = (parts) => `---${parts.map(partText).join('')}--`;

  /** The upstream writes `text` one byte at a time. */
  async function resultsFor(text, config) {
    const upstreamSubscriptions = { protocol: 'multipart' };
    const { url, upstream } = await startLive({ config: { upstreamSubscriptions, ...config } });
    upstream.respond = async (_, response) => {
      response.writeHead(200, { 'content-type': MULTIPART });
      for (const byte of Buffer.from(text)) {
        await new Promise((resolve) =>
          response.write(Buffer.of(byte), () => setImmediate(resolve)),
        );
      }
      response.end();
    };
    const { results, done } = watch(partsClient(url, { headers: bearer }), TICKS);
    await done;
    return results.map((result) => result.data?.tick ?? codeOf(result));
  }

  test.each([
    [
      'heartbeats and a null payload',
      closed([{}, event('ä'), {}, event('b'), { payload: null }]),
      ['ä', 'b'],
    ],
    ['a preamble and an epilogue', `Ignore this.\r\n${closed([event('a')])}\r\nAnd this.`, ['a']],
    ['a part without headers', `---\r\n\r\n${JSON.stringify(event('a'))}\r\n-----`, ['a']],
    [
      'errors beside the payload',
      closed([
        event('a'),
        { payload: null, errors: [{ message: 'Reload', extensions: { code: 'RELOAD' } }] },
        event('b'),
      ]),
      ['a', 'RELOAD'],
    ],
    ['no closing delimiter', `---${partText(event('a'))}`, ['a', 'UPSTREAM_FAILED']],
    ['a part that is no JSON', closed(['nonsense']), ['UPSTREAM_FAILED']],
    ['a result without its envelope', closed([{ data: { tick: 'a' } }]), ['UPSTREAM_FAILED']],
  ])('%s', async (_, text, expected) => {
    expect(await resultsFor(text)).toEqual(expected);
  });

  test('an event that is too large ends the subscription', async () => {
    const text = closed([event('a'), event('b'), event('x'.repeat(200))]);
    expect(await resultsFor(text, { upstreamAnswerBytes: 100 })).toEqual([
      'a',
      'b',
      'UPSTREAM_FAILED',
    ]);
  });
});
