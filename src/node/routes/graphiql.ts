import { readFile } from 'node:fs/promises';
import { extname } from 'node:path';
import { promisify } from 'node:util';
import { gunzip } from 'node:zlib';
import { Hono } from 'hono';
import { accepts } from 'hono/accepts';

/** What the page starts with. Whoever can load the page can read all of it. */
export interface GraphiqlOptions {
  /** Where GraphQL is served. */
  readonly path: string;
  /** The choices of a role switcher, which is left out when there are none. */
  readonly callers?: readonly { readonly name: string; readonly token?: string }[];
  /** The documents of a first visit, one a tab. */
  readonly examples?: readonly string[];
}

/** vite writes each file here gzipped. The path is the same from `src` and from `dist`. */
const BUNDLE = new URL('../../../dist/graphiql/', import.meta.url);

const ASSET_NAME = /^[\w-]+(\.[\w-]+)+$/;

const MEDIA_TYPES: Readonly<Record<string, string>> = {
  '.css': 'text/css; charset=utf-8',
  '.js': 'text/javascript; charset=utf-8',
  '.svg': 'image/svg+xml',
  '.ttf': 'font/ttf',
  '.txt': 'text/plain; charset=utf-8',
};

const SECURITY_HEADERS = {
  'content-security-policy': [
    "default-src 'none'",
    "script-src 'self'",
    "connect-src 'self'",
    // The editor writes its theme and the position of each line as inline styles.
    "style-src 'self' 'unsafe-inline'",
    "img-src 'self' data:",
    "font-src 'self' data:",
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
  ].join('; '),
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

const unzip = promisify(gunzip);

/** Serves GraphiQL at `/graphiql`, with all that it loads. */
export function graphiqlRoutes(options: GraphiqlOptions): Hono {
  const routes = new Hono();

  routes.get('/graphiql', async (c) => {
    const page = await readBundled('index.html');
    if (!page) {
      return c.text('GraphiQL is not built. Run "npm run build".', 503);
    }
    const html = withOptions((await unzip(page)).toString(), options);
    return c.html(html, 200, { ...SECURITY_HEADERS, 'cache-control': 'no-store' });
  });

  // The page's links are relative, so that it also works below a reverse proxy's prefix.
  routes.get('/graphiql/', (c) => c.redirect('../graphiql', 308));

  routes.get('/graphiql/:name', async (c) => {
    const name = c.req.param('name');
    const type = ASSET_NAME.test(name) ? MEDIA_TYPES[extname(name)] : undefined;
    const zipped = type && (await readBundled(`graphiql/${name}`));
    if (!type || !zipped) {
      return c.notFound();
    }
    const encoding = accepts(c, {
      header: 'Accept-Encoding',
      supports: ['gzip'],
      default: 'identity',
    });
    return c.body(encoding === 'gzip' ? zipped : await unzip(zipped), 200, {
      ...SECURITY_HEADERS,
      ...(encoding === 'gzip' && { 'content-encoding': 'gzip' }),
      'content-type': type,
      // Each name holds the hash of its content.
      'cache-control': 'public, max-age=31536000, immutable',
      vary: 'accept-encoding',
    });
  });

  return routes;
}

async function readBundled(path: string): Promise<Buffer<ArrayBuffer> | undefined> {
  try {
    return await readFile(new URL(`${path}.gz`, BUNDLE));
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENAMETOOLONG') {
      return undefined;
    }
    throw error;
  }
}

function withOptions(html: string, options: GraphiqlOptions): string {
  const json = JSON.stringify(options).replaceAll('<', '\\u003c');
  return html.replace(
    '</head>',
    () => `<script type="application/json" id="options">${json}</script></head>`,
  );
}
