import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { CompactSign } from 'jose';
import { expect, onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { createIdentity } from '../../src/identity/identity.ts';
import { identitySettings } from '../../src/identity/settings.ts';
import { Refusal } from '../../src/refusal.ts';
import { InputError } from '../../src/text/problem.ts';
import { checkShape } from '../../src/text/shape.ts';
import { AUDIENCE, ISSUER, JWKS } from '../support/issuer.ts';
import { listen } from '../support/upstream.ts';

/** Accepts the tokens of test/support/issuer.ts. */
export const BASE = { issuer: ISSUER, audience: AUDIENCE, jwks: JWKS };

const format = z.strictObject({
  ...identitySettings,
  requestHeaders: z.array(z.string()).optional(),
});

export function setUp(config = BASE, env = {}) {
  const logs = [];
  const record = (level) => (fields, message) => logs.push({ level, message, ...fields });
  const log = { info: record('info'), warn: record('warn'), error: record('error') };
  const readFile = (name) => ({ name, text: readFileSync(name, 'utf8') });
  const identity = createIdentity(
    checkShape(format, config, () => undefined),
    { log, readFile, env },
  );
  const identify = (headers, address) =>
    identity.identify({ header: (name) => headers[name], address: () => address });
  return {
    identity,
    logs,
    /** As it is, so that a cached caller can be told from a promise. */
    identifyNow: (token) => identify({ authorization: `Bearer ${token}` }),
    identify: async (headers, address) => identify(headers, address),
    bearer: async (token) => identify({ authorization: `Bearer ${await token}` }),
  };
}

/** The message of the `InputError` with which these settings stop the start. */
export function startError(config, env) {
  try {
    setUp(config, env);
  } catch (error) {
    expect(error).toBeInstanceOf(InputError);
    return error.message;
  }
  expect.unreachable('The settings were accepted.');
}

/** The reason in the log for a refusal with `status`, which tells the caller nothing of it. */
export async function refused(attempt, status = 401) {
  const refusal = await attempt.catch((error) => error);
  expect(refusal).toBeInstanceOf(Refusal);
  expect(refusal.status).toBe(status);
  if (status === 401) {
    expect(Object.fromEntries(refusal.headers)['www-authenticate']).toMatch(/^Bearer/);
    expect(refusal.errors).toEqual([
      { message: 'The credential is not valid.', extensions: { code: 'UNAUTHENTICATED' } },
    ]);
  }
  return refusal.detail.reason;
}

export const now = () => Math.floor(Date.now() / 1000);

/**
 * Stops the clock, and gives the function that moves it on by some seconds. Timers and sockets stay
 * real.
 */
export function stopClock() {
  vi.useFakeTimers({ toFake: ['Date'], now: now() * 1000 });
  onTestFinished(() => vi.useRealTimers());
  return (seconds) => vi.setSystemTime(Date.now() + seconds * 1000);
}

let rsa = null;
export const rsaPair = () => (rsa ??= generateKeyPairSync('rsa', { modulusLength: 2048 }));
export const ecPair = (namedCurve = 'P-256') => generateKeyPairSync('ec', { namedCurve });
export const jwkOf = ({ publicKey }, more) => ({ ...publicKey.export({ format: 'jwk' }), ...more });

/** `claims` are added to valid ones, or are the whole payload as text. */
export function sign(key, header, claims = {}) {
  const valid = { iss: ISSUER, aud: AUDIENCE, sub: 'u1', exp: now() + 86_400 };
  const payload = typeof claims === 'string' ? claims : JSON.stringify({ ...valid, ...claims });
  return new CompactSign(Buffer.from(payload)).setProtectedHeader(header).sign(key);
}

/** A service that responses with what `answer(call, response)` gives: a status, or else JSON. */
export async function startService(answer) {
  const server = createServer(async (request, response) => {
    const body = Buffer.concat(await request.toArray()).toString();
    const call = { method: request.method, url: request.url, headers: request.headers, body };
    service.calls.push(call);
    const result = await service.answer(call, response);
    if (typeof result === 'number') {
      response.writeHead(result).end();
    } else if (!response.headersSent) {
      response.end(JSON.stringify(result));
    }
  });
  const service = { url: await listen(server), server, calls: [], answer };
  return service;
}
