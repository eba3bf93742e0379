import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { type Case, throughputCases } from './cases.ts';
import { runLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import type { Options, PeerId } from './options.ts';
import { PEERS, startScrim } from './peers.ts';
import type { Service } from './processes.ts';
import { chart, whole } from './report.ts';
import { medianRates, printRuns, printVariants, type Run, type Samples } from './runs.ts';
import { verify } from './verify.ts';

type Services = ReadonlyMap<PeerId, Service>;

const WARM_UP_SECONDS = [5, 3] as const;
const SETTLING_MS = 200;

export async function throughput(upstream: CannedUpstream, options: Options): Promise<void> {
  const cases = await throughputCases(options.rows);
  const runs: Run[] = [];
  while (runs.length < options.runs) {
    runs.push(await runOnce(upstream, cases, options));
  }
  printRuns(options.peers, runs);
  printVariants(cases, runs);
  if (options.chart) {
    writeFileSync(options.chart, chart(medianRates(cases, runs)));
  }
}

async function runOnce(
  upstream: CannedUpstream,
  cases: readonly Case[],
  options: Options,
): Promise<Run> {
  const services = new Map<PeerId, Service>();
  for (const id of options.peers) {
    services.set(id, await PEERS[id].start(upstream.url, options));
  }
  const rows = new Map<string, Samples>();
  let memory: Samples | undefined;
  for (const group of groupsOf(cases)) {
    const isFirst = rows.size === 0;
    for (const [{ name }, samples] of await measure(upstream, group, services, isFirst, options)) {
      rows.set(name, samples);
    }
    memory ??= new Map([...services].map(([id, service]) => [id, [service.memory()]]));
  }
  const atEnd = new Map([...services].map(([id, service]) => [id, [service.memory()]]));
  for (const service of services.values()) {
    await service.stop();
  }
  return rows
    .set('Memory after the first row, MB', memory ?? atEnd)
    .set('Memory at the end, MB', atEnd);
}

/** Each row with its variants. */
function groupsOf(cases: readonly Case[]): Case[][] {
  const groupName = ({ name, variantOf = name }: Case): string => variantOf;
  const names = new Set(cases.map(groupName));
  return [...names].map((name) => cases.filter((current) => groupName(current) === name));
}

function warmUpOf(id: PeerId, isFirst: boolean): number {
  const [first, later] = PEERS[id].warmUpSeconds ?? WARM_UP_SECONDS;
  return isFirst ? first : later;
}

/** Requests a second. The rows and the peers take turns, in an order that is reversed each round. */
async function measure(
  upstream: CannedUpstream,
  group: readonly Case[],
  services: Services,
  isFirst: boolean,
  { rounds, seconds, together, warmUpSeconds }: Options,
): Promise<Map<Case, Samples>> {
  const rates = new Map(group.map((current) => [current, new Map<PeerId, number[]>()]));
  const own = new Map<Case, Services>();
  for (const current of group.filter(({ policy }) => policy)) {
    const service = await startScrim(upstream.url, { policy: current.policy });
    own.set(current, new Map([['scrim', service]]));
  }
  const turns = [...rates].flatMap(([current, samples]) => {
    const running = [...(own.get(current) ?? services)].filter(
      ([id]) => current.peers?.includes(id) ?? true,
    );
    const atOnce = together ? [running] : running.map((peer) => [peer]);
    return atOnce.map((peers) => ({ current, samples, peers }));
  });
  for (const { current, peers } of turns) {
    const warmUp =
      warmUpSeconds ??
      current.warmUpSeconds ??
      Math.max(...peers.map(([id]) => warmUpOf(id, isFirst)));
    await takeTurn(upstream, current, peers, warmUp);
  }
  for (let round = 0; round < rounds; round++) {
    const inOrder = <Item>(items: Item[]): Item[] => (round % 2 ? items.toReversed() : items);
    for (const { current, samples, peers } of inOrder(turns)) {
      for (const [id, rate] of await takeTurn(upstream, current, inOrder(peers), seconds)) {
        samples.set(id, [...(samples.get(id) ?? []), rate]);
      }
    }
  }
  for (const ofCase of own.values()) {
    await ofCase.get('scrim')?.stop();
  }
  for (const [{ name }, samples] of rates) {
    for (const [id, values] of samples) {
      console.error(`${name}, ${PEERS[id].name}: ${values.map(whole).join('  ')}`);
    }
  }
  return rates;
}

/** Loads these peers at the same time, so that they share the proxy's core. */
async function takeTurn(
  upstream: CannedUpstream,
  current: Case,
  peers: readonly (readonly [PeerId, Service])[],
  seconds: number,
): Promise<(readonly [PeerId, number])[]> {
  const sizes = new Map<PeerId, number>();
  for (const [id, { url }] of peers) {
    sizes.set(id, await verify(upstream, current, PEERS[id], url));
  }
  const loads = peers.map(async ([id, { url }]) => {
    const { name, settlingMs = SETTLING_MS } = PEERS[id];
    const { bytesPerResponse, perSecond } = await runLoad(url, current, seconds, settlingMs);
    assert.ok(bytesPerResponse > (sizes.get(id) ?? 0), `${name} gave short responses under load`);
    return [id, perSecond] as const;
  });
  return Promise.all(loads);
}
