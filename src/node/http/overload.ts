import type { GraphQLResponse, Pipeline, ResultStream } from '../../gateway/request.ts';
import { Refusal } from '../../refusal.ts';

export interface Shedding {
  readonly pipeline: Pipeline;
  running(): number;
}

/**
 * Refuses operations while `max` are running, since a queue would only make every response late.
 */
export function shedOverload(inner: Pipeline, max: number): Shedding {
  let running = 0;
  const releaser = (count: number) => (): void => {
    running -= count;
  };
  // Shared, so that a single operation allocates no closure.
  const releaseOne = releaser(1);

  /** A response in parts runs until its last. */
  function releaseAfter(result: GraphQLResponse | ResultStream): void {
    if ('results' in result && result.incremental) {
      result.incremental.ended.then(releaseOne);
    } else {
      releaseOne();
    }
  }

  function admit<T>(
    count: number,
    run: () => Promise<T>,
    onResult?: (result: T) => void,
  ): Promise<T> {
    if (running >= max) {
      return Promise.reject(overloaded(max));
    }
    const result = run();
    running += count;
    const release = count === 1 ? releaseOne : releaser(count);
    result.then(onResult ?? release, release);
    return result;
  }

  return {
    running: () => running,
    pipeline: {
      ...inner,
      execute: (request, context) => admit(1, () => inner.execute(request, context), releaseAfter),
      executeBatch: (requests, context) =>
        admit(requests.length, () => inner.executeBatch(requests, context)),
      stream: (request, context) => admit(1, () => inner.stream(request, context), releaseAfter),
    },
  };
}

function overloaded(max: number): Refusal {
  return new Refusal('UNAVAILABLE', 'The server is overloaded. Try again shortly.', {
    headers: [['retry-after', '1']],
    detail: { maxConcurrentOperations: max },
  });
}
