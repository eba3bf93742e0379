import { z } from 'zod';
import {
  GRAPHQL_WS,
  type SocketProtocol,
  SUBSCRIPTIONS_TRANSPORT_WS,
} from '../socket-protocols.ts';
import { InputError } from '../text/problem.ts';
import { isWireHeader } from './post.ts';

const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;
const HEADER_VALUE = /^[\t\x20-\x7e]*$/;

function url(protocols: readonly string[]): z.ZodString {
  return z.string().check(({ value, issues }) => {
    const refuse = (message: string): void =>
      void issues.push({ code: 'custom', message, input: value });
    const parsed = URL.canParse(value) ? new URL(value) : undefined;
    if (!parsed || !protocols.includes(parsed.protocol.slice(0, -1))) {
      refuse(
        `must be a URL that starts with ${protocols.map((protocol) => `${protocol}://`).join(' or ')}`,
      );
    } else if (parsed.username || parsed.password) {
      refuse('must not hold a user name or a password');
    } else if (value.includes('#')) {
      refuse('must not have a "#" part');
    }
  });
}

const pemFile = (description: string): z.ZodOptional<z.ZodString> =>
  z.string().min(1).meta({ file: true, description }).optional();

const fixedHeaders = z
  .record(z.string(), z.union([z.string(), z.strictObject({ env: z.string().min(1) })]))
  .default({});

export const upstreamSettings = {
  upstream: url(['http', 'https']).describe("The URL of the upstream's GraphQL endpoint."),
  upstreamTimeoutSeconds: z
    .number()
    .positive()
    .max(86_400)
    .default(30)
    .describe('How long the upstream may take over a whole answer, or to accept a WebSocket.'),
  upstreamAnswerBytes: z
    .int()
    .positive()
    .max(256 * 1024 * 1024)
    .default(64 * 1024 * 1024)
    .describe(
      "The most bytes in one answer, after decompression, or in one of a subscription's events.",
    ),
  upstreamIncrementalBytes: z
    .int()
    .positive()
    .max(256 * 1024 * 1024)
    .default(16 * 1024 * 1024)
    .describe(
      'The most bytes in all parts of one answer to @defer or @stream, which scrim holds in memory.',
    ),
  upstreamSubscriptions: z
    .strictObject({
      protocol: z
        .enum(['graphql-ws', 'graphql-sse', 'multipart', 'subscriptions-transport-ws'])
        .default('graphql-ws')
        .describe('What the upstream speaks.'),
      url: url(['ws', 'wss', 'http', 'https'])
        .optional()
        .describe('Where it does so, if not at its own URL.'),
    })
    .prefault({})
    .describe('How subscriptions reach the upstream.'),
  upstreamTls: z
    .strictObject({
      ca: pemFile('A PEM file of the authorities to trust, in place of the public ones.'),
      cert: pemFile("A PEM file of scrim's client certificate, followed by any intermediates."),
      key: pemFile("A PEM file of that certificate's private key, not encrypted."),
    })
    .refine(({ cert, key }) => !cert === !key, 'must have both cert and key, or neither')
    .optional()
    .describe('A private authority and a client certificate for an https upstream.'),
  upstreamHeaders: fixedHeaders.describe(
    "Headers sent on every call to the upstream, in place of a client's. A value is text, or { env: NAME } for a secret.",
  ),
  schemaHeaders: fixedHeaders.describe(
    'Headers sent only when scrim introspects the upstream. A value is text, or { env: NAME } for a secret.',
  ),
};

export type UpstreamSettings = z.output<z.ZodObject<typeof upstreamSettings>>;

/** Undefined when subscriptions go over HTTP. */
export function socketProtocolOf({
  upstreamSubscriptions: { protocol },
}: Pick<UpstreamSettings, 'upstreamSubscriptions'>): SocketProtocol | undefined {
  if (protocol === 'graphql-ws') {
    return GRAPHQL_WS;
  }
  return protocol === 'subscriptions-transport-ws' ? SUBSCRIPTIONS_TRANSPORT_WS : undefined;
}

type HeaderSettings = Pick<UpstreamSettings, 'upstreamHeaders' | 'schemaHeaders'>;
type Environment = Readonly<Record<string, string | undefined>>;

/** The headers to introspect with. */
export function resolveSchemaHeaders(
  settings: HeaderSettings,
  env: Environment,
): Record<string, string> {
  return {
    ...resolveHeaders('upstreamHeaders', settings, env),
    ...resolveHeaders('schemaHeaders', settings, env),
  };
}

/** An error never quotes a value, which is likely a secret. */
export function resolveHeaders(
  setting: keyof HeaderSettings,
  settings: HeaderSettings,
  env: Environment,
): Record<string, string> {
  const entries = Object.entries(settings[setting]).map(([written, source]) => {
    const refuse = (cause: string, mend: string): InputError =>
      new InputError({ cause: `${setting}.${written} ${cause}.`, mend });
    const name = written.toLowerCase();
    if (!HEADER_NAME.test(name)) {
      throw refuse('is not a header name', 'Use letters, digits and hyphens.');
    }
    if (isWireHeader(name)) {
      throw refuse('is a header that scrim sets itself', 'Remove it.');
    }
    // A secret that was made from a file often ends in a line break.
    const value = (typeof source === 'string' ? source : env[source.env])?.trim() ?? '';
    if (typeof source !== 'string' && !value) {
      throw refuse(
        `needs the environment variable ${source.env}, which is empty or not set`,
        'Set it.',
      );
    }
    if (!HEADER_VALUE.test(value)) {
      throw refuse('has a value that no header can hold', 'Use one line of ASCII text.');
    }
    return [name, value];
  });
  return Object.fromEntries(entries);
}
