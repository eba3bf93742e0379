import { isIP } from 'node:net';
import { getRequestListener } from '@hono/node-server';
import { Hono } from 'hono';
import { Registry } from 'prom-client';
import type { Gateway } from '../../gateway/gateway.ts';
import type { Config } from '../config/config.ts';
import { HttpServer } from '../http/server.ts';
import { explorerRoutes } from './explorer.ts';

export interface AdminParts {
  readonly gateway: Gateway;
  readonly health: Hono;
  /** The metrics of every worker, in Prometheus's text format. */
  scrape(): Promise<string>;
}

/**
 * Serves all that shows more than a caller's view. It has no authentication: only the network
 * protects it.
 */
export function createAdminServer(
  config: Config,
  { gateway, health, scrape }: AdminParts,
): HttpServer {
  const app = new Hono();
  if (isLocalName(config.adminHost)) {
    // A web page can point its own name at 127.0.0.1, and then read this port through the
    // operator's browser.
    app.use(async (c, next) => {
      const { hostname } = new URL(c.req.url);
      const isDirect = isLocalName(hostname) || isIP(hostname.replace(/^\[|\]$/g, '')) !== 0;
      return isDirect
        ? next()
        : c.text('Ask for this port as localhost, or by its address.\n', 421);
    });
  }
  app.route('/', health);
  app.route('/', explorerRoutes(gateway));
  app.get('/metrics', async (c) =>
    c.body(await scrape(), 200, { 'content-type': Registry.PROMETHEUS_CONTENT_TYPE }),
  );
  return new HttpServer(
    { request: getRequestListener(app.fetch, { overrideGlobalObjects: false }) },
    config,
  );
}

function isLocalName(host: string): boolean {
  return host === 'localhost' || host === '::1' || (isIP(host) === 4 && host.startsWith('127.'));
}
