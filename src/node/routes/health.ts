import { Hono } from 'hono';

const NO_STORE = { 'cache-control': 'no-store' };

/**
 * `/healthz` tells only that the process responds. Neither route checks the upstream, since
 * restarting a replica would not end the upstream's outage.
 */
export function healthRoutes(phase: () => 'starting' | 'ready' | 'stopping'): Hono {
  return new Hono()
    .get('/healthz', (c) => c.text('ok\n', 200, NO_STORE))
    .get('/readyz', (c) => c.text(`${phase()}\n`, phase() === 'ready' ? 200 : 503, NO_STORE));
}
