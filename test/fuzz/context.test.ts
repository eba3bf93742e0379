/** Cookies, URL parameters, extensions and connection parameters, in front of an upstream's login. */
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawn, runs, tally } from '../properties/dice.ts';
import { token } from '../support/issuer.ts';
import { converse } from './converse.ts';
import { asHeader, damage, damageText, many, nested } from './inputs.ts';
import { startTarget } from './target.ts';

const CONFIG = {
  requestHeaders: ['authorization', 'cookie', 'shop', 'x-*'],
  requestParameters: ['lang'],
  requestExtensions: ['shop'],
  connectionParameters: ['x-shop', 'shop', 'Authorization'],
  forwardedHeaders: true,
  tokenHeader: 'x-login',
  tokenCookie: { name: 'jwt' },
  session: { query: '{ node { id } }' },
};
const JWT = await token({ exp: 2 ** 32 });
const EXTENSIONS = { shop: { id: 1.5, tags: ['a'] }, other: 'b' };
const PARAMETERS = [
  { 'X-Shop': 'a', shop: { id: 1 }, other: 1, 'x-login': 'b' },
  { headers: { Authorization: `Bearer ${JWT}`, 'x-shop': 7 } },
];
const init = (payload) => `{"type":"connection_init","payload":${payload}}`;
const withExtensions = (json) => `{"query":"{a}","extensions":${json}}`;

function drawInputs(dice) {
  const sometimes = (text) => (dice.chance(0.5) ? damageText(dice, text) : text);
  // `fetch` sends each character of a header as one byte, so these reach scrim as they are.
  const header = (text) => asHeader(sometimes(text)) + dice.pick(['', '', '', '\xe9', '\t\xff']);
  const headers = {
    cookie: header(dice.pick(['sid=a; cart="b c"; =; d', `jwt=${JWT}; sid=a`])),
    'x-shop': header('a, b'),
    'x-forwarded-host': header('a.test:1, [::1]'),
    ...(dice.chance(0.3) && { 'x-login': header('Token a') }),
  };
  return {
    headers,
    search: `?${sometimes('lang=d%C3%A9&lang=a+b&other[a]=1')}`.slice(0, 1500),
    body: withExtensions(damage(dice, EXTENSIONS)),
    parameters: damage(dice, dice.pick(PARAMETERS)),
  };
}

const DEEP = nested(100_000, '[', '1.0', ']');
const MANY_NAMES = many(20_000, (at) => `"k${at}":1`, ',');
const LONG_NAME = `"${'querY'.repeat(100_000)}":1`;
const LARGE_REQUESTS = {
  'a nested extension': ['LIMIT_EXCEEDED', { body: withExtensions(`{"shop":${DEEP}}`) }],
  'one that is not listed': ['answered', { body: withExtensions(`{"other":${DEEP}}`) }],
  'many extensions': ['answered', { body: withExtensions(`{${LONG_NAME},${MANY_NAMES}}`) }],
  'many cookies': ['answered', { headers: { cookie: many(1500, (at) => `c${at}=`, ';') } }],
  'many parameters': ['answered', { search: `?${many(1500, () => 'lang=a', '&')}` }],
};
const LARGE_PARAMETERS = {
  'a nested parameter': [`{"shop":${DEEP}}`, true],
  'a long parameter': [`{"shop":"${'a'.repeat(100_000)}"}`, true],
  'many parameters': [`{${LONG_NAME},"headers":{${MANY_NAMES}}}`, false],
};

test('a damaged, large or deep request context is survived', async () => {
  const { url, upstream, survives } = await startTarget('reject', CONFIG);
  upstream.reply = { text: '{"data":{"a":1,"node":{"id":"u1"}}}' };
  const origin = new URL(url).origin;
  const ask = ({ headers, ...request }) =>
    survives({ body: '{"query":"{a}"}', ...request, headers: { origin, ...headers } });

  const seen = tally();
  const property = fc.asyncProperty(drawn(drawInputs), async ({ parameters, ...request }) => {
    const { code } = await ask(request);
    const closeCode = await converse(url, [init(parameters)]);
    seen.count({ [code]: true, [closeCode ?? 'open']: true });
  });
  await fc.assert(property, runs(50));
  seen.expectShares({ answered: 0.3, BAD_REQUEST: 0.05, open: 0.3, 4400: 0.05 });

  for (const [name, [expected, request]] of Object.entries(LARGE_REQUESTS)) {
    expect((await ask(request)).code, name).toBe(expected);
  }
  for (const [name, [payload, isRefused]] of Object.entries(LARGE_PARAMETERS)) {
    const closeCode = await converse(url, [init(payload)]);
    expect(closeCode !== undefined, name).toBe(isRefused);
  }
});
