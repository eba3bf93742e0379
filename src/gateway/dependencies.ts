import type { Log } from '../log.ts';
import type { Upstream } from '../upstream/upstream.ts';
import type { HeaderRules } from './headers.ts';
import type { JobQueue } from './job-queue.ts';
import type { Documents } from './ports.ts';
import type { RateCheck } from './rate/rate.ts';
import type { Snapshots } from './snapshot/snapshots.ts';

/** All that the pipeline works with. `createGateway` makes it once. */
export interface Dependencies {
  readonly snapshots: Snapshots;
  readonly documents: Documents;
  readonly checkRate: RateCheck;
  readonly upstream: Upstream;
  readonly headers: HeaderRules;
  readonly maskErrors: boolean;
  readonly introspectionQueue: JobQueue;
  readonly log: Log;
  /** Told when the upstream's schema seems to differ from the one that is loaded. */
  readonly onDrift?: () => void;
}
