import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { buildSchema, graphql } from 'graphql';
import { ask, type Load, median, runLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import { PEERS, type PeerName } from './peers.ts';
import type { Service } from './processes.ts';
import { chart, printTable, ratio, whole } from './report.ts';
import { manyTokens } from './tokens.ts';
import { LARGE, QUERIES, rootValue, SDL, SMALL } from './workload.ts';

export interface Options {
  readonly rounds: number;
  readonly seconds: number;
  /** Where to write the chart. */
  readonly chart?: string;
}

interface Case extends Load {
  readonly name: string;
  readonly peers: readonly PeerName[];
  readonly body: { readonly query: string; readonly variables: Record<string, unknown> };
}

const ALL = Object.keys(PEERS) as PeerName[];
const TWO: PeerName[] = ['scrim', 'Hive Gateway'];
/** Hive Gateway takes about this long to reach its full speed at first. */
const FIRST_WARM_UP_SECONDS = 30;
const WARM_UP_SECONDS = 6;

export async function throughput(upstream: CannedUpstream, options: Options): Promise<void> {
  const many = await manyTokens();
  const tokens = many.slice(0, 1000);
  const body = (query: string, first: number): Case['body'] => ({ query, variables: { first } });
  const cases: Case[] = [
    { name: '1 KB', peers: ALL, tokens, body: body(QUERIES.plain, SMALL) },
    { name: '100 KB', peers: ALL, tokens, body: body(QUERIES.plain, LARGE) },
    { name: '1 KB, filtered', peers: TWO, tokens, body: body(QUERIES.filter, SMALL) },
    { name: '100 KB, filtered', peers: TWO, tokens, body: body(QUERIES.filter, LARGE) },
    { name: '1 KB, with a preset', peers: TWO, tokens, body: body(QUERIES.preset, SMALL) },
    { name: 'every token new', peers: TWO, tokens: many, body: body(QUERIES.plain, SMALL) },
    {
      name: 'every document new',
      peers: TWO,
      tokens,
      body: body(QUERIES.plain, SMALL),
      requestsPerDocument: 1,
    },
  ];
  const services = new Map<PeerName, Service>();
  for (const name of ALL) {
    services.set(name, await PEERS[name](upstream.url));
  }

  const rates = new Map<string, Map<string, number>>();
  const rows: string[][] = [];
  let memory: number[] = [];
  for (const current of cases) {
    const peers = [...services].filter(([name]) => current.peers.includes(name));
    const warmUp = current === cases[0] ? FIRST_WARM_UP_SECONDS : WARM_UP_SECONDS;
    const runs = new Map(peers.map(([name]) => [name, [] as number[]]));
    for (let round = 0; round <= options.rounds; round++) {
      for (const [name, { url }] of round % 2 ? peers : peers.toReversed()) {
        const bytes = await verify(upstream, current, name, url);
        const outcome = await runLoad(url, current, round === 0 ? warmUp : options.seconds);
        assert.ok(outcome.bytesPerAnswer > bytes, `${name} gave short answers under load`);
        if (round > 0) {
          runs.get(name)?.push(outcome.perSecond);
        }
      }
    }
    for (const [name, values] of runs) {
      console.error(`${current.name}, ${name}: ${values.map(whole).join('  ')}`);
    }
    rates.set(current.name, new Map([...runs].map(([name, values]) => [name, median(values)])));
    // Round by round, so that a slow spell of the machine falls on both sides.
    const against = (peer: PeerName): string =>
      ratio(
        median(
          runs.get(peer)?.map((rate, round) => (runs.get('scrim')?.[round] ?? 0) / rate) ?? [],
        ),
        1,
      );
    const medians = ALL.map((name) => whole(rates.get(current.name)?.get(name)));
    rows.push([current.name, ...medians, against('Hive Gateway'), against('bare Node')]);
    if (current === cases[0]) {
      memory = peers.map(([, service]) => service.memory());
    }
  }
  for (const service of services.values()) {
    await service.stop();
  }

  rows.push([
    'Memory after the first load, MB',
    ...memory.map(whole),
    ratio(memory[0], memory[1]),
    ratio(memory[0], memory[3]),
  ]);
  printTable(['Requests a second', ...ALL, 'scrim / Hive', 'scrim / bare'], rows);
  if (options.chart) {
    writeFileSync(options.chart, chart(rates));
  }
}

const schema = buildSchema(SDL);

/** Cans the answer to what this peer asks upstream, and checks what it makes of it. Gives the answer's size. */
async function verify(
  upstream: CannedUpstream,
  { body, tokens }: Case,
  name: PeerName,
  url: string,
): Promise<number> {
  const result = await graphql({
    schema,
    source: body.query,
    variableValues: body.variables,
    rootValue: rootValue(name === 'scrim'),
  });
  const expected = JSON.stringify(result);
  upstream.record(schema, rootValue(false));
  for (const token of tokens.slice(0, 2)) {
    assert.deepEqual(await ask(url, token, body), JSON.parse(expected), `${name} answers wrongly`);
  }
  if (name !== 'bare Node' && name !== 'nginx') {
    assert.ok(
      !(await ask(url, `${tokens[0]?.slice(0, -8)}AAAAAAAA`, body)).data,
      `${name} takes a forged token`,
    );
  }
  return expected.length;
}
