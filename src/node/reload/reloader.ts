import { setTimeout as sleep } from 'node:timers/promises';
import type { Gateway } from '../../gateway/gateway.ts';
import type { DocumentStore, Documents } from '../../gateway/ports.ts';
import type { Log } from '../../log.ts';
import { SerialQueue } from '../../serial-queue.ts';
import { finish, finishInSlices, type Steps } from '../../steps.ts';
import { InputError, type Problem } from '../../text/problem.ts';
import { openMirrorsWarning } from '../../tools/check/open-mirrors.ts';
import { introspect } from '../../upstream/introspect.ts';
import { resolveSchemaHeaders } from '../../upstream/settings.ts';
import type { Upstream } from '../../upstream/upstream.ts';
import { bindRulesInSteps, type Rules } from '../../view/rules.ts';
import type { UpstreamSchema } from '../../view/upstream-schema.ts';
import type { Config } from '../config/config.ts';
import { createPace } from '../pace.ts';
import { type Inputs, inputPaths, readInputs } from './inputs.ts';
import { PollSchedule } from './poll-schedule.ts';
import { reasonOf } from './reason.ts';
import { watchFiles } from './watch.ts';

const FIRST_RETRY_MS = 200;
const MAX_RETRY_MS = 10_000;

/**
 * `unreachable` is a poll that got no schema. The others tell whether the newest inputs are the
 * ones served.
 */
export type ReloadResult = 'loaded' | 'unchanged' | 'failed' | 'unreachable';

export interface ReloaderParts {
  readonly gateway: Gateway;
  readonly upstream: Upstream;
  readonly store: DocumentStore;
  readonly log: Log;
  warn(problem: Problem): void;
  onResult(result: ReloadResult): void;
}

/** Keeps the gateway on the newest policy, schema and manifests that work together. */
export class Reloader {
  readonly #config: Config;
  readonly #parts: ReloaderParts;
  readonly #headers: Readonly<Record<string, string>>;
  readonly #stop = new AbortController();
  readonly #queue = new SerialQueue();
  readonly #pace = createPace();
  readonly #schedule: PollSchedule;
  /**
   * The newest inputs that could be read. They may not be served yet, as when the policy names a
   * field that the schema still lacks.
   */
  #inputs: Inputs;
  #introspected: UpstreamSchema | undefined;
  /** How many fetches of the schema have started, and the latest of them that has ended well. */
  #fetches = 0;
  #latestFetch = 0;
  #served: { readonly inputs: Inputs; readonly schema: UpstreamSchema } | undefined;
  /** The error of the last read, if it failed. `#inputs` is then older than the files. */
  #readError: unknown;
  #hasWarnedOfMirrors = false;

  /** Throws an `InputError` for a file that is bad in itself. */
  constructor(config: Config, parts: ReloaderParts) {
    this.#config = config;
    this.#parts = parts;
    this.#schedule = new PollSchedule(config.schemaPollSeconds * 1000);
    this.#headers = config.schema.length > 0 ? {} : resolveSchemaHeaders(config, process.env);
    // Watching starts before reading, so that no change falls between the two.
    watchFiles(
      () => inputPaths(config),
      () => this.#apply('file'),
      this.#stop.signal,
    );
    try {
      this.#inputs = finish(readInputs(config, parts.store));
    } catch (error) {
      this.stop();
      throw error;
    }
  }

  get documents(): Documents {
    return (this.#served?.inputs ?? this.#inputs).documents.value;
  }

  /**
   * Loads the first snapshot, waiting for the upstream as long as it takes. Rejects when the inputs
   * are bad.
   */
  async start(): Promise<void> {
    if (!this.#inputs.schema.value) {
      this.#introspected = await this.#awaitUpstream();
    }
    await this.#queue.run(() => this.#load());
    if (this.#introspected && this.#config.schemaPollSeconds > 0) {
      void this.#poll();
    }
  }

  /** Reads everything again. Never rejects. */
  async reload(): Promise<void> {
    if (this.#introspected) {
      await this.#introspect();
    }
    await this.#apply('signal');
  }

  /** For a sign that the upstream's schema has changed. It does nothing where nothing polls. */
  pollSoon(): void {
    this.#schedule.bringForward();
  }

  stop(): void {
    this.#stop.abort();
  }

  async #awaitUpstream(): Promise<UpstreamSchema> {
    for (let maxWaitMs = FIRST_RETRY_MS; ; maxWaitMs = Math.min(maxWaitMs * 2, MAX_RETRY_MS)) {
      try {
        return await introspect(this.#parts.upstream, this.#headers);
      } catch (error) {
        if (error instanceof InputError) {
          throw error;
        }
        this.#stop.signal.throwIfAborted();
        // The jitter keeps replicas that started together from retrying together.
        const retryMs = Math.round((maxWaitMs * (1 + Math.random())) / 2);
        this.#parts.log.warn({ ...reasonOf(error), retryMs }, 'waiting for the upstream');
        await sleep(retryMs, undefined, { signal: this.#stop.signal });
      }
    }
  }

  async #poll(): Promise<void> {
    const { signal } = this.#stop;
    for (;;) {
      await this.#schedule.next(signal);
      if (signal.aborted) {
        return;
      }
      const hasChanged = await this.#introspect();
      if (hasChanged) {
        this.#schedule.reset();
        await this.#apply('poll');
      }
    }
  }

  /**
   * Fetches the schema, and returns whether it has changed. This runs outside the queue, so that a
   * stalled upstream does not delay a new policy.
   */
  async #introspect(): Promise<boolean> {
    const number = ++this.#fetches;
    try {
      const schema = await introspect(this.#parts.upstream, this.#headers, {
        previous: this.#introspected,
        run: (steps) => this.#run(steps),
      });
      // A poll and a signal can overlap, and the one that started first can end last.
      if (number < this.#latestFetch) {
        return false;
      }
      this.#latestFetch = number;
      const previous = this.#introspected;
      if (previous && isSameSchema(schema, previous)) {
        return false;
      }
      // While the types stay the same, the last SDL serves better than none.
      const { subgraph } = schema;
      if (schema.source === previous?.source && previous.subgraph?.isRead && !subgraph?.isRead) {
        const reason = subgraph?.reason ?? "The upstream's _service gave no subgraph's SDL.";
        this.#parts.log.warn({ reason }, 'schema poll failed');
        this.#parts.onResult('unreachable');
        return false;
      }
      this.#introspected = schema;
      return true;
    } catch (error) {
      if (this.#stop.signal.aborted) {
        return false;
      }
      this.#parts.log.warn(reasonOf(error), 'schema poll failed');
      this.#parts.onResult('unreachable');
      return false;
    }
  }

  #apply(trigger: 'file' | 'signal' | 'poll'): Promise<void> {
    const { log, onResult } = this.#parts;
    return this.#queue.run(async () => {
      const started = performance.now();
      try {
        // A poll reads no file, since it could catch one half written.
        if (trigger !== 'poll') {
          await this.#read();
        }
        if (this.#readError) {
          throw this.#readError;
        }
        if (!this.#served) {
          return;
        }
        const hasChanged = await this.#load();
        const result = hasChanged ? 'loaded' : 'unchanged';
        log.info({ trigger, result, ms: Math.round(performance.now() - started) }, 'reloaded');
        onResult(result);
      } catch (error) {
        if (this.#stop.signal.aborted) {
          return;
        }
        log.error({ trigger, ...reasonOf(error) }, 'reload failed');
        onResult('failed');
      }
    });
  }

  /** Pauses for the callers of the snapshot in force, if there is one. Rejects after `stop`. */
  async #run<Result>(steps: Steps<Result>): Promise<Result> {
    if (!this.#served) {
      return finish(steps);
    }
    return finishInSlices(steps, async () => {
      await this.#pace();
      this.#stop.signal.throwIfAborted();
    });
  }

  async #read(): Promise<void> {
    try {
      this.#inputs = await this.#run(readInputs(this.#config, this.#parts.store, this.#inputs));
      this.#readError = undefined;
    } catch (error) {
      this.#readError = error;
    }
  }

  /** Serves the newest inputs, and returns whether anything changed. */
  async #load(): Promise<boolean> {
    const inputs = this.#inputs;
    const schema = inputs.schema.value ?? this.#introspected;
    const served = this.#served;
    if (!schema) {
      return false;
    }
    const hasNewRules =
      served?.inputs.policy !== inputs.policy || !isSameSchema(served.schema, schema);
    if (hasNewRules) {
      const rules = await this.#run(bindRulesInSteps(schema, inputs.policy.value));
      for (const warning of rules.warnings) {
        this.#parts.warn(warning);
      }
      await this.#warnOfMirrors(rules);
      await this.#parts.gateway.load(rules);
    }
    this.#served = { inputs, schema };
    return hasNewRules || served?.inputs.documents !== inputs.documents;
  }

  async #warnOfMirrors(rules: Rules): Promise<void> {
    if (this.#hasWarnedOfMirrors) {
      return;
    }
    const warning = await this.#run(openMirrorsWarning(rules));
    if (warning) {
      this.#hasWarnedOfMirrors = true;
      this.#parts.warn(warning);
    }
  }
}

/** A subgraph's directives can change while its introspection stays the same. */
function isSameSchema(a: UpstreamSchema, b: UpstreamSchema): boolean {
  const sdlOf = ({ subgraph }: UpstreamSchema): string | false | undefined =>
    subgraph?.isRead && subgraph.source;
  return a.source === b.source && sdlOf(a) === sdlOf(b);
}
