import { Hono } from 'hono';

const NO_STORE = { 'cache-control': 'no-store' };

/** `/healthz` asks only whether the process answers. Neither asks the upstream: its outage is no replica's fault. */
export function healthRoutes(phase: () => 'starting' | 'ready' | 'stopping'): Hono {
  return new Hono()
    .get('/healthz', (c) => c.text('ok\n', 200, NO_STORE))
    .get('/readyz', (c) => c.text(`${phase()}\n`, phase() === 'ready' ? 200 : 503, NO_STORE));
}
