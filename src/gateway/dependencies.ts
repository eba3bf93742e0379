import type { Log } from '../log.ts';
import type { Upstream } from '../upstream/upstream.ts';
import type { ContextRules } from './context/rules.ts';
import type { JobQueue } from './job-queue.ts';
import type { Documents } from './ports.ts';
import type { RateCheck } from './rate/rate.ts';
import type { Pipeline } from './request.ts';
import type { Session } from './session/session.ts';
import type { SlicedJobs } from './sliced-jobs.ts';
import type { Snapshots } from './snapshot/snapshots.ts';

/** All that the pipeline works with. `createGateway` makes it once. */
export interface Dependencies {
  readonly snapshots: Snapshots;
  readonly documents: Documents;
  readonly checkRate: RateCheck;
  readonly upstream: Upstream;
  readonly contextRules: ContextRules;
  readonly identify: Pipeline['identify'];
  readonly session: Session | undefined;
  readonly maskErrors: boolean;
  /** The value of `upstreamIncrementalBytes`. */
  readonly maxIncrementalBytes: number;
  readonly introspectionQueue: JobQueue;
  readonly filterJobs: SlicedJobs;
  readonly log: Log;
  /** Told when the upstream's schema seems to differ from the one that is loaded. */
  readonly onDrift?: () => void;
}
