import { InputError } from '../text/problem.ts';
import { asRefusal, clientLeft, upstreamTimedOut } from './failure.ts';
import { sendInParts } from './in-parts.ts';
import { encodePost, isStreamed, outlivesDecoding, withSearch } from './post.ts';
import type { UpstreamSettings } from './settings.ts';
import { createSubscribe } from './subscribe.ts';
import type { Requester, Upstream, UpstreamRequest, UpstreamResponse } from './upstream.ts';
import { type Fetch, fetchPost, readBody } from './web-post.ts';
import { webDialer } from './web-socket.ts';

/** The upstream over web-standard APIs. On Node, `createPoolUpstream` is several times faster. */
export function createFetchUpstream(
  settings: UpstreamSettings,
  fetch: Fetch = (url, init) => globalThis.fetch(url, init),
): Upstream {
  if (settings.upstreamTls) {
    throw new InputError({
      cause: 'upstreamTls works only under "scrim serve".',
      mend: 'Pass a fetch function that has the certificates.',
    });
  }
  const seconds = settings.upstreamTimeoutSeconds;

  async function send(request: UpstreamRequest, requester: Requester): Promise<UpstreamResponse> {
    const { signal, memory } = requester;
    if (signal.aborted) {
      throw clientLeft();
    }
    if (request.formats) {
      return sendInParts(fetch, settings, request, requester);
    }
    const stop = new AbortController();
    const leave = (): void => stop.abort(clientLeft());
    const timer = setTimeout(() => stop.abort(upstreamTimedOut(seconds)), seconds * 1000);
    signal.addEventListener('abort', leave);
    try {
      const { headers, body: content } = encodePost(request);
      const post = {
        headers,
        body: isStreamed(content) ? abortOnFailure(content, stop) : content,
      };
      const url = withSearch(settings.upstream, request);
      const response = await fetchPost(fetch, url, post, stop.signal);
      const body = await readBody(response.body, settings.upstreamAnswerBytes, memory);
      return {
        status: response.status,
        headers: [...response.headers].filter(([name]) => outlivesDecoding(name)),
        body,
      };
    } catch (error) {
      throw asRefusal(stop.signal.reason ?? error);
    } finally {
      clearTimeout(timer);
      signal.removeEventListener('abort', leave);
    }
  }

  return {
    send,
    subscribe: createSubscribe(settings, {
      fetch,
      dial: webDialer(fetch, settings.upstreamAnswerBytes),
    }),
  };
}

/** workerd's `fetch` loses the error of a body, which says what is wrong with the client's file. */
async function* abortOnFailure(
  body: AsyncIterable<Uint8Array>,
  stop: AbortController,
): AsyncGenerator<Uint8Array> {
  try {
    yield* body;
  } catch (error) {
    stop.abort(error);
    throw error;
  }
}
