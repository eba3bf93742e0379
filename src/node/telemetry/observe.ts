import type {
  GraphQLRequest,
  Pipeline,
  RequestContext,
  ResultStream,
} from '../../gateway/request.ts';
import { Refusal, type RefusalCode } from '../../refusal.ts';

/** `OK` is any response with data, whatever errors stand beside it. */
export type Outcome = 'OK' | RefusalCode;

export interface Work {
  readonly kind: 'single' | 'batch' | 'stream';
  readonly requests: readonly GraphQLRequest[];
  readonly context: RequestContext;
}

type Within = <T>(run: () => T) => T;

export interface Observation {
  /** Wraps the work, for an observer that needs an async context around it. */
  readonly within?: Within;
  /** Called when `single` work turns out to give a stream. */
  onStream?(): void;
  /** Called once, with an outcome for each request. */
  end(outcomes: readonly Outcome[], seconds: number): void;
}

/**
 * Calls `begin` for all work that enters the pipeline. It is applied only for telemetry that is
 * turned on.
 */
export function observePipeline(inner: Pipeline, begin: (work: Work) => Observation): Pipeline {
  type End = (outcomes: readonly Outcome[]) => void;

  async function observe<T>(
    work: Work,
    run: () => Promise<T>,
    finish: (result: T, end: End, within: Within) => T,
  ): Promise<T> {
    const started = performance.now();
    const { within = runDirectly, onStream, end: report } = begin(work);
    const end: End = (outcomes) => report(outcomes, (performance.now() - started) / 1000);
    try {
      const result = await within(run);
      if (work.kind === 'single' && 'results' in (result as object)) {
        onStream?.();
      }
      return finish(result, end, within);
    } catch (error) {
      end(work.requests.map(() => outcomeOf(error)));
      throw error;
    }
  }

  function endWithResponses<T>(responses: T, end: End): T {
    end([responses].flat().map((response) => (response instanceof Refusal ? response.code : 'OK')));
    return responses;
  }

  function endWithStream(
    stream: ResultStream,
    { signal }: RequestContext,
    end: End,
    within: Within,
  ): ResultStream {
    const pulled = pulledWithin(stream.results, within);
    return { ...stream, results: untilEnd(pulled, signal, (outcome) => end([outcome])) };
  }

  return {
    ...inner,
    execute: (request, context) =>
      observe(
        { kind: 'single', requests: [request], context },
        () => inner.execute(request, context),
        (result, end, within) =>
          'results' in result
            ? endWithStream(result, context, end, within)
            : endWithResponses(result, end),
      ),
    executeBatch: (requests, context) =>
      observe(
        { kind: 'batch', requests, context },
        () => inner.executeBatch(requests, context),
        endWithResponses,
      ),
    stream: (request, context) =>
      observe(
        { kind: 'stream', requests: [request], context },
        () => inner.stream(request, context),
        (stream, end, within) => endWithStream(stream, context, end, within),
      ),
  };
}

function runDirectly<T>(run: () => T): T {
  return run();
}

/** A generator runs in the async context of whoever pulls it, which is the transport's. */
function pulledWithin<T>(results: AsyncIterable<T>, within: Within): AsyncIterable<T> {
  return {
    [Symbol.asyncIterator]() {
      const iterator = results[Symbol.asyncIterator]();
      return { next: () => within(() => iterator.next()), return: iterator.return?.bind(iterator) };
    },
  };
}

export function outcomeOf(error: unknown): Outcome {
  return error instanceof Refusal ? error.code : 'INTERNAL_SERVER_ERROR';
}

/**
 * Reports a stream's outcome once, when it ends. The signal is watched too, since a generator that
 * is never started never reaches its `finally`.
 */
function untilEnd<T>(
  results: AsyncIterable<T>,
  signal: AbortSignal,
  report: (outcome: Outcome) => void,
): AsyncIterable<T> {
  let isOver = false;
  const leave = (): void => end('OK');
  function end(outcome: Outcome): void {
    if (isOver) {
      return;
    }
    isOver = true;
    signal.removeEventListener('abort', leave);
    report(outcome);
  }
  if (signal.aborted) {
    leave();
  } else {
    signal.addEventListener('abort', leave);
  }
  return (async function* () {
    try {
      yield* results;
    } catch (error) {
      end(outcomeOf(error));
      throw error;
    } finally {
      leave();
    }
  })();
}
