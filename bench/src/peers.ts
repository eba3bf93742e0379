import { randomUUID } from 'node:crypto';
import { fileURLToPath } from 'node:url';
import { startHiveRouter } from './hive-router.ts';
import { startNginxProxy } from './nginx.ts';
import type { Options, PeerId } from './options.ts';
import { file, PROXY_CORE, type Service, serve } from './processes.ts';
import { ISSUER } from './tokens.ts';
import { POLICY, SDL } from './workload.ts';

export interface Peer {
  readonly name: string;
  /** Both scrim and a gateway check tokens, and only scrim hides anything. A proxy does neither. */
  readonly kind: 'scrim' | 'gateway' | 'proxy';
  /** How the column of scrim's ratio to this peer names it. Without it, there is no column. */
  readonly ratioName?: string;
  /** How long it takes to reach its full speed on the first row, and on each later one. */
  readonly warmUpSeconds?: readonly [first: number, later: number];
  /** How long it stays busy with the requests that wrk has abandoned. */
  readonly settlingMs?: number;
  start(upstream: string, options: Options): Promise<Service>;
}

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const schemaFile = file('schema.graphql', SDL);

function startNode(
  upstream: string,
  script: string,
  args: (port: string) => string[] = () => [],
): Promise<Service> {
  const env = { ...ISSUER, UPSTREAM: upstream, SCHEMA: schemaFile };
  return serve(PROXY_CORE, (port) => [process.execPath, script, ...args(port)], env);
}

/** `scrim serve` with its default settings. */
export function startScrim(
  upstream: string,
  { schema = schemaFile, policy = POLICY as object, command = path('../../dist/cli/main.js') } = {},
): Promise<Service> {
  // Each has a file of its own, since a running scrim would reload a shared one.
  const policyFile = file(`policy-${randomUUID()}.json`, policy);
  return startNode(upstream, command, (port) => [
    ...['serve', '--upstream', upstream, '--port', port],
    ...['--schema', schema, '--policy', policyFile],
    ...['--issuer', ISSUER.ISSUER, '--audience', ISSUER.AUDIENCE, '--jwks', ISSUER.JWKS],
  ]);
}

function startHive(upstream: string): Promise<Service> {
  return startNode(upstream, path('../node_modules/@graphql-hive/gateway/dist/bin.js'), () => [
    ...['proxy', upstream, '--schema', schemaFile, '--host', '127.0.0.1'],
    ...['--config-path', path('peers/hive.config.js')],
  ]);
}

export const PEERS: Readonly<Record<PeerId, Peer>> = {
  scrim: { name: 'scrim', kind: 'scrim', start: (upstream) => startScrim(upstream) },
  baseline: {
    name: 'baseline',
    kind: 'scrim',
    ratioName: 'baseline',
    start: (upstream, { baseline }) => startScrim(upstream, { command: baseline }),
  },
  router: {
    name: 'Hive Router',
    kind: 'gateway',
    ratioName: 'Router',
    warmUpSeconds: [1, 1],
    start: startHiveRouter,
  },
  hive: {
    name: 'Hive Gateway',
    kind: 'gateway',
    ratioName: 'Gateway',
    warmUpSeconds: [30, 6],
    settlingMs: 800,
    start: startHive,
  },
  yoga: {
    name: 'Yoga',
    kind: 'gateway',
    warmUpSeconds: [15, 6],
    settlingMs: 1500,
    start: (upstream) => startNode(upstream, path('peers/yoga.js')),
  },
  bare: {
    name: 'bare Node',
    kind: 'proxy',
    ratioName: 'bare',
    start: (upstream) => startNode(upstream, path('peers/bare.js')),
  },
  nginx: { name: 'nginx', kind: 'proxy', start: startNginxProxy },
};
