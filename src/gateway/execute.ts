/** Runs the pipeline for one response, or for a stream of them. */
import { Refusal } from '../refusal.ts';
import type { Dependencies } from './dependencies.ts';
import { runPipeline } from './pipeline.ts';
import type { GraphQLRequest, GraphQLResponse, RequestContext, ResultStream } from './request.ts';
import { Subscription } from './subscription.ts';

export function singleResponse(result: GraphQLResponse | Subscription): GraphQLResponse {
  if (result instanceof Subscription) {
    const message = 'A subscription needs a WebSocket, or "Accept: text/event-stream".';
    throw new Refusal('BAD_REQUEST', message, { status: 406 });
  }
  return result;
}

/** A query or a mutation is answered before this resolves, so that a shutdown can wait for it. */
export async function stream(
  request: GraphQLRequest,
  context: RequestContext,
  dependencies: Dependencies,
): Promise<ResultStream> {
  let mayHaveRun = false;
  try {
    const result = await runPipeline(request, context, dependencies, () => {
      mayHaveRun = true;
      return undefined;
    });
    return result instanceof Subscription
      ? { results: result, headers: [] }
      : { results: only(result), headers: result.headers };
  } catch (error) {
    // graphql-sse's client repeats a request that is refused, and a mutation must not run twice.
    if (mayHaveRun) {
      return { results: failing(error), headers: error instanceof Refusal ? error.headers : [] };
    }
    throw error;
  }
}

async function* only({ body }: GraphQLResponse): AsyncGenerator<string> {
  yield new TextDecoder().decode(body);
}

function failing(error: unknown): AsyncIterable<string> {
  return { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(error) }) };
}
