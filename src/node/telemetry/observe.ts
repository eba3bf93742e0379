import type { GraphQLRequest, Pipeline, RequestContext } from '../../gateway/request.ts';
import { Refusal, type RefusalCode } from '../../refusal.ts';

/** `OK` is any answer with data, whatever errors stand beside it. */
export type Outcome = 'OK' | RefusalCode;

export interface Work {
  readonly kind: 'single' | 'batch' | 'stream';
  readonly requests: readonly GraphQLRequest[];
  readonly call: RequestContext;
}

export interface Observation {
  /** Runs the work, for an observer that needs to follow it. */
  within?<T>(run: () => T): T;
  /** Called once, with an outcome for each request. */
  end(outcomes: readonly Outcome[], seconds: number): void;
}

/** Tells `begin` of all work that enters the pipeline. Telemetry that is off is never wrapped around it. */
export function observePipeline(inner: Pipeline, begin: (work: Work) => Observation): Pipeline {
  type End = (outcomes: readonly Outcome[]) => void;

  async function observe<T>(
    work: Work,
    run: () => Promise<T>,
    finish: (result: T, end: End) => T,
  ): Promise<T> {
    const started = performance.now();
    const { within, end: tell } = begin(work);
    const end: End = (outcomes) => tell(outcomes, (performance.now() - started) / 1000);
    try {
      return finish(await (within ? within(run) : run()), end);
    } catch (error) {
      end(work.requests.map(() => outcomeOf(error)));
      throw error;
    }
  }

  function answered<T>(answers: T, end: End): T {
    end([answers].flat().map((answer) => (answer instanceof Refusal ? answer.code : 'OK')));
    return answers;
  }

  return {
    ...inner,
    execute: (request, call) =>
      observe(
        { kind: 'single', requests: [request], call },
        () => inner.execute(request, call),
        answered,
      ),
    executeBatch: (requests, call) =>
      observe(
        { kind: 'batch', requests, call },
        () => inner.executeBatch(requests, call),
        answered,
      ),
    stream: (request, call) =>
      observe(
        { kind: 'stream', requests: [request], call },
        () => inner.stream(request, call),
        (results, end) => untilEnd(results, call.signal, (outcome) => end([outcome])),
      ),
  };
}

export function outcomeOf(error: unknown): Outcome {
  return error instanceof Refusal ? error.code : 'INTERNAL_SERVER_ERROR';
}

/** The signal is watched too, since a generator that nobody starts never reaches its `finally`. */
function untilEnd<T>(
  results: AsyncIterable<T>,
  signal: AbortSignal,
  tell: (outcome: Outcome) => void,
): AsyncIterable<T> {
  let isOver = false;
  const leave = (): void => end('OK');
  function end(outcome: Outcome): void {
    if (isOver) {
      return;
    }
    isOver = true;
    signal.removeEventListener('abort', leave);
    tell(outcome);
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
