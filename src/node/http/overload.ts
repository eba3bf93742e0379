import type { Pipeline } from '../../gateway/request.ts';
import { Refusal } from '../../refusal.ts';

export interface Shedding {
  readonly pipeline: Pipeline;
  running(): number;
}

/** Refuses operations while `most` are running, since a queue would only make every answer late. */
export function shedOverload(inner: Pipeline, most: number): Shedding {
  let running = 0;
  const releaseOne = (): void => {
    running--;
  };

  function admit<T>(count: number, run: () => Promise<T>): Promise<T> {
    if (running >= most) {
      return Promise.reject(overloaded(most));
    }
    const result = run();
    running += count;
    const release = count === 1 ? releaseOne : () => (running -= count);
    result.then(release, release);
    return result;
  }

  return {
    running: () => running,
    pipeline: {
      ...inner,
      execute: (request, call) => admit(1, () => inner.execute(request, call)),
      executeBatch: (requests, call) =>
        admit(requests.length, () => inner.executeBatch(requests, call)),
      stream: (request, call) => admit(1, () => inner.stream(request, call)),
    },
  };
}

function overloaded(most: number): Refusal {
  return new Refusal('UNAVAILABLE', 'The server is overloaded. Try again shortly.', {
    headers: [['retry-after', '1']],
    detail: { maxConcurrentOperations: most },
  });
}
