import { setTimeout as sleep } from 'node:timers/promises';
import { Hono } from 'hono';
import type { Gateway } from '../gateway/gateway.ts';
import type { RateLimiter } from '../gateway/ports.ts';
import { createMemoryRateLimiter } from '../gateway/rate/memory.ts';
import type { Log } from '../log.ts';
import { formatProblem, type Problem } from '../text/problem.ts';
import type { Config } from './config/config.ts';
import { createListener } from './http/listener.ts';
import { HttpServer } from './http/server.ts';
import { assembleProxy, type ProxyParts } from './proxy.ts';
import { healthRoutes } from './routes/health.ts';
import { createLog } from './telemetry/log.ts';
import type { Metrics } from './telemetry/metrics.ts';

export interface ServerOptions {
  readonly log?: Log;
  /** Receives the warnings about a schema or a policy that loads. By default they are logged. */
  warn?(problem: Problem): void;
  /** More routes for the public port. */
  routes?(gateway: Gateway): Hono;
  readonly siblings?: Siblings;
}

/** The other workers on the same ports. */
export interface Siblings {
  /** Whether other workers already serve. If so, this one does not listen until it is ready. */
  readonly areServing: boolean;
  readonly rateLimiter: RateLimiter;
  /** Returns a function that scrapes all workers at once. */
  shareMetrics(metrics: Metrics): () => Promise<string>;
}

export interface RunningServer {
  /** The origin at which this machine reaches the server, such as `http://127.0.0.1:4000`. */
  readonly url: string;
  readonly adminUrl: string | undefined;
  /**
   * Settles once the upstream has given its schema. Rejects with an `InputError` if the policy does
   * not fit it.
   */
  readonly ready: Promise<void>;
  /**
   * Reads the policy, the schema and the manifests again. If they are bad, the last good ones go on
   * serving.
   */
  reload(): Promise<void>;
  /** Fails `/readyz`, finishes the requests under way, and releases everything. */
  close(): Promise<void>;
}

/** Throws an `InputError`, before it listens, for every fault that shows without the upstream. */
export async function startServer(
  config: Config,
  options: ServerOptions = {},
): Promise<RunningServer> {
  const log = options.log ?? createLog(config.logLevel);
  const releases: (() => unknown)[] = [];
  const parts: ProxyParts = {
    log,
    warn:
      options.warn ?? ((problem) => log.warn({ warning: formatProblem(problem) }, 'input warning')),
    localRateLimiter: options.siblings?.rateLimiter ?? createMemoryRateLimiter(),
    atEnd: (release) => void releases.unshift(release),
  };
  async function releaseAll(): Promise<void> {
    for (const release of releases) {
      await release();
    }
  }

  try {
    const server = await serve(config, options, parts);
    let closing: Promise<void> | undefined;
    const close = (): Promise<void> => {
      closing ??= server.close().then(releaseAll);
      return closing;
    };
    return { ...server, close };
  } catch (error) {
    await releaseAll();
    throw error;
  }
}

async function serve(
  config: Config,
  { routes, siblings }: ServerOptions,
  parts: ProxyParts,
): Promise<RunningServer> {
  const { log, atEnd } = parts;
  const { path } = config;
  const { gateway, pipeline, reloader, metrics } = await assembleProxy(config, parts);
  const loaded = reloader.start();
  if (config.schema.length > 0 || siblings?.areServing) {
    await loaded;
  } else {
    loaded.catch(() => undefined);
  }

  let isStopping = false;
  const health = healthRoutes(() => {
    if (isStopping) {
      return 'stopping';
    }
    return gateway.isReady() ? 'ready' : 'starting';
  });
  const fallback = new Hono().route('/', health);
  if (routes) {
    fallback.route('/', routes(gateway));
  }
  if (config.graphiql) {
    const { graphiqlRoutes } = await import('./routes/graphiql.ts');
    fallback.route('/', graphiqlRoutes({ path }));
  }

  let adminUrl: string | undefined;
  if (metrics && config.adminPort !== undefined) {
    const scrape = siblings?.shareMetrics(metrics) ?? (() => metrics.registry.metrics());
    const { createAdminServer } = await import('./routes/admin.ts');
    const admin = createAdminServer(config, { gateway, health, scrape });
    adminUrl = await admin.listen(config.adminHost, config.adminPort, '--admin-port');
    atEnd(() => admin.close(0));
  }

  const listener = createListener({ pipeline, settings: config, path, fallback });
  const http = new HttpServer(listener, config);
  const url = await http.listen(config.host, config.port, '--port');
  log.info({ url, path, adminUrl }, 'listening');
  const ready = loaded.then(() => log.info({}, 'ready'));
  // A caller that never awaits `ready` must not get an unhandled rejection.
  ready.catch(() => undefined);

  async function close(): Promise<void> {
    isStopping = true;
    log.info({}, 'stopping');
    http.endKeepAlive();
    await sleep(config.shutdownDelaySeconds * 1000);
    const [cut] = await Promise.all([
      http.close(config.shutdownTimeoutSeconds, listener.abandonStreams),
      listener.closeStreams(),
    ]);
    if (cut > 0) {
      log.warn({ connections: cut }, 'requests cut at the shutdown timeout');
    }
    log.info({}, 'stopped');
  }

  // `::` takes IPv4 too, and a container's published port or loopback often has nothing else.
  const localUrl = url.replace('//[::]:', '//127.0.0.1:');
  return { url: localUrl, adminUrl, ready, reload: () => reloader.reload(), close };
}
