import { readFile } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { type Context, Hono } from 'hono';
import { HTTPException } from 'hono/http-exception';
import type { Gateway } from '../../gateway/gateway.ts';
import type { RoleNames } from '../../tools/callers.ts';
import { explainElement } from '../../tools/explain/element.ts';
import { Inspector } from '../../tools/inspector.ts';
import { matrixOf } from '../../tools/matrix.ts';
import type { Rules } from '../../view/rules.ts';

/** vite writes the page here. The path is the same from `src` and from `dist`. */
const BUNDLE = new URL('../../../dist/explorer/', import.meta.url);

const FILES = [
  ['/explorer', 'index.html', 'text/html'],
  ['/explorer/page.js', 'explorer/page.js', 'text/javascript'],
  ['/explorer/page.css', 'explorer/page.css', 'text/css'],
] as const;

const HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "style-src 'self'",
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '),
  'cache-control': 'no-store',
  'x-content-type-options': 'nosniff',
};

/**
 * Serves the explorer at `/explorer`. It shows the whole schema and the policy, so it is not for a
 * public port.
 */
export function explorerRoutes(gateway: Pick<Gateway, 'rules'>): Hono {
  const inspectors = new WeakMap<Rules, Inspector>();
  function current(): Inspector {
    const rules = gateway.rules();
    if (!rules) {
      throw new HTTPException(503, { message: 'No schema is loaded yet.' });
    }
    const inspector = inspectors.get(rules) ?? new Inspector(rules);
    inspectors.set(rules, inspector);
    return inspector;
  }

  const routes = new Hono();
  for (const [path, file, type] of FILES) {
    routes.get(path, async (c) => {
      const text = await readFile(new URL(file, BUNDLE), 'utf8').catch(() => undefined);
      if (text === undefined) {
        return c.text('The explorer is not built. Run "npm run build".', 503);
      }
      return c.body(text, 200, { ...HEADERS, 'content-type': `${type}; charset=utf-8` });
    });
  }
  // The page's links are relative, so that it also works below a reverse proxy's prefix.
  routes.get('/explorer/', (c) => c.redirect('../explorer', 308));

  routes.get('/explorer/matrix', async (c) =>
    c.json(await matrixOf(current(), rolesOf(c), nextTurn), 200, HEADERS),
  );

  routes.get('/explorer/reason', (c) => {
    const inspector = current();
    const element = inspector.rules.index.byCoordinate.get(c.req.query('coordinate') ?? '');
    if (!element) {
      return c.text('The schema has no such element.', 404, HEADERS);
    }
    const explanation = explainElement(inspector, inspector.held(rolesOf(c) ?? []), element);
    return c.json(
      { ...explanation, description: element.definition.description ?? undefined },
      200,
      HEADERS,
    );
  });
  return routes;
}

function rolesOf(c: Context): RoleNames | undefined {
  return c.req.queries('role');
}
