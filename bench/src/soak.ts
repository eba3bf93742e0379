import assert from 'node:assert/strict';
import { buildSchema } from 'graphql';
import { ask, runLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import { startScrim } from './peers.ts';
import { printTable, whole } from './report.ts';
import { manyTokens } from './tokens.ts';
import { QUERIES, rootValue, SDL, SMALL } from './workload.ts';

const REQUESTS = 1_000_000;

/**
 * Memory over a million requests. Each token and each document comes ten times, so that the caches
 * take it in.
 */
export async function soak(upstream: CannedUpstream): Promise<void> {
  const body = { query: QUERIES.plain, variables: { first: SMALL } };
  const load = { tokens: await manyTokens(), body, requestsPerToken: 10, requestsPerDocument: 10 };
  const scrim = await startScrim(upstream.url);
  upstream.record(buildSchema(SDL), rootValue());
  assert.ok((await ask(scrim.url, load.tokens[0], body)).data);

  const peaks = [0, 0, 0, 0, 0];
  for (let sent = 0; sent < REQUESTS; ) {
    const fifth = Math.floor((sent * peaks.length) / REQUESTS);
    sent += (await runLoad(scrim.url, load, 10)).requests;
    peaks[fifth] = Math.max(peaks[fifth] ?? 0, scrim.memory());
  }
  await scrim.stop();
  printTable(
    ['Requests, up to', ...peaks.map((_, at) => whole(((at + 1) * REQUESTS) / peaks.length))],
    [['Most memory, MB', ...peaks.map(whole)]],
  );
}
