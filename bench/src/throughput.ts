import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { type Case, throughputCases } from './cases.ts';
import { median, runLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import type { Options, PeerId } from './options.ts';
import { PEERS, startScrim } from './peers.ts';
import type { Service } from './processes.ts';
import { chart, printTable, ratio, whole } from './report.ts';
import { verify } from './verify.ts';

type Services = ReadonlyMap<PeerId, Service>;
/** Each peer's figure in each round. */
type Samples = ReadonlyMap<PeerId, readonly number[]>;

/** Hive Gateway takes about this long to reach its full speed at first. */
const FIRST_GATEWAY_WARM_UP_SECONDS = 30;
const GATEWAY_WARM_UP_SECONDS = 6;
const WARM_UP_SECONDS = 3;
/** The other peers finish the requests that wrk abandoned much sooner than the gateways do. */
const SHORT_SETTLING_MS = 300;

export async function throughput(upstream: CannedUpstream, options: Options): Promise<void> {
  const { peers } = options;
  const cases = await throughputCases(options.rows);
  const services = new Map<PeerId, Service>();
  for (const id of peers) {
    services.set(id, await PEERS[id].start(upstream.url, options));
  }

  const rates = new Map<string, Samples>();
  let memory: Samples = new Map();
  for (const group of groupsOf(cases)) {
    const isFirst = rates.size === 0;
    const warmUp = warmUpSeconds(options, isFirst);
    for (const [{ name }, samples] of await measure(upstream, group, services, warmUp, options)) {
      rates.set(name, samples);
    }
    if (isFirst) {
      memory = new Map([...services].map(([id, service]) => [id, [service.memory()]]));
    }
  }
  for (const service of services.values()) {
    await service.stop();
  }

  printRows(peers, new Map([...rates, ['Memory after the first load, MB', memory]]));
  printVariants(cases, rates);
  if (options.chart) {
    const bars = (samples: Samples): Map<string, number> =>
      new Map([...samples].map(([id, values]) => [PEERS[id].name, median(values)]));
    const groups = new Map([...rates].map(([name, samples]) => [name, bars(samples)]));
    writeFileSync(options.chart, chart(groups));
  }
}

/** Each row with its variants. */
function groupsOf(cases: readonly Case[]): Case[][] {
  const groupName = ({ name, variantOf = name }: Case): string => variantOf;
  const names = new Set(cases.map(groupName));
  return [...names].map((name) => cases.filter((current) => groupName(current) === name));
}

function warmUpSeconds({ peers, warmUpSeconds: given }: Options, isFirst: boolean): number {
  if (given !== undefined) {
    return given;
  }
  if (!peers.some((id) => PEERS[id].kind === 'gateway')) {
    return WARM_UP_SECONDS;
  }
  return isFirst ? FIRST_GATEWAY_WARM_UP_SECONDS : GATEWAY_WARM_UP_SECONDS;
}

/** Requests a second. The rows and the peers take turns, in an order that is reversed each round. */
async function measure(
  upstream: CannedUpstream,
  group: readonly Case[],
  services: Services,
  warmUp: number,
  { rounds, seconds, together }: Options,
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
    const { kind, name } = PEERS[id];
    const settling = kind === 'gateway' ? undefined : SHORT_SETTLING_MS;
    const { bytesPerResponse, perSecond } = await runLoad(url, current, seconds, settling);
    assert.ok(bytesPerResponse > (sizes.get(id) ?? 0), `${name} gave short responses under load`);
    return [id, perSecond] as const;
  });
  return Promise.all(loads);
}

function printRows(peers: readonly PeerId[], rows: ReadonlyMap<string, Samples>): void {
  const compared = peers.filter((id) => PEERS[id].ratioName);
  const head = [
    'Requests a second',
    ...peers.map((id) => PEERS[id].name),
    ...compared.map((id) => `scrim / ${PEERS[id].ratioName}`),
  ];
  const cells = [...rows].map(([name, samples]) => [
    name,
    ...peers.map((id) => medianCell(samples.get(id))),
    ...compared.map((id) => ratioCell(samples.get('scrim'), samples.get(id))),
  ]);
  printTable(head, cells);
}

function printVariants(cases: readonly Case[], rates: ReadonlyMap<string, Samples>): void {
  const cells = cases.flatMap(({ name, variantOf }) => {
    const plain = variantOf === undefined ? undefined : rates.get(variantOf);
    return plain ? [[name, ratioCell(rates.get(name)?.get('scrim'), plain.get('scrim'))]] : [];
  });
  if (cells.length > 0) {
    printTable(['Variant', "Share of the plain row's rate"], cells);
  }
}

function medianCell(values: readonly number[] | undefined): string {
  return values ? whole(median(values)) : '';
}

/** The ratios are taken round by round, so that a slow spell of the machine falls on both sides. */
function ratioCell(ours: readonly number[] = [], theirs: readonly number[] = []): string {
  return ratio(median(theirs.map((value, round) => (ours[round] ?? 0) / value)), 1);
}
