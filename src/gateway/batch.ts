/** Runs the entries of a batch. None goes upstream until all are authorized, under one budget. */
import { type FetchResults, MAX_FETCHES } from '../operation/fetches.ts';
import type { Limits } from '../policy/limits.ts';
import { limitExceeded, Refusal } from '../refusal.ts';
import type { Dependencies } from './dependencies.ts';
import { singleResponse } from './execute.ts';
import { fetchForGuards } from './fetch.ts';
import { report } from './log/report.ts';
import { runPipeline } from './pipeline.ts';
import type { GraphQLRequest, GraphQLResponse, RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/** An entry that is authorized, and waits. */
interface Waiting {
  readonly authorized: AuthorizedRequest;
  send(fetched: Promise<FetchResults> | undefined): Promise<GraphQLResponse>;
}

export async function executeBatch(
  requests: readonly GraphQLRequest[],
  context: RequestContext,
  dependencies: Dependencies,
): Promise<(GraphQLResponse | Refusal)[]> {
  const { snapshots, log } = dependencies;
  const spend = batchBudget(snapshots.current().access.of(context.caller).profile.limits);
  const refuse = (error: unknown): Refusal => report(log, error, context.id);
  const entries: (Waiting | Refusal)[] = [];
  for (const request of requests) {
    const entry = await runUntilAuthorized(request, context, dependencies).catch(
      (error: unknown) => {
        if (error instanceof Refusal && error.code === 'RATE_LIMITED') {
          throw error;
        }
        return refuse(error);
      },
    );
    if (!(entry instanceof Refusal)) {
      spend(entry.authorized);
    }
    entries.push(entry);
  }

  // The fetches travel as one query. No entry runs before it is answered, or if it fails.
  const fetching = entries
    .flatMap((entry) => (entry instanceof Refusal ? [] : entry.authorized))
    .filter(({ operation }) => operation.fetches.length > 0);
  const fetched = fetching.length > 0 ? fetchForGuards(fetching, context, dependencies) : undefined;
  return Promise.all(
    entries.map((entry) => (entry instanceof Refusal ? entry : entry.send(fetched).catch(refuse))),
  );
}

function runUntilAuthorized(
  request: GraphQLRequest,
  context: RequestContext,
  dependencies: Dependencies,
): Promise<Waiting> {
  return new Promise((resolve, reject) => {
    const response = runPipeline(request, context, dependencies, wait).then(singleResponse);
    response.catch(reject);

    function wait(authorized: AuthorizedRequest): Promise<FetchResults | undefined> {
      return new Promise((resume) => {
        function send(fetched: Promise<FetchResults> | undefined): Promise<GraphQLResponse> {
          resume(fetched);
          return response;
        }
        resolve({ authorized, send });
      });
    }
  });
}

/** Adds up a batch's entries, so that a batch can ask for no more than one operation could. */
function batchBudget(limits: Limits): (entry: AuthorizedRequest) => void {
  const spent = { tokens: 0, fields: 0, aliases: 0, cost: 0 };
  let fetchCount = 0;
  return ({ operation: { plan, cost, fetches } }) => {
    fetchCount += fetches.length;
    if (fetchCount > MAX_FETCHES) {
      throw limitExceeded('fetches', MAX_FETCHES);
    }
    for (const name of ['tokens', 'fields', 'aliases', 'cost'] as const) {
      spent[name] += name === 'cost' ? cost : plan.size[name];
      const limit = limits[name];
      if (limit !== undefined && spent[name] > limit) {
        throw limitExceeded(name, limit);
      }
    }
  };
}
