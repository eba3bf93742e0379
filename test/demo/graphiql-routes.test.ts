import { gunzipSync } from 'node:zlib';
import { expect, test } from 'vitest';
import { graphiqlRoutes } from '../../src/node/routes/graphiql.ts';

const routes = graphiqlRoutes({ path: '/graphql' });

async function linksOfPage() {
  const html = await (await routes.request('/graphiql')).text();
  return [...html.matchAll(/(?:src|href)="([^"]+)"/g)].map(([, link]) => link);
}

test('the page allows no other origin and no inline script, and is never cached', async () => {
  const { status, headers } = await routes.request('/graphiql');
  expect(status).toBe(200);
  expect(headers.get('cache-control')).toBe('no-store');
  expect(headers.get('content-security-policy').split('; ')).toEqual(
    expect.arrayContaining([
      "default-src 'none'",
      "script-src 'self'",
      "connect-src 'self'",
      "frame-ancestors 'none'",
    ]),
  );
});

test('each link of the page is relative, and is served with or without gzip', async () => {
  const links = await linksOfPage();
  expect(links.length).toBeGreaterThan(2);
  for (const link of links) {
    expect(link).toMatch(/^\.\/graphiql\//);
    const plain = await routes.request(link.slice(1));
    const zipped = await routes.request(link.slice(1), {
      headers: { 'accept-encoding': 'br, gzip' },
    });
    expect([plain, zipped].map(({ headers }) => headers.get('content-encoding'))).toEqual([
      null,
      'gzip',
    ]);
    expect(
      gunzipSync(await zipped.arrayBuffer()).equals(Buffer.from(await plain.arrayBuffer())),
    ).toBe(true);
  }
});

test('a client that refuses gzip gets none', async () => {
  const [link] = await linksOfPage();
  const { headers } = await routes.request(link.slice(1), {
    headers: { 'accept-encoding': 'gzip;q=0' },
  });
  expect(headers.get('content-encoding')).toBeNull();
});

test('a trailing slash leads to the page', async () => {
  const { headers } = await routes.request('/graphiql/');
  expect(new URL(headers.get('location'), 'http://host/prefix/graphiql/').pathname).toBe(
    '/prefix/graphiql',
  );
});

test.each([
  'missing.js',
  '..%2Findex.html',
  '..%2F..%2Findex.js',
  '%00.js',
  `${'a'.repeat(300)}.js`,
  'constructor',
])('a name outside the bundle is not found (%#)', async (name) => {
  expect((await routes.request(`/graphiql/${name}`)).status).toBe(404);
});

test('options stay text in the page', async () => {
  const examples = ["</script><script>alert(1)</script> <!-- $& $'"];
  const html = await (await graphiqlRoutes({ examples }).request('/graphiql')).text();
  expect(JSON.parse(/id="options">(.*?)<\/script>/.exec(html)[1])).toEqual({ examples });
});
