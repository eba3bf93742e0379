/** A seeded search for the requests that cost scrim most, on GitHub's schema. */
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';
import { schema as github } from '@octokit/graphql-schema';
import { getIntrospectionQuery } from 'graphql';
import { median } from './load.ts';
import { file, PROXY_CORE, type Service, scratch, serve } from './processes.ts';
import { printTable, whole } from './report.ts';
import { FAMILIES, type Family, type Operation } from './worst-families.ts';
import type { Usage } from './worst-probe.ts';

const SEED = 1;
const MUTATIONS = 2;
/** The worst few are sent again, since a garbage collection may fall into any one request. */
const FINALISTS = 2;
const RUNS = 3;
/** A hold of this length is taken to be as bad as the CPU time of two introspections. */
const HOLD_MS = 50;

const OPEN = { version: 1, roles: { everyone: { allow: ['*'] } } };
const POLICIES = {
  open: OPEN,
  rules: {
    ...OPEN,
    onHidden: 'nullify',
    limits: { cost: 1e12 },
    restrict: { Gist: [] },
    presets: { 'RepositoryRuleInput.id': { value: '1' } },
    guards: { 'Node.id': 'true', 'Repository.stargazerCount': 'false' },
  },
};

interface Target {
  readonly policy: string;
  readonly scrim: Service;
  usage(): Promise<Usage>;
}

/** One request of a family. */
interface Candidate {
  readonly target: Target;
  readonly form: Family['forms'][number];
  readonly size: number;
}

interface Measurement extends Usage {
  readonly outcome: string;
  readonly bytes: number;
}

interface Finding extends Candidate, Measurement {}

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));

/** Numbers from 0 up to 1, by the generator of Park and Miller. */
function seededRandom(seed: number): () => number {
  let state = seed;
  return () => {
    state = (state * 48_271) % 2_147_483_647;
    return state / 2_147_483_647;
  };
}

async function startTarget(upstream: Server, policy: string, content: object): Promise<Target> {
  const socket = join(scratch, `probe-${policy}.sock`);
  const config = file(`worst-${policy}.json`, {
    upstream: `http://127.0.0.1:${(upstream.address() as AddressInfo).port}/graphql`,
    schema: [file('worst.graphql', github.idl)],
    policy: file(`worst-policy-${policy}.json`, content),
    batches: true,
  });
  const node = [process.execPath, '--import', path('worst-probe.js')];
  const command = [...node, path('../../dist/cli/main.js'), 'serve', '--config', config];
  const scrim = await serve(PROXY_CORE, (port) => [...command, '--port', port], {
    PROBE_SOCKET: socket,
  });
  return { policy, scrim, usage: () => json(connect(socket)) as Promise<Usage> };
}

let sent = 0;

/** A comment makes each document new to the caches. */
function entryOf({ query, variables = '{}' }: Operation): string {
  sent++;
  const name = query.startsWith('query Main') ? '"Main"' : 'null';
  const text = JSON.stringify(`${query} #${sent}`);
  return `{"query":${text},"operationName":${name},"variables":${variables}}`;
}

function outcomeOf(text: string): string {
  const limit = /"limit":"(\w+)"/.exec(text)?.[1];
  const code = /"code":"(\w+)"/.exec(text)?.[1];
  if (code === 'LIMIT_EXCEEDED') {
    return `limit \`${limit}\``;
  }
  return text.includes('"data":') ? 'served' : `\`${code}\``;
}

async function measure({ target, form, size }: Candidate): Promise<Measurement> {
  const request = form(size);
  const body = Array.isArray(request) ? `[${request.map(entryOf)}]` : entryOf(request);
  const headers = { 'content-type': 'application/json', 'accept-encoding': 'identity' };
  await target.usage();
  const response = await fetch(target.scrim.url, { method: 'POST', headers, body });
  const text = await response.text();
  const usage = await target.usage();
  assert.ok(response.status < 500, text.slice(0, 300));
  return { ...usage, outcome: outcomeOf(text), bytes: Buffer.byteLength(body) };
}

/** The medians of `count` runs, of which the `earlier` ones have been made. */
async function measureAgain(
  candidate: Candidate,
  count: number,
  earlier: readonly Measurement[] = [],
): Promise<Measurement> {
  const runs = [...earlier];
  while (runs.length < count) {
    runs.push(await measure(candidate));
  }
  return {
    ...(runs[0] as Measurement),
    hold: median(runs.map(({ hold }) => hold)),
    cpu: median(runs.map(({ cpu }) => cpu)),
  };
}

/**
 * The greatest size of a request that is refused by a limit is seldom the worst: that is the
 * greatest one that passes. This closes in on it, on a logarithmic scale.
 */
async function aroundLimit(largest: Finding): Promise<Finding[]> {
  const findings: Finding[] = [];
  let [passes, fails] = [1, largest.size];
  while (largest.outcome.startsWith('limit') && fails > Math.max(passes + 1, 1.25 * passes)) {
    const candidate = { ...largest, size: Math.round(Math.sqrt(passes * fails)) };
    const finding = { ...candidate, ...(await measure(candidate)) };
    findings.push(finding);
    if (finding.outcome.startsWith('limit')) {
      fails = finding.size;
    } else {
      passes = finding.size;
    }
  }
  return findings;
}

/** Tries each form at its greatest size and around its limit, and then mutates the worst so far. */
async function search(
  { forms, max }: Family,
  targets: readonly Target[],
  badness: (usage: Usage) => number,
  random: () => number,
): Promise<Finding> {
  const pick = <Item>(items: readonly Item[]): Item =>
    items[Math.floor(random() * items.length)] as Item;
  const findings: Finding[] = [];
  const worstFirst = (all: readonly Finding[]): Finding[] =>
    [...all].sort((a, b) => badness(b) - badness(a));

  for (const form of forms) {
    for (const target of targets) {
      const candidate = { target, form, size: max };
      const largest = { ...candidate, ...(await measure(candidate)) };
      findings.push(largest, ...(await aroundLimit(largest)));
    }
  }
  for (let round = 0; round < MUTATIONS; round++) {
    const { target, form, size } = worstFirst(findings)[0] as Finding;
    const candidate = {
      target: random() < 0.25 ? pick(targets) : target,
      form: random() < 0.25 ? pick(forms) : form,
      size: Math.min(max, Math.ceil(size * 2 ** (random() - 0.5))),
    };
    findings.push({ ...candidate, ...(await measure(candidate)) });
  }
  const finalists: Finding[] = [];
  for (const finding of worstFirst(findings).slice(0, FINALISTS)) {
    finalists.push({ ...finding, ...(await measureAgain(finding, RUNS, [finding])) });
  }
  return worstFirst(finalists)[0] as Finding;
}

export async function worstRequests(): Promise<void> {
  let reply = '';
  const upstream = createServer((request, response) => {
    request.resume();
    request.on('end', () => response.setHeader('content-type', 'application/json').end(reply));
  });
  await once(upstream.listen(0, '127.0.0.1'), 'listening');
  const targets: Target[] = [];
  for (const [name, policy] of Object.entries(POLICIES)) {
    targets.push(await startTarget(upstream, name, policy));
  }

  const form = (): Operation => ({ query: getIntrospectionQuery() });
  const introspection = { target: targets[0] as Target, form, size: 1 };
  // Cold code would make the reference slower, and every other row look better.
  await measureAgain(introspection, 8);
  const full = await measureAgain(introspection, 9);
  const badness = ({ hold, cpu }: Usage): number => Math.max(hold / HOLD_MS, cpu / full.cpu / 2);
  const cells = ({ bytes, outcome, hold, cpu }: Measurement): string[] => [
    whole(Math.ceil(bytes / 1000)),
    outcome,
    whole(hold),
    (cpu / full.cpu).toFixed(1),
  ];
  const rows = [[`One full introspection, ${whole(full.cpu)} ms of CPU`, 'open', ...cells(full)]];

  const random = seededRandom(SEED);
  for (const family of FAMILIES) {
    reply = JSON.stringify({ data: family.data ?? {} });
    const finding = await search(family, targets, badness, random);
    rows.push([family.name, finding.target.policy, ...cells(finding)]);
  }
  printTable(
    ['The worst request', 'Policy', 'KB', 'Outcome', 'Longest hold, ms', 'CPU, in introspections'],
    rows,
  );
  await Promise.all(targets.map(({ scrim }) => scrim.stop()));
  upstream.close();
}
