import { z } from 'zod';
import { addressList } from '../../identity/addresses.ts';

const DAY_SECONDS = 86_400;

const text = z.string().min(1, 'must not be empty');
const path = text.meta({ file: true });

function between(min: number, max: number, base: z.ZodNumber = z.number()): z.ZodNumber {
  const message = `must be from ${min} to ${max}`;
  return base.min(min, message).max(max, message);
}

function isRange(cidr: string): boolean {
  try {
    addressList([cidr]);
    return true;
  } catch {
    return false;
  }
}

/** Segments of the characters that a client sends unencoded, and that are not "." or "..". */
const URL_PATH = /^(?=\/)(?:\/(?!\.\.?(?:\/|$))[\w.~!$&()*+,;=:@-]+)*\/?$/;
const OWN_ROUTE = /^\/(?:(?:healthz|readyz)\/?$|graphiql(?:\/|$))/;

const urlPath = z
  .string()
  .regex(URL_PATH, 'must be a plain path that starts with "/", such as /shop-api')
  .refine(
    (value) => !OWN_ROUTE.test(value),
    'must not be /healthz, /readyz or at /graphiql, which are routes of their own',
  );

const port = between(0, 65_535, z.int());

/** The keys of the config file that concern the Node process. */
export const runtimeSettings = {
  policy: path.describe('The policy file.'),
  schema: z
    .union([path, z.array(path)])
    .transform((paths) => [paths].flat())
    .prefault([])
    .describe(
      "SDL files, folders of them, or introspection JSON. Without it, the upstream's schema is introspected.",
    ),
  schemaPollSeconds: between(0, DAY_SECONDS)
    .default(30)
    .describe('How often an introspected schema is fetched again. 0 is never.'),

  host: text
    .default('127.0.0.1')
    .describe('The address to listen on. "::" is every address, of IPv6 and IPv4.'),
  port: port.default(4000).describe('The port to listen on. 0 takes a free one.'),
  path: urlPath.default('/graphql').describe('Where GraphQL is served, over HTTP and sockets.'),
  graphiql: z.boolean().default(false).describe('Whether to serve GraphiQL at /graphiql.'),
  workers: between(1, 256, z.int()).default(1).describe('How many processes serve requests.'),
  trustedProxies: z
    .array(z.string().refine(isRange, 'must be an address or a range, such as 10.0.0.0/8'))
    .default([])
    .describe(
      'The addresses or CIDR ranges of the load balancers whose X-Forwarded-For is believed.',
    ),
  redis: z
    .url({
      protocol: /^rediss?$/,
      hostname: /./,
      error: 'must be a URL such as redis://localhost:6379',
    })
    .optional()
    .describe('The Redis through which replicas share rate limits and persisted queries.'),

  maxConcurrentOperations: between(1, 1_000_000, z.int())
    .default(2000)
    .describe('How many operations a worker runs at once. More are refused with 503.'),
  clientTimeoutSeconds: between(0.1, DAY_SECONDS)
    .default(60)
    .describe('How long a client may take to send a request, or pause in reading a response.'),
  idleTimeoutSeconds: between(1, DAY_SECONDS)
    .default(75)
    .describe("How long an idle connection stays open. Keep it above the load balancer's own."),
  shutdownDelaySeconds: between(0, DAY_SECONDS)
    .default(0)
    .describe('How long new requests are still served after SIGTERM, while /readyz fails.'),
  shutdownTimeoutSeconds: between(0, DAY_SECONDS)
    .default(20)
    .describe('How long the requests under way then have to finish.'),

  logLevel: z
    .enum(['info', 'warn', 'error', 'silent'])
    .default('info')
    .describe('The lowest level that is logged.'),
  accessLog: z.boolean().default(false).describe('Whether to log a line for each operation.'),
  adminPort: port
    .optional()
    .describe('The port of the admin pages, which have no authentication. Off unless set.'),
  adminHost: text.default('127.0.0.1').describe('The address of the admin port.'),
  otlpEndpoint: z
    .url({ protocol: /^https?$/, error: 'must be a URL such as http://localhost:4318' })
    .optional()
    .describe('The OTLP/HTTP collector that traces are sent to. Off unless set.'),
};
