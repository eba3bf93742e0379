import fc from 'fast-check';
import { expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { openSocket, searchOf } from '../transport/clients.ts';
import { contextWorlds, FORGED, marksIn, SESSION_QUERY, TOKENS } from './context-worlds.ts';
import { runs, tally } from './dice.ts';
import { mayArrive, tokenHeadersOf } from './model-context.ts';
import { hash } from './upstream.ts';

const sdl = 'type Query { a: Int me: User } type User { id: ID } type Subscription { tick: Int }';
const isLookUp = ({ query }) => query === SESSION_QUERY;

async function overSocket(url, { headers, connectionParameters, operation }) {
  const client = await openSocket(url, { headers }).catch(() => undefined);
  client?.send({ type: 'connection_init', payload: connectionParameters });
  if (await client?.nextText()) {
    client.send({ type: 'subscribe', id: '1', payload: operation });
    await client.nextText();
  }
  client?.socket.terminate();
}

async function send(base, request) {
  const { transport, search, operation } = request;
  const headers = { ...request.headers, origin: new URL(base).origin };
  const url = base + searchOf({ ...search, ...(transport === 'GET' && operation) });
  if (transport === 'socket' || transport === 'subscription') {
    return overSocket(url, { ...request, headers });
  }
  const response = await fetch(url, {
    method: transport,
    headers: { ...headers, 'content-type': 'application/json' },
    body: transport === 'POST' ? JSON.stringify(operation) : undefined,
  });
  await response.text();
}

/** All that a call carries beside its operation, each as `{ target, name, value }`. */
function partsOf({ url, headers: { cookie = '', ...headers }, extensions, connectionParams }) {
  const { headers: nested, ...parameters } = connectionParams ?? {};
  const places = {
    header: Object.entries(headers),
    // The most lenient of parsers, so that nothing hides in a value.
    cookie: cookie.split(/[;,\s]+/).map((pair) => pair.split('=')),
    parameter: (url.split('?')[1] ?? '').split(/[&;]/).map((pair) => pair.split('=')),
    extension: Object.entries(extensions ?? {}),
    connection: Object.entries({ ...parameters, ...nested }),
  };
  return Object.entries(places).flatMap(([target, entries]) =>
    entries
      .filter(([name]) => name !== '')
      .map(([name, value]) => ({ target, name: name.toLowerCase(), value: String(value) })),
  );
}

function checkListed(call, config) {
  for (const { target, name, value } of partsOf(call)) {
    const isMisplaced = (mark) => mark.name !== name || !mayArrive(config, mark, target);
    expect(marksIn(value).filter(isMisplaced), `in the ${target} ${name}`).toEqual([]);
    const listed = { parameter: config.requestParameters, extension: config.requestExtensions };
    expect(listed[target] ?? [name]).toContain(name);
  }
}

function checkDocument({ transport, text, query }) {
  expect([SESSION_QUERY, 'query Q{a}', 'subscription Q{tick}']).toContain(query);
  const body = JSON.parse(text);
  const { extensions, ...rest } = transport === 'ws' ? body.payload : body;
  expect(['query', 'operationName', 'variables']).toEqual(
    expect.arrayContaining(Object.keys(rest)),
  );
  expect(JSON.stringify(rest)).not.toMatch(/mark|secret/);
}

const holdersOf = ({ value }) => Object.keys(TOKENS).filter((it) => value.includes(TOKENS[it]));
const isClients = (part) =>
  marksIn(part.value).length > 0 || holdersOf(part).length > 0 || part.value.includes(FORGED);

/** Where a token counts. A cookie is a credential only where `session` or `tokenCookie` says so. */
function isCredential({ target, name }, config) {
  if (target === 'cookie') {
    return config.session !== undefined || name === config.tokenCookie?.name;
  }
  return ['header', 'connection'].includes(target) && tokenHeadersOf(config).includes(name);
}

/** The client's values that can travel with a POST, but for the token that scrim has verified. */
const contextOf = (parts, verified) =>
  parts
    .filter((part) => part.target !== 'connection' && isClients(part) && !verified.includes(part))
    .map(({ target, name, value }) => `${target} ${name} ${value}`)
    .sort();

/** Gives what the case covered. */
function checkCredentials(call, lookUps, config) {
  const parts = partsOf(call);
  const who = call.headers['x-who'];
  const credentials = parts.filter((part) => isCredential(part, config) && isClients(part));
  const verified = credentials.filter((part) => holdersOf(part).includes(who));
  const others = credentials.filter((part) => !verified.includes(part));
  const covered = { passesVerified: verified.length > 0 };
  if (others.length === 0) {
    expect([undefined, ...Object.keys(TOKENS)]).toContain(who);
    return covered;
  }
  expect(config.session, `${others[0].name} is not verified`).toBeDefined();
  if (who in TOKENS) {
    expect(others.filter(({ target }) => target !== 'cookie')).toEqual([]);
  }
  if (!config.session.query) {
    return { ...covered, passesUnasked: true };
  }
  const context = contextOf(parts, verified);
  const lookUp = lookUps.findLast((it) => String(contextOf(partsOf(it), [])) === String(context));
  expect(lookUp, `a look-up with ${context}`).toBeDefined();
  const asked = partsOf(lookUp).map(({ value }) => value);
  expect(asked).toEqual(expect.arrayContaining(others.map(({ value }) => value)));
  // Beside a verified token, cookies go on only if they are nobody's login.
  expect(who in TOKENS ? undefined : who).toBe(userOf(lookUp)?.id);
  return { ...covered, passesAsked: true, passesBoth: who in TOKENS };
}

/** The upstream's login depends on all that it is sent, as one with tenants does. */
function userOf(lookUp) {
  const roll = hash(String(contextOf(partsOf(lookUp), [])));
  return roll % 2 === 0 ? null : { id: `user${roll}` };
}

test('11. the upstream gets only what is listed, no unchecked credential, and no other document', async () => {
  const upstream = await startStreamingUpstream(sdl, {
    a: 1,
    me: () => userOf(upstream.calls.findLast(isLookUp)),
    async *tick() {
      yield { tick: 1 };
    },
  });
  const seen = tally();
  const property = fc.asyncProperty(contextWorlds(8), async ({ config, requests }) => {
    const { url, server } = await startProxy({ sdl, upstream, config });
    const lookUps = [];
    for (const request of requests) {
      await send(url, request);
      const calls = upstream.calls.splice(0);
      lookUps.push(...calls.filter(isLookUp));
      for (const call of calls) {
        checkListed(call, config);
        checkDocument(call);
      }
      const call = calls.find((it) => !isLookUp(it));
      const arrived = call ? partsOf(call).filter(({ value }) => marksIn(value).length > 0) : [];
      seen.count({
        ...Object.fromEntries(arrived.map(({ target }) => [target, true])),
        ...(call && checkCredentials(call, lookUps, config)),
        isRefused: !call,
      });
    }
    await server.close();
  });
  await fc.assert(property, runs(12));
  seen.expectShares({
    header: 0.2,
    cookie: 0.1,
    parameter: 0.08,
    extension: 0.05,
    connection: 0.02,
  });
  seen.expectShares({ passesVerified: 0.05, passesAsked: 0.1, passesBoth: 0.005, isRefused: 0.03 });
});
