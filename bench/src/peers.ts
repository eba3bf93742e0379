import { fileURLToPath } from 'node:url';
import { startNginxProxy } from './nginx.ts';
import { file, PROXY_CORE, type Service, serve } from './processes.ts';
import { ISSUER } from './tokens.ts';
import { POLICY, SDL } from './workload.ts';

export type PeerName = keyof typeof PEERS;

const path = (relative: string): string => fileURLToPath(new URL(relative, import.meta.url));
const schemaFile = file('schema.graphql', SDL);
const node = (
  upstream: string,
  script: string,
  args: (port: string) => string[] = () => [],
): Promise<Service> =>
  serve(PROXY_CORE, (port) => [process.execPath, path(script), ...args(port)], {
    ...ISSUER,
    UPSTREAM: upstream,
    SCHEMA: schemaFile,
  });

/** `scrim serve` with its default settings. */
export function startScrim(
  upstream: string,
  schema = schemaFile,
  policy: object = POLICY,
): Promise<Service> {
  return node(upstream, '../../dist/cli/main.js', (port) => [
    ...[
      'serve',
      '--upstream',
      upstream,
      '--schema',
      schema,
      '--policy',
      file('policy.json', policy),
      '--port',
      port,
    ],
    ...['--issuer', ISSUER.ISSUER, '--audience', ISSUER.AUDIENCE, '--jwks', ISSUER.JWKS],
  ]);
}

export const PEERS = {
  scrim: (upstream: string) => startScrim(upstream),
  'Hive Gateway': (upstream: string) =>
    node(upstream, '../node_modules/@graphql-hive/gateway/dist/bin.js', () => [
      ...[
        'proxy',
        upstream,
        '--schema',
        schemaFile,
        '--host',
        '127.0.0.1',
        '--config-path',
        path('peers/hive.config.js'),
      ],
    ]),
  Yoga: (upstream: string) => node(upstream, 'peers/yoga.js'),
  'bare Node': (upstream: string) => node(upstream, 'peers/bare.js'),
  nginx: startNginxProxy,
};
