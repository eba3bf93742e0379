import { Refusal } from '../refusal.ts';

export type Results = AsyncIterable<string> | readonly string[];

/**
 * The wait for `Pipeline.stream`, which for a query or a mutation lasts until the upstream has
 * responded. The stock clients repeat an operation whose stream breaks, so a transport must not
 * close its connection during this wait, or before it has written the results that follow.
 */
export interface StreamStart {
  /** Rejects only if nothing has gone upstream. */
  readonly results: Promise<Results>;
  /** Stops waiting, and gives results that fail. It does nothing once the wait is over. */
  abandon(): void;
}

export function streamStart(started: Promise<Results>): StreamStart {
  let abandon = (): void => {};
  const results = new Promise<Results>((resolve, reject) => {
    started.then(resolve, reject);
    abandon = () => resolve(ABANDONED);
  });
  return { results, abandon };
}

const ABANDONED: AsyncIterable<string> = {
  [Symbol.asyncIterator]: () => ({
    next() {
      const message =
        'The server shut down before the upstream responded. The operation may have run.';
      return Promise.reject(new Refusal('UNAVAILABLE', message));
    },
  }),
};
