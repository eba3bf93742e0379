import { z } from 'zod';
import { originPatternFault } from '../text/origins.ts';

const MIB = 1024 * 1024;
const ORIGIN = /^(?:\*|[a-z][a-z\d+.-]*:\/\/[^\s/?#@A-Z]+)$/;

const count = (fallback: number, description: string): z.ZodDefault<z.ZodInt> =>
  z.int().min(1, 'must be 1 or more').default(fallback).describe(description);

/**
 * A feature that is off by default. `true` turns it on with its defaults, and so does a mapping,
 * with changes.
 */
function feature<Shape extends z.ZodType>(
  shape: Shape,
): z.ZodPipe<
  z.ZodDefault<z.ZodUnion<readonly [z.ZodBoolean, Shape]>>,
  z.ZodTransform<z.output<Shape> | false>
> {
  return z
    .union([z.boolean(), shape])
    .default(false)
    .transform((value) => (value === true ? shape.parse({}) : (value as z.output<Shape> | false)));
}

const origin = z
  .string()
  .regex(ORIGIN, {
    error: 'must be "*" or an origin such as https://app.example.com, with no path',
    abort: true,
  })
  .superRefine((text, context) => {
    const isPattern = text !== '*' && text.includes('*');
    const fault = isPattern ? originPatternFault(text) : undefined;
    if (fault) {
      context.addIssue(fault);
    }
  });

const cors = z
  .strictObject({
    origins: z
      .array(origin)
      .default([])
      .describe(
        'The origins whose pages may call scrim and open sockets to it: exact ones, patterns such as https://*.example.com, or "*" for all.',
      ),
    credentials: z.boolean().default(false).describe('Whether those pages may send cookies.'),
  })
  .refine(({ origins, credentials }) => !(credentials && origins.includes('*')), {
    path: ['credentials'],
    error: 'must not be true beside the origin "*", since every site could then act as its visitor',
  });

const streams = z.strictObject({
  webSocket: z
    .boolean()
    .default(true)
    .describe('Whether clients may use WebSocket (graphql-ws and subscriptions-transport-ws).'),
  sse: z
    .boolean()
    .default(true)
    .describe('Whether clients may use server-sent events (graphql-sse).'),
  multipart: z
    .boolean()
    .optional()
    .describe(
      'Whether clients may use multipart/mixed, for subscriptions, @defer and @stream. By default, the same as sse.',
    ),
  maxConnections: count(
    10_000,
    'The most sockets and streamed responses that one process holds open.',
  ),
  maxSubscriptions: count(100, 'The most operations that run at once on one socket.'),
  maxMessageBytes: count(
    2 * MIB,
    "The largest message on a socket. The caller's bodyBytes limit holds as well.",
  ),
  keepAliveSeconds: z
    .number()
    .positive('must be more than 0')
    .max(3600, 'must be 3600 or less')
    .default(15)
    .describe(
      'The time between keep-alives. A client that reads nothing for two such periods is dropped.',
    ),
});

const batches = z.strictObject({ maxEntries: count(10, 'The most operations in one batch.') });

const uploads = z.strictObject({
  maxFiles: count(10, 'The most files in one request.'),
  maxFileBytes: count(10 * MIB, 'The size of the largest file.'),
  buffer: z
    .boolean()
    .default(false)
    .describe('Reads each upload into memory, and sends it upstream with its length.'),
  requirePreflight: z
    .boolean()
    .default(true)
    .describe(
      'Whether every multipart request needs a preflight header. If not, only one that another site could have forged does.',
    ),
});

export const transportSettings = {
  cors: cors
    .prefault({})
    .describe('Which other sites may call scrim from a browser. By default, none.'),
  streams: streams
    .prefault({})
    .describe("Clients' WebSockets, event streams and multipart responses."),
  compression: z
    .boolean()
    .default(false)
    .describe('Compress responses for clients that accept it.'),
  batches: feature(batches).describe('Accept a JSON list of operations in one POST.'),
  uploads: feature(uploads).describe('Accept files by the GraphQL multipart request spec.'),
};

export type TransportSettings = z.output<z.ZodObject<typeof transportSettings>>;
export type CorsSettings = z.output<typeof cors>;
export type UploadSettings = z.output<typeof uploads>;
