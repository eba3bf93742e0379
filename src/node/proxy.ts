import { createMemoryStore } from '../gateway/documents/store.ts';
import { createGateway, type Gateway } from '../gateway/gateway.ts';
import type { RateLimiter } from '../gateway/ports.ts';
import type { Pipeline } from '../gateway/request.ts';
import { addressList } from '../identity/addresses.ts';
import { createIdentity } from '../identity/identity.ts';
import type { Log } from '../log.ts';
import type { Problem } from '../text/problem.ts';
import { bufferUploads } from '../upstream/buffer-uploads.ts';
import { resolveHeaders } from '../upstream/settings.ts';
import type { Config } from './config/config.ts';
import { readTextFile } from './config/files.ts';
import { createClientAddress, networkOf } from './http/client-address.ts';
import { shedOverload } from './http/overload.ts';
import { createPace } from './pace.ts';
import type { RedisLink } from './redis.ts';
import { Reloader } from './reload/reloader.ts';
import type { Metrics } from './telemetry/metrics.ts';
import { startTelemetry } from './telemetry/telemetry.ts';
import { createPoolUpstream } from './upstream/pool.ts';

export interface ProxyParts {
  readonly log: Log;
  warn(problem: Problem): void;
  /** Counts rates when no Redis is configured, and while it is down. */
  readonly localRateLimiter: RateLimiter;
  /** Registers a cleanup. It also runs if the start fails halfway. */
  atEnd(release: () => unknown): void;
}

export interface AssembledProxy {
  readonly gateway: Gateway;
  /** The gateway behind load shedding and telemetry. */
  readonly pipeline: Pipeline;
  readonly reloader: Reloader;
  readonly metrics: Metrics | undefined;
}

/** Joins the layers as the config says. Nothing listens yet, and no snapshot is loaded. */
export async function assembleProxy(config: Config, parts: ProxyParts): Promise<AssembledProxy> {
  const { log, warn, localRateLimiter, atEnd } = parts;
  const identity = createIdentity(config, { log, readFile: readTextFile, env: process.env });
  const clientAddress = createClientAddress(config.trustedProxies);
  const { metrics, ...telemetry } = await startTelemetry(config, log, clientAddress);
  atEnd(telemetry.close);
  const upstream = createPoolUpstream(config);
  atEnd(upstream.close);
  const redis = await connectRedis(config, log);
  atEnd(() => redis?.close());
  await redis?.firstAttempt();

  const gateway = createGateway({
    identity,
    upstream: bufferUploads(telemetry.aroundUpstream(upstream), config),
    documents: telemetry.aroundDocuments((request) => reloader.documents(request)),
    settings: config,
    fixedHeaders: resolveHeaders('upstreamHeaders', config, process.env),
    proxies: { clientAddress, isTrusted: addressList(config.trustedProxies) },
    log,
    rateLimiter: redis?.rateLimiter(localRateLimiter) ?? localRateLimiter,
    clientAddress: (source) => networkOf(clientAddress(source)),
    pace: createPace(),
    onDrift: () => reloader.pollSoon(),
  });
  const store = redis?.documentStore(createMemoryStore()) ?? createMemoryStore();
  const reloader: Reloader = new Reloader(config, {
    gateway,
    upstream,
    store,
    log,
    warn,
    onResult: (result) => metrics?.countReload(result),
  });
  atEnd(() => reloader.stop());

  const { pipeline, running } = shedOverload(gateway, config.maxConcurrentOperations);
  metrics?.read({ gateway, running, isRedisUp: redis && (() => redis.isUp()) });
  return { gateway, pipeline: telemetry.aroundPipeline(pipeline), reloader, metrics };
}

async function connectRedis({ redis }: Config, log: Log): Promise<RedisLink | undefined> {
  if (redis === undefined) {
    return undefined;
  }
  const { RedisLink } = await import('./redis.ts');
  return new RedisLink(redis, log);
}
