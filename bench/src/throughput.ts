import assert from 'node:assert/strict';
import { writeFileSync } from 'node:fs';
import { type Case, throughputCases } from './cases.ts';
import { median, runLoad } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import type { Options, PeerId } from './options.ts';
import { PEERS } from './peers.ts';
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
  const cases = (await throughputCases()).filter(({ name }) => options.rows.test(name));
  const services = new Map<PeerId, Service>();
  for (const id of peers) {
    services.set(id, await PEERS[id].start(upstream.url, options));
  }

  const rates = new Map<string, Samples>();
  let memory: Samples = new Map();
  for (const current of cases) {
    const isFirst = current === cases[0];
    const warmUp = warmUpSeconds(options, isFirst);
    rates.set(current.name, await measure(upstream, current, services, warmUp, options));
    if (isFirst) {
      memory = new Map([...services].map(([id, service]) => [id, [service.memory()]]));
    }
  }
  for (const service of services.values()) {
    await service.stop();
  }

  printRows(peers, new Map([...rates, ['Memory after the first load, MB', memory]]));
  if (options.chart) {
    const bars = (samples: Samples): Map<string, number> =>
      new Map([...samples].map(([id, values]) => [PEERS[id].name, median(values)]));
    const groups = new Map([...rates].map(([name, samples]) => [name, bars(samples)]));
    writeFileSync(options.chart, chart(groups));
  }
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

/** Requests a second. The peers take turns, in an order that is reversed each round. */
async function measure(
  upstream: CannedUpstream,
  current: Case,
  services: Services,
  warmUp: number,
  { rounds, seconds, together }: Options,
): Promise<Samples> {
  const running = [...services].filter(([id]) => current.peers?.includes(id) ?? true);
  const samples = new Map(running.map(([id]) => [id, [] as number[]]));
  for (let round = 0; round <= rounds; round++) {
    const isWarmUp = round === 0;
    const order = round % 2 ? running : running.toReversed();
    for (const turn of together ? [order] : order.map((peer) => [peer])) {
      const rates = await takeTurn(upstream, current, turn, isWarmUp ? warmUp : seconds);
      for (const [id, rate] of isWarmUp ? [] : rates) {
        samples.get(id)?.push(rate);
      }
    }
  }
  for (const [id, values] of samples) {
    console.error(`${current.name}, ${PEERS[id].name}: ${values.map(whole).join('  ')}`);
  }
  return samples;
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

function medianCell(values: readonly number[] | undefined): string {
  return values ? whole(median(values)) : '';
}

/** The ratios are taken round by round, so that a slow spell of the machine falls on both sides. */
function ratioCell(ours: readonly number[] = [], theirs: readonly number[] = []): string {
  return ratio(median(theirs.map((value, round) => (ours[round] ?? 0) / value)), 1);
}
