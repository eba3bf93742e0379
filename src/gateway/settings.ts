import { z } from 'zod';
import type { IdentitySettings } from '../identity/settings.ts';
import type { UpstreamSettings } from '../upstream/settings.ts';
import { isForwarding, isOfOperation, NEVER_PASSED, SET_BY_SCRIM } from './context/names.ts';

const header = z
  .string()
  .regex(/^[\w!#$%&'*+.^`|~-]+$/, "must be a header's name")
  .refine((name) => name.split('*').length <= 2, 'must not have more than one "*"')
  .refine(
    (name) => name.includes('*') || !NEVER_PASSED.test(name),
    'is a header that a proxy must not pass on',
  )
  .toLowerCase();

const responseHeader = header.refine(
  (name) => name.includes('*') || !SET_BY_SCRIM.test(name),
  'is a header that scrim sets itself',
);

const parameter = z
  .string()
  .regex(/^[^\s*]+$/, 'must be a name, with no space and no "*"')
  .refine((name) => !isOfOperation(name), {
    error: ({ input }) =>
      `is "${input}", which could carry or choose a document or variables that scrim has not checked`,
  });

const connectionParameter = z
  .string()
  .refine(
    (name) => name.toLowerCase() !== 'headers',
    'could carry any header. List the names within it, which are found there too',
  )
  .pipe(parameter)
  .refine((name) => !isForwarding(name), 'is a name that only a proxy may set');

export const gatewaySettings = {
  requestHeaders: z
    .array(header)
    .default(['authorization', 'accept-language', 'traceparent', 'tracestate'])
    .describe("The client's headers that reach the upstream: names, or patterns such as x-*."),
  responseHeaders: z
    .array(responseHeader)
    .default(['set-cookie', 'content-language'])
    .describe("The upstream's headers that reach the client: names, or patterns such as x-*."),
  requestParameters: z
    .array(parameter)
    .default([])
    .describe('The URL parameters that reach the upstream.'),
  requestExtensions: z
    .array(parameter)
    .default([])
    .describe('The keys of a request\'s "extensions" that reach the upstream.'),
  connectionParameters: z
    .array(connectionParameter)
    .default([])
    .describe("The parameters of a client's socket that reach the upstream."),
  forwardedHeaders: z
    .boolean()
    .default(false)
    .describe('Tells the upstream of the client in X-Forwarded-For, -Host and -Proto.'),
  upstreamCacheControl: z
    .boolean()
    .default(false)
    .describe("Passes the upstream's Cache-Control on for a GET that carried no credential."),
  maskErrors: z
    .boolean()
    .default(false)
    .describe("Replaces the messages of the upstream's errors, and removes all its extensions."),
};

export type GatewaySettings = z.output<z.ZodObject<typeof gatewaySettings>>;

/** With the settings of other layers that bear on what reaches the upstream. */
export type ContextSettings = GatewaySettings &
  Pick<IdentitySettings, 'session' | 'requestCookies'> &
  Pick<
    UpstreamSettings,
    | 'upstream'
    | 'upstreamSubscriptions'
    | 'upstreamTimeoutSeconds'
    | 'upstreamAnswerBytes'
    | 'upstreamIncrementalBytes'
  >;
