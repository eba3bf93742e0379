/** Hive Router, in Rust, with the upstream as its one subgraph. */
import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';
import { file, PROXY_CORE, type Service, serve } from './processes.ts';
import { ISSUER } from './tokens.ts';
import { SDL } from './workload.ts';

const COMMAND = 'hive_router';

export const HOW_TO_INSTALL =
  'cargo install hive-router --version 0.0.63 --locked --features graphiql';

export function hasHiveRouter(): boolean {
  const folders = process.env.PATH?.split(delimiter) ?? [];
  return folders.some((folder) => existsSync(join(folder, COMMAND)));
}

export function startHiveRouter(upstream: string): Promise<Service> {
  const config = {
    log: { level: 'warn' },
    supergraph: { source: 'file', path: file('supergraph.graphql', supergraph(upstream)) },
    http: { host: '127.0.0.1', workers: 1 },
    jwt: {
      enabled: true,
      require_authentication: true,
      jwks_providers: [{ source: 'file', path: ISSUER.JWKS }],
      issuers: [ISSUER.ISSUER],
      audiences: [ISSUER.AUDIENCE],
      allowed_algorithms: ['RS256'],
    },
    // Without this, concurrent queries of different callers would share one upstream call.
    headers: { all: { request: [{ propagate: { named: 'authorization' } }] } },
  };
  const env = { ROUTER_CONFIG_FILE_PATH: file('router.config.json', config) };
  return serve(PROXY_CORE, () => [COMMAND], env);
}

/** What composition gives for one subgraph: each type is marked as that subgraph's. */
function supergraph(url: string): string {
  const types = SDL.replace(
    /(?:type|enum|interface) \w+(?: implements (\w+))?/g,
    (head, parent) => {
      const implementing = parent ? ` @join__implements(graph: SHOP, interface: "${parent}")` : '';
      return `${head} @join__type(graph: SHOP)${implementing}`;
    },
  );
  return /* GraphQL */ `
    schema
      @link(url: "https://specs.apollo.dev/link/v1.0")
      @link(url: "https://specs.apollo.dev/join/v0.3", for: EXECUTION) { query: Query }
    directive @link(url: String, for: link__Purpose) repeatable on SCHEMA
    directive @join__graph(name: String!, url: String!) on ENUM_VALUE
    directive @join__type(graph: join__Graph!) repeatable on OBJECT | INTERFACE | ENUM
    directive @join__implements(graph: join__Graph!, interface: String!) repeatable on OBJECT
    enum link__Purpose { SECURITY EXECUTION }
    enum join__Graph { SHOP @join__graph(name: "shop", url: "${url}") }
    ${types}`;
}
