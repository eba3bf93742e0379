import { Hono } from 'hono';
import { onTestFinished } from 'vitest';
import { parseConfig } from '../../src/node/config/config.ts';
import { startServer } from '../../src/node/server.ts';
import { createApp } from '../../src/transport/app.ts';
import { startProxy } from '../support/proxy.ts';

/**
 * The two ways into the HTTP logic. Each takes the options of `startProxy`, and adds a `fetch` to
 * what that gives.
 */
export const RUNTIMES = {
  'node:http': async (options) => ({ ...(await startProxy(options)), fetch }),

  async 'the Hono app'(options) {
    const proxy = await startProxy(options);
    const config = parseConfig(proxy.settings);
    const record = (fields, message) => proxy.logs.push({ message, ...fields });
    let app: Hono;
    const routes = (pipeline) => {
      app = createApp({ pipeline, settings: config });
      return new Hono();
    };
    const server = await startServer(config, {
      log: { info: record, warn: record, error: record },
      routes,
    });
    onTestFinished(() => server.close());
    await server.ready;
    return { ...proxy, fetch: async (url, init) => app.request(url, init) };
  },
};
