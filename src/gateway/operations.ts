/** The three ways to run the pipeline: once, as a batch, and as a stream. */
import { Refusal } from '../refusal.ts';
import { answer, type Route } from './answer.ts';
import type { AuthorizedRequest } from './authorize.ts';
import { batchBudget } from './batch.ts';
import { report } from './log/report.ts';
import { clear, clearAgain, type Services } from './pipeline.ts';
import type { GraphQLResponse, Pipeline, RequestContext } from './request.ts';
import type { Snapshot } from './snapshot/snapshot.ts';
import { type Reloads, relay } from './subscription.ts';

export interface Surroundings extends Services {
  current(): Snapshot;
  readonly reloadListeners: Set<() => void>;
  readonly route: Route;
}

export function createOperations(
  surroundings: Surroundings,
): Pick<Pipeline, 'execute' | 'executeBatch' | 'stream'> {
  const { current, reloadListeners, route, log } = surroundings;

  function answerOnce(cleared: AuthorizedRequest, call: RequestContext): Promise<GraphQLResponse> {
    if (cleared.admitted.plan.kind === 'subscription') {
      throw subscriptionWithoutStream();
    }
    return answer(cleared, call, route);
  }

  const reloads: Reloads = {
    watch({ attempt }, listener) {
      reloadListeners.add(listener);
      if (attempt.snapshot !== current()) {
        listener();
      }
      return () => reloadListeners.delete(listener);
    },
    recheck: (cleared, call) => clearAgain(cleared, call, current(), surroundings),
  };

  return {
    execute: async (request, call) =>
      await answerOnce(await clear(request, call, current(), surroundings), call),

    async executeBatch(requests, call) {
      const snapshot = current();
      const spend = batchBudget(snapshot.access.of(call.caller).profile.limits);
      const refuse = (error: unknown): Refusal => report(log, error, call.id);
      const entries: (AuthorizedRequest | Refusal)[] = [];
      for (const request of requests) {
        const entry = await clear(request, call, snapshot, surroundings).catch((error: unknown) => {
          if (error instanceof Refusal && error.code === 'RATE_LIMITED') {
            throw error;
          }
          return refuse(error);
        });
        if (!(entry instanceof Refusal)) {
          spend(entry);
        }
        entries.push(entry);
      }
      const send = async (entry: AuthorizedRequest): Promise<GraphQLResponse> =>
        answerOnce(entry, call);
      return Promise.all(
        entries.map((entry) => (entry instanceof Refusal ? entry : send(entry).catch(refuse))),
      );
    },

    // A query or a mutation is answered before this resolves, so that a shutdown can wait for it.
    async stream(request, call) {
      const cleared = await clear(request, call, current(), surroundings);
      if (cleared.admitted.plan.kind === 'subscription') {
        return relay(cleared, call, route, reloads);
      }
      return only(await answer(cleared, call, route));
    },
  };
}

async function* only({ body }: GraphQLResponse): AsyncGenerator<string> {
  yield typeof body === 'string' ? body : new TextDecoder().decode(body);
}

function subscriptionWithoutStream(): Refusal {
  return new Refusal(
    'BAD_REQUEST',
    'A subscription needs a WebSocket, or "Accept: text/event-stream".',
    {
      status: 406,
    },
  );
}
