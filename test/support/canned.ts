import { ALLOW_ALL } from './policies.ts';
import { startProxy } from './proxy.ts';

/** A proxy whose upstream gives whatever `reply(body, { status, headers })` has set last. */
export async function startCanned({ sdl, policy = ALLOW_ALL, start = startProxy, ...options }) {
  const proxy = await start({ sdl, policy, ...options });
  function reply(body, { status = 200, headers } = {}) {
    const text = typeof body === 'string' ? body : JSON.stringify(body);
    proxy.upstream.respond = (_, response) =>
      response.writeHead(status, { 'content-type': 'application/json', ...headers }).end(text);
  }
  return { ...proxy, reply };
}
