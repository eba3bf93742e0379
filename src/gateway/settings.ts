import { z } from 'zod';

/** These belong to one connection, or describe a body that scrim writes itself. */
const NEVER_PASSED =
  /^(connection|keep-alive|proxy-.*|te|trailer|transfer-encoding|upgrade|host|expect|accept|accept-encoding|content-(type|length|encoding)|sec-websocket-.*)$/i;

/** scrim sets these on its responses, so that no cache or other site gets one caller's response. */
const SET_BY_SCRIM =
  /^(.*cache-control|surrogate-control|x-accel-.*|expires|vary|etag|access-control-.*|x-request-id)$/i;

const header = z
  .string()
  .regex(/^[\w!#$%&'+.^`|~-]+$/, "must be a header's name")
  .refine((name) => !NEVER_PASSED.test(name), 'is a header that a proxy must not pass on')
  .toLowerCase();

export const gatewaySettings = {
  requestHeaders: z
    .array(header)
    .default(['authorization', 'accept-language', 'traceparent', 'tracestate'])
    .describe("The client's headers that reach the upstream."),
  responseHeaders: z
    .array(header.refine((name) => !SET_BY_SCRIM.test(name), 'is a header that scrim sets itself'))
    .default(['set-cookie', 'content-language'])
    .describe("The upstream's headers that reach the client."),
  maskErrors: z
    .boolean()
    .default(false)
    .describe("Replaces the messages of the upstream's errors, and removes all its extensions."),
};

export type GatewaySettings = z.output<z.ZodObject<typeof gatewaySettings>>;
