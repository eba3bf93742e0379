import { createClient as createSseClient } from 'graphql-sse';
import { createClient as createWsClient } from 'graphql-ws';
import { request } from 'undici';
import { WebSocket } from 'ws';

/** The public name of the site, which is the same with scrim and without. */
export const HOST = 'shop.test';

/** The body of the response to a document that names something outside the caller's view. */
export const HIDDEN = { errors: [{ extensions: { code: 'GRAPHQL_VALIDATION_FAILED' } }] };

/**
 * A client that keeps cookies, as a browser does. `headers` go with each later request, and
 * `onResponse` sees each response with the options of its request.
 */
export function createClient(url, onResponse = (_response, _options) => {}) {
  const cookies = new Map();
  const headers = { host: HOST, accept: 'application/json' };

  function headersFor(options) {
    const cookie = Array.from(cookies, ([name, value]) => `${name}=${value}`).join('; ');
    return { ...headers, ...(cookie && { cookie }), ...options.headers };
  }

  async function exchange({ method = 'POST', parameters = {}, type, body }, options) {
    const target = new URL(url);
    target.search = String(new URLSearchParams({ ...parameters, ...options.parameters }));
    const sent = { ...headersFor(options), ...(type && { 'content-type': type }) };
    const response = await read(await request(target, { method, headers: sent, body }));
    keepCookies(cookies, response.headers['set-cookie']);
    onResponse(response, options);
    return response;
  }

  const postJson = (json, options = {}) =>
    exchange({ type: 'application/json', body: JSON.stringify(json) }, options);

  return {
    cookies,
    headers,
    postJson,
    post: (query, options = {}) => postJson({ query, variables: options.variables }, options),
    get: (query, options = {}) => exchange({ method: 'GET', parameters: { query } }, options),
    /** `files` has a `File` for each path below `variables`. */
    upload: async (query, options) => exchange(await multipart(query, options), options),
    /** The body is the list of all results. */
    async subscribe(protocol, query, options = {}) {
      const { accept: _, ...sent } = headersFor(options);
      const stream = STREAMS[protocol](url, sent);
      const body = await resultsOf(stream, { query }).finally(() => stream.dispose());
      const response = { headers: {}, body };
      onResponse(response, options);
      return response;
    },
  };
}

const STREAMS = {
  'graphql-ws': (url, headers) =>
    createWsClient({
      url: url.replace('http', 'ws'),
      retryAttempts: 0,
      webSocketImpl: class extends WebSocket {
        constructor(address, protocol) {
          super(address, protocol, { headers });
        }
      },
    }),
  'graphql-sse': (url, headers) => createSseClient({ url, headers, retryAttempts: 0 }),
};

/** graphql-ws throws the errors of its message `error`, which a client can tell from an event. */
async function resultsOf(stream, request) {
  const results = [];
  try {
    for await (const result of stream.iterate(request)) {
      results.push(result);
    }
  } catch (errors) {
    results.push({ errors, wasThrown: true });
  }
  return results;
}

async function read({ statusCode, headers, body }) {
  const text = await body.text();
  const isJson = text !== '' && headers['content-type']?.includes('json');
  const json = isJson ? JSON.parse(text) : undefined;
  return {
    status: statusCode,
    headers: { ...headers, 'set-cookie': [headers['set-cookie'] ?? []].flat() },
    body: json ?? text,
    data: json?.data,
  };
}

function keepCookies(cookies, lines) {
  for (const line of lines) {
    const [, name, value] = /^([^=]+)=([^;]*)/.exec(line);
    if (/expires=[^;]*1970/i.test(line)) {
      cookies.delete(name);
    } else {
      cookies.set(name, value);
    }
  }
}

async function multipart(query, { variables, files }) {
  const form = new FormData();
  const map = Object.keys(files).map((path, index) => [index, [`variables.${path}`]]);
  form.set('operations', JSON.stringify({ query, variables }));
  form.set('map', JSON.stringify(Object.fromEntries(map)));
  for (const [index, file] of Object.values(files).entries()) {
    form.set(String(index), file);
  }
  const encoded = new Response(form);
  const type = encoded.headers.get('content-type');
  return { type, body: Buffer.from(await encoded.arrayBuffer()) };
}
