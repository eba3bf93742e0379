import { text } from 'node:stream/consumers';
import { setTimeout as sleep } from 'node:timers/promises';
import { fileURLToPath } from 'node:url';
import type { FormattedExecutionResult } from 'graphql';
import { file, LOAD_CORE, launch } from './processes.ts';

export interface Load {
  readonly tokens: readonly string[];
  readonly body: object;
  readonly requestsPerToken?: number;
  /** By default, all requests have the same document. */
  readonly requestsPerDocument?: number;
  readonly connections?: number;
  readonly encoding?: string;
}

export interface Outcome {
  readonly requests: number;
  readonly perSecond: number;
  readonly bytesPerResponse: number;
  /** In milliseconds. */
  readonly p99: number;
}

const SETTLING_MS = 800;
const SCRIPT = fileURLToPath(new URL('../load.lua', import.meta.url));

/** How many requests each URL got, so that a later run starts with new tokens and documents. */
const sent = new Map<string, number>();

export async function runLoad(
  url: string,
  load: Load,
  seconds: number,
  settlingMs = SETTLING_MS,
): Promise<Outcome> {
  const outcome = await startLoad(url, load, seconds).outcome;
  // The proxy is still at work on the requests that wrk abandoned.
  await sleep(settlingMs);
  return outcome;
}

/** Runs wrk on loopback, for `seconds` or until it is stopped. */
export function startLoad(
  url: string,
  load: Load,
  seconds: number,
): { outcome: Promise<Outcome>; stop(): void } {
  const {
    tokens,
    body,
    requestsPerToken = 1,
    requestsPerDocument = 0,
    connections = 64,
    encoding = 'identity',
  } = load;
  const args = [
    file(`tokens-${new URL(url).port}`, tokens.join('\n')),
    file(`body-${new URL(url).port}`, body),
    requestsPerToken,
    requestsPerDocument,
    sent.get(url) ?? 0,
    encoding,
  ];
  const wrk = launch(LOAD_CORE, [
    'wrk',
    '-t1',
    `-c${connections}`,
    `-d${seconds}s`,
    '--timeout',
    '30s',
    '-s',
    SCRIPT,
    url,
    '--',
    ...args.map(String),
  ]);
  const written = Promise.all([text(wrk.stdout), text(wrk.stderr)]);
  const outcome = written.then((outputs) => readOutcome(url, outputs.join('')));
  return { outcome, stop: () => wrk.kill('SIGINT') };
}

/** A run with any failed request is an error. */
function readOutcome(url: string, output: string): Outcome {
  const { requests, microseconds, bytes, failures, p99 } = JSON.parse(
    /^\{.*\}$/m.exec(output)?.[0] ?? '{}',
  );
  if (!requests || failures > 0) {
    throw new Error(`The load on ${url} failed:\n${output}`);
  }
  // The margin covers the requests that were still under way, which wrk does not count.
  sent.set(url, (sent.get(url) ?? 0) + requests + 200);
  return {
    requests,
    perSecond: (requests * 1e6) / microseconds,
    bytesPerResponse: bytes / requests,
    p99,
  };
}

export async function ask(
  url: string,
  token: string | undefined,
  body: object,
): Promise<FormattedExecutionResult> {
  const headers = { 'content-type': 'application/json', authorization: `Bearer ${token}` };
  const response = await fetch(url, { method: 'POST', headers, body: JSON.stringify(body) });
  return (await response.json()) as FormattedExecutionResult;
}

export function median(values: readonly number[]): number {
  return [...values].sort((a, b) => a - b)[Math.floor(values.length / 2)] ?? Number.NaN;
}
