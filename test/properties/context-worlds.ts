/**
 * Configs for the request context, and requests that carry more than those list. Each value of a
 * client's is a mark that tells where it was sent, so it is known wherever it arrives.
 */
import { token } from '../support/issuer.ts';
import { drawn } from './dice.ts';

/** The headers that a pattern may match. */
export const PLAIN_HEADERS = ['x-shop', 'x-shop-id', 'tenant', 'lang', 'channel', 'x-login'];
const OTHER_HEADERS = [
  ...['x-user-id', 'x-roles', 'x-hasura-role', 'x-api-key', 'x-auth-token', 'x_shop', 'x-who'],
  ...['x-forwarded-for', 'x-real-ip', 'x-original-url', 'x-http-method-override', 'x-query'],
];
const HEADERS = [...PLAIN_HEADERS, ...OTHER_HEADERS];
const PATTERNS = ['*', 'x-*', 'x-*', '*-id', 'x-shop-*'];
const COOKIES = ['sid', 'cart', 'jwt'];
const NAMES = ['lang', 'channel', 'x-shop'];
/** No config may list these. */
const REFUSED = ['access_token', 'x-hasura-role', 'x-who', 'variables[id]', 'doc_id'];
export const DOCUMENT = '{secret}';

export const markOf = (place, name, serial) =>
  `mark${Buffer.from(`${place} ${name} ${serial}`).toString('hex')}x`;

export const marksIn = (text) =>
  [...text.matchAll(/mark([\da-f]+)x/g)].map(([, hex]) => {
    const [place, name] = Buffer.from(hex, 'hex').toString().split(' ');
    return { place, name };
  });

const signed = (sub) => token({ sub, exp: 2 ** 32 });
export const TOKENS = { ann: await signed('ann'), bob: await signed('bob') };
/** It has Eve's claims and Ann's signature. */
export const FORGED = (await signed('eve')).replace(/[^.]+$/, TOKENS.ann.split('.')[2]);
export const SESSION_QUERY = 'query ScrimSession {\n  me {\n    id\n  }\n}';

function drawConfig({ pick, chance, some }) {
  const session = pick([undefined, undefined, {}, ...Array(3).fill({ query: SESSION_QUERY })]);
  const named = [...some(['authorization'], 0.7), ...some(['cookie'], 0.12), ...some(HEADERS, 0.1)];
  return {
    requestHeaders: [...named, ...some(PATTERNS, 0.2)],
    requestCookies: some(COOKIES, 0.4),
    requestParameters: some(NAMES, 0.5),
    requestExtensions: some(NAMES, 0.4),
    connectionParameters: [...some(NAMES, 0.5), ...some(['Authorization'], 0.3)],
    claimHeaders: { 'x-who': 'sub', ...(chance(0.3) && { 'x-shop-id': 'shop' }) },
    forwardedHeaders: chance(0.3),
    ...(chance(0.3) && { upstreamHeaders: { tenant: 'fixed' } }),
    ...(chance(0.3) && { rolesHeader: 'x-roles' }),
    ...(chance(0.4) && { tokenHeader: pick(['x-login', 'X-Auth-Token']) }),
    ...(chance(0.4) && { tokenCookie: { name: 'jwt' } }),
    ...(session && { session }),
  };
}

function drawRequest({ pick, chance, some }, { tokenHeader }) {
  const transport = pick(['POST', 'POST', 'GET', 'socket', 'subscription']);
  const mark = (place, name) => markOf(place, name, pick([0, 1]));
  const marked = (place, names, write = (text) => text) =>
    Object.fromEntries(names.map((name) => [name, write(mark(place, name))]));
  const credential = (place, name) =>
    chance(0.4)
      ? mark(place, name)
      : pick([TOKENS.ann, TOKENS.ann, TOKENS.bob, TOKENS.bob, FORGED]);
  const tokenNames = ['authorization', ...(tokenHeader ? [tokenHeader.toLowerCase()] : [])];
  const credentials = (place, share) =>
    Object.fromEntries(
      some(tokenNames, share).map((name) => {
        const scheme = name === 'authorization' ? pick(['Bearer ', 'Bearer ', 'Basic ']) : '';
        return [name, scheme + credential(place, name)];
      }),
    );

  const crowding = pick([0, 0.1, 0.6]);
  const further = () =>
    chance(0.15) ? `${pick([', ', ' ', ','])}admin=${mark('cookie', 'admin')}` : '';
  const cookies = some([...COOKIES, 'other'], 0.4).map((name) => {
    const value = name === 'jwt' ? credential('cookie', name) : mark('cookie', name);
    return `${name}=${value}${further()}`;
  });
  const headers = {
    ...marked('header', some(HEADERS, crowding)),
    ...credentials('header', 0.4),
    ...(cookies.length > 0 && { cookie: cookies.join('; ') }),
  };
  const names = () => some([...NAMES, ...REFUSED], crowding);
  const smuggling = (text) => text + pick(['', `&query=${DOCUMENT}`, `;query=${DOCUMENT}`, '#']);
  const parameters = {
    ...marked('connection', [...names(), ...some(['x-roles', 'cookie', 'tenant'], crowding)]),
    ...credentials('connection', 0.3),
  };
  const unused = chance(0.3) ? ` query Unused { ${DOCUMENT.slice(1, -1)}: a }` : '';
  return {
    transport,
    headers,
    search: marked('parameter', names(), smuggling),
    connectionParameters: chance(0.3) ? { headers: parameters } : parameters,
    operation: {
      query: (transport === 'subscription' ? 'subscription Q { tick }' : 'query Q { a }') + unused,
      operationName: 'Q',
      extensions: { ...marked('extension', names()), ...(chance(0.3) && { query: DOCUMENT }) },
    },
  };
}

/** It keeps the credentials of `first`, so that a cached look-up meets another context. */
function neighbourOf(first, other, { pick }) {
  const { search, operation } = first;
  const { extensions } = other.operation;
  return pick([
    { ...first, search: { ...search, ...other.search, lang: markOf('parameter', 'lang', 2) } },
    { ...first, operation: { ...operation, extensions } },
    { ...first, headers: { ...first.headers, 'x-shop': markOf('header', 'x-shop', 2) } },
  ]);
}

export const contextWorlds = (count) =>
  drawn((dice) => {
    const config = drawConfig(dice);
    const requests = dice.times(count, count, () => drawRequest(dice, config));
    const neighbours = requests.slice(0, 3).map((it) => neighbourOf(it, requests.at(-1), dice));
    return { config, requests: [...requests, ...neighbours] };
  });
