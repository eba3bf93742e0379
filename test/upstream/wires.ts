import { WebSocket } from 'undici';
import { onTestFinished, vi } from 'vitest';
import { z } from 'zod';
import { createPoolUpstream } from '../../src/node/upstream/pool.ts';
import { parseJson } from '../../src/text/json.ts';
import { checkShape } from '../../src/text/shape.ts';
import { createFetchUpstream } from '../../src/upstream/fetch.ts';
import { upstreamSettings } from '../../src/upstream/settings.ts';

export const settingsOf = (config) =>
  checkShape(z.strictObject(upstreamSettings), config, () => undefined);

export function overPool(url, config = {}) {
  const wire = createPoolUpstream(settingsOf({ upstream: url, ...config }));
  onTestFinished(() => wire.close());
  return wire;
}

export function overFetch(url, config = {}) {
  // This is the class that Node has as a global from version 22 on.
  vi.stubGlobal('WebSocket', WebSocket);
  onTestFinished(() => void vi.unstubAllGlobals());
  return createFetchUpstream(settingsOf({ upstream: url, ...config }));
}

export const WIRES = [
  ['the pool', overPool],
  ['fetch', overFetch],
];

/** A client that never leaves. */
export const staying = () => ({ signal: new AbortController().signal });

export const textOf = ({ body }) => new TextDecoder().decode(body);

export const failureOf = (promise) =>
  promise.then(
    () => Promise.reject(new Error('It did not fail.')),
    (error) => error,
  );

export async function collect(results) {
  const all = [];
  for await (const result of results) {
    all.push(parseJson(new TextDecoder().decode(result)));
  }
  return all;
}
