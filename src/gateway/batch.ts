/** Runs the entries of a batch. None goes upstream until all are authorized, under one budget. */
import type { FetchResults } from '../operation/fetches.ts';
import { Refusal } from '../refusal.ts';
import { BatchBudget, endsBatch } from './batch-budget.ts';
import type { Dependencies } from './dependencies.ts';
import { singleResponse } from './execute.ts';
import { fetchForGuards } from './fetch.ts';
import { report } from './log/report.ts';
import { runPipeline } from './pipeline.ts';
import type { GraphQLRequest, GraphQLResponse, RequestContext } from './request.ts';
import { isPauseDue } from './sliced-jobs.ts';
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
  const snapshot = snapshots.current();
  const budget = new BatchBudget(snapshot.access.of(context.caller).profile.limits);
  const refuse = (error: unknown): Refusal => report(log, error, context.id);
  const entries: (Waiting | Refusal)[] = [];
  let resumedAt = performance.now();
  for (const request of requests) {
    if (isPauseDue(resumedAt)) {
      await snapshot.pause();
      resumedAt = performance.now();
    }
    const entry = await runUntilAuthorized(request, context, dependencies).catch(
      (error: unknown) => {
        if (error instanceof Refusal && endsBatch(error)) {
          throw error;
        }
        return refuse(error);
      },
    );
    if (entry instanceof Refusal) {
      budget.spendOnRefused(request);
    } else {
      budget.spend(entry.authorized);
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
