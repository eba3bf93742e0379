/**
 * Long work is written once, as a generator that yields wherever it may pause. The tools run it in
 * one go, and a server runs it in slices.
 */
export type Steps<Result> = Generator<void, Result, void>;

/** Runs work to its end, at once or with pauses. */
export type Runner = <Result>(steps: Steps<Result>) => Promise<Result>;

const MIN_SLICE_MS = 1;
const MAX_SLICE_MS = 5;

export function finish<Result>(steps: Steps<Result>): Result {
  for (;;) {
    const step = steps.next();
    if (step.done) {
      return step.value;
    }
  }
}

/**
 * Awaits `pause` between slices. The busier the server, the longer a pause takes. The next slice is
 * then longer too, so that load cannot hold back a new policy for minutes.
 */
export async function finishInSlices<Result>(
  steps: Steps<Result>,
  pause: () => Promise<void>,
): Promise<Result> {
  let deadline = performance.now() + MIN_SLICE_MS;
  for (;;) {
    const step = steps.next();
    if (step.done) {
      return step.value;
    }
    const stoppedAt = performance.now();
    if (stoppedAt >= deadline) {
      await pause();
      const resumedAt = performance.now();
      const sliceMs = Math.min((resumedAt - stoppedAt) / 4, MAX_SLICE_MS);
      deadline = resumedAt + Math.max(sliceMs, MIN_SLICE_MS);
    }
  }
}

/** A step costs more than the work on a small item, so such items are taken several at a time. */
export function* forEachInSteps<Item>(
  items: Iterable<Item>,
  work: (item: Item) => void,
  itemsPerStep = 1,
): Steps<void> {
  let count = 0;
  for (const item of items) {
    work(item);
    count++;
    if (count % itemsPerStep === 0) {
      yield;
    }
  }
}

export function* mapInSteps<Item, Result>(
  items: Iterable<Item>,
  map: (item: Item) => Result,
): Steps<Result[]> {
  const results: Result[] = [];
  yield* forEachInSteps(items, (item) => results.push(map(item)));
  return results;
}
