import { renameSync, writeFileSync } from 'node:fs';

/** Replaces a file as most editors do. Content that is not text is written as JSON. */
export function save(path, content) {
  writeFileSync(`${path}~`, typeof content === 'string' ? content : JSON.stringify(content));
  renameSync(`${path}~`, path);
}

export async function statusOf(url) {
  const response = await fetch(url);
  await response.arrayBuffer();
  return response.status;
}

/** Each series of the admin port, by its name with its labels. */
export async function scrape(adminUrl) {
  const text = await (await fetch(`${adminUrl}/metrics`)).text();
  return Object.fromEntries(
    [...text.matchAll(/^([^#\n].*) (\S+)$/gm)].map(([, name, value]) => [name, Number(value)]),
  );
}

/** Makes `upstream` keep each call waiting. `release()` answers them all with `data`, and ends the hold. */
export function hold(upstream, data) {
  const held = [];
  upstream.respond = (_, response) => held.push(response);
  function release() {
    upstream.respond = undefined;
    for (const response of held) {
      response.setHeader('content-type', 'application/json').end(JSON.stringify({ data }));
    }
  }
  return { held, release };
}

/** Stops `upstream`, and gives the way to start it again on its port. */
export async function takeDown({ server }) {
  const { port } = server.address();
  const closed = new Promise((resolve) => server.close(resolve));
  server.closeAllConnections();
  await closed;
  return () => new Promise((resolve) => server.listen(port, '127.0.0.1', resolve));
}
