import type { ResultStream } from '../gateway/request.ts';
import { type HeaderList, Refusal } from '../refusal.ts';

export type Results = ResultStream['results'];

/**
 * The wait for `Pipeline.stream`, which for a query or a mutation lasts until the upstream has
 * responded. The stock clients repeat an operation whose stream breaks, so a transport must not
 * close its connection during this wait, or before it has written the results that follow.
 */
export interface StreamStart {
  /** Rejects only if nothing has gone upstream. */
  readonly results: Promise<Results>;
  /** Resolves when the wait is over, and a response in parts has given its last. */
  readonly answered: Promise<void>;
  isWaiting(): boolean;
  /** The upstream's, once it has responded to a query or a mutation. */
  headers(): HeaderList;
  /** Makes a query or a mutation that is not answered yet end with an error. */
  abandon(): void;
}

export function streamStart(started: Promise<ResultStream>): StreamStart {
  let stream: ResultStream | undefined;
  let isWaiting = true;
  let giveUp = (): void => {};
  const waited = new Promise<ResultStream>((resolve, reject) => {
    started.then(resolve, reject);
    giveUp = () => resolve(ABANDONED);
  });

  async function wait(): Promise<Results> {
    try {
      stream = await waited;
      return stream.results;
    } finally {
      isWaiting = false;
    }
  }

  const results = wait();
  const afterLastPart = (): Promise<void> | undefined => stream?.incremental?.ended;
  return {
    results,
    answered: results.then(afterLastPart, afterLastPart),
    isWaiting: () => isWaiting,
    headers: () => stream?.headers ?? [],
    abandon() {
      giveUp();
      stream?.incremental?.stop(shutDown());
    },
  };
}

function shutDown(): Refusal {
  const message = 'The server shut down before the upstream responded. The operation may have run.';
  return new Refusal('UNAVAILABLE', message);
}

const ABANDONED: ResultStream = {
  results: { [Symbol.asyncIterator]: () => ({ next: () => Promise.reject(shutDown()) }) },
  headers: [],
};
