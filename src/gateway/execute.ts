/** Runs the pipeline for one response, or for a stream of them. */
import { Refusal } from '../refusal.ts';
import type { Dependencies } from './dependencies.ts';
import { runPipeline } from './pipeline.ts';
import type { GraphQLRequest, GraphQLResponse, RequestContext, ResultStream } from './request.ts';

/** Without `formats` in its context, only a subscription gives a stream. */
export function singleResponse(result: GraphQLResponse | ResultStream): GraphQLResponse {
  if ('results' in result) {
    const message =
      'A subscription needs a WebSocket, "Accept: text/event-stream" or "Accept: multipart/mixed;subscriptionSpec=1.0".';
    throw new Refusal('BAD_REQUEST', message, { status: 406 });
  }
  return result;
}

export function execute(
  request: GraphQLRequest,
  context: RequestContext,
  dependencies: Dependencies,
): Promise<GraphQLResponse | ResultStream> {
  const result = runPipeline(request, context, dependencies);
  return context.maySubscribe ? result : result.then(withoutSubscription);
}

function withoutSubscription(
  result: GraphQLResponse | ResultStream,
): GraphQLResponse | ResultStream {
  return 'results' in result && result.incremental ? result : singleResponse(result);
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
    return 'results' in result ? result : { results: only(result), headers: result.headers };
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
