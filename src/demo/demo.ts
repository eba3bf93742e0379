import { fileURLToPath } from 'node:url';
import type { Hono } from 'hono';
import type { Gateway } from '../gateway/gateway.ts';
import { type Config, parseConfig } from '../node/config/config.ts';
import { explorerRoutes } from '../node/routes/explorer.ts';
import { graphiqlRoutes } from '../node/routes/graphiql.ts';
import { type RunningServer, type ServerOptions, startServer } from '../node/server.ts';
import { InputError } from '../text/problem.ts';
import { AUDIENCE, createCallers, type DemoCaller, ISSUER } from './callers.ts';
import { EXAMPLES } from './examples.ts';
import { startShop } from './shop.ts';

export const SHOP_POLICY = fileURLToPath(new URL('../../policies/shop.yaml', import.meta.url));

export interface Demo extends RunningServer {
  readonly path: string;
  readonly callers: readonly DemoCaller[];
}

/**
 * Starts the real server in front of the shop. Anyone who reaches it gets the explorer, and a token
 * for each role.
 */
export async function startDemo(
  { host, port, path }: Pick<Config, 'host' | 'port' | 'path'>,
  options: Omit<ServerOptions, 'routes'> = {},
): Promise<Demo> {
  if (path.split('/')[1] === 'explorer') {
    throw new InputError({
      cause: 'path must not be at /explorer, where the demo serves the explorer.',
      mend: 'Pass another --path.',
    });
  }
  const { callers, jwks } = await createCallers();
  const shop = await startShop();
  try {
    const config = parseConfig({
      host,
      port,
      path,
      upstream: shop.url,
      upstreamSubscriptions: { protocol: 'graphql-sse' },
      schemaPollSeconds: 0,
      policy: SHOP_POLICY,
      issuer: ISSUER,
      audience: AUDIENCE,
      jwks,
      logLevel: 'warn',
    });
    const routes = (gateway: Gateway): Hono =>
      graphiqlRoutes({ path, callers, examples: EXAMPLES }).route('/', explorerRoutes(gateway));
    const server = await startServer(config, { ...options, routes });
    return { ...server, path, callers, close: () => server.close().finally(shop.close) };
  } catch (error) {
    shop.close();
    throw error;
  }
}
