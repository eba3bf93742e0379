import { z } from 'zod';
import { createDocuments, documentSettings } from '../gateway/documents/documents.ts';
import { createGateway } from '../gateway/gateway.ts';
import { gatewaySettings } from '../gateway/settings.ts';
import { createIdentity } from '../identity/identity.ts';
import { identitySettings } from '../identity/settings.ts';
import type { Log } from '../log.ts';
import { readPolicy } from '../policy/policy.ts';
import { Refusal } from '../refusal.ts';
import { readSchema } from '../schema/read.ts';
import { formatProblem, messageOf } from '../text/problem.ts';
import { checkShape } from '../text/shape.ts';
import { createApp } from '../transport/app.ts';
import { transportSettings } from '../transport/settings.ts';
import { bufferUploads } from '../upstream/buffer-uploads.ts';
import { createFetchUpstream } from '../upstream/fetch.ts';
import { introspect } from '../upstream/introspect.ts';
import { resolveHeaders, resolveSchemaHeaders, upstreamSettings } from '../upstream/settings.ts';
import { bindRules, type Rules } from '../view/rules.ts';
import type { UpstreamSchema } from '../view/upstream-schema.ts';
import { textOption } from './view.ts';

const settingsFormat = z.strictObject({
  ...upstreamSettings,
  ...identitySettings,
  ...transportSettings,
  ...gatewaySettings,
  ...documentSettings,
});

/** These options, and every key of the config file that does not need Node. */
export type ScrimOptions = z.input<typeof settingsFormat> & {
  /** The policy, as YAML or JSON text. */
  readonly policy: string;
  /** The upstream's SDL or introspection JSON. Without it, the first request introspects. */
  readonly schema?: string;
  /** The text of each file that a setting names, such as `jwks` or `trustedDocuments`. */
  readonly files?: Readonly<Record<string, string>>;
  /** The variables that settings name for their secrets. */
  readonly env?: Readonly<Record<string, string | undefined>>;
  /** Sends the requests to the upstream. By default, the global `fetch` does. */
  readonly fetch?: (url: string, init: RequestInit) => Promise<Response>;
  /** Returns the address that a request comes from, for rate limits and trusted headers. */
  readonly peerAddress?: (request: Request) => string | undefined;
  /** By default, JSON lines on the console. */
  readonly log?: Log;
};

export interface Scrim {
  /** Serves GraphQL, at whatever path the request has. */
  readonly fetch: (request: Request) => Promise<Response>;
}

const RETRY_MILLISECONDS = 1000;

/** Throws an error that names the cause when a setting, the policy or the given schema is bad. */
export function createScrim(options: ScrimOptions): Scrim {
  const {
    policy: policyText,
    schema,
    files = {},
    env = {},
    fetch,
    peerAddress,
    log = consoleLog(),
    ...rest
  } = options;
  const settings = checkShape(settingsFormat, rest, () => undefined);
  const readFile = (name: string): { name: string; text: string } => ({
    ...textOption(`files[${JSON.stringify(name)}]`, files[name]),
    name,
  });
  const policy = readPolicy(textOption('policy', policyText));
  const upstream = createFetchUpstream(settings, fetch);
  const schemaHeaders = resolveSchemaHeaders(settings, env);
  const gateway = createGateway({
    identity: createIdentity(settings, { log, readFile, env }),
    upstream: bufferUploads(upstream, settings),
    documents: createDocuments(settings, { manifests: settings.trustedDocuments.map(readFile) }),
    settings,
    fixedHeaders: resolveHeaders('upstreamHeaders', settings, env),
    log,
  });
  const app = createApp({
    pipeline: gateway,
    settings,
    peerAddress: (context) => peerAddress?.(context.req.raw),
  });

  function bind(loaded: UpstreamSchema): Rules {
    const rules = bindRules(loaded, policy);
    for (const warning of rules.warnings) {
      log.warn({ warning: formatProblem(warning) }, 'input warning');
    }
    return rules;
  }
  let given: Rules | undefined;
  if (schema !== undefined) {
    given = bind(readSchema([textOption('schema', schema)]));
  }
  let retryAt = 0;

  async function loadRules(): Promise<Rules> {
    if (given) {
      return given;
    }
    return bind(await introspect(upstream, schemaHeaders));
  }

  /**
   * Each request that comes before the schema is ready runs its own load. On workerd, a request
   * cannot wait for a promise that another request made.
   */
  async function load(): Promise<void> {
    try {
      const rules = await loadRules();
      if (!gateway.isReady()) {
        await gateway.load(rules);
      }
    } catch (error) {
      retryAt = Date.now() + RETRY_MILLISECONDS;
      log.error(
        { error: messageOf(error), ...(error instanceof Refusal && error.detail) },
        'schema not loaded',
      );
    }
  }

  return {
    async fetch(request) {
      if (!gateway.isReady() && Date.now() >= retryAt) {
        await load();
      }
      return app.fetch(request);
    },
  };
}

function consoleLog(): Log {
  const writer =
    (level: keyof Log): Log['info'] =>
    (fields, msg) =>
      console[level](JSON.stringify({ level, ...fields, msg }));
  return { info: writer('info'), warn: writer('warn'), error: writer('error') };
}
