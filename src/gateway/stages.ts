/** A request at each stage of the pipeline. */
import type { AuthorizedOperation, IncrementalOperation } from '../operation/authorize.ts';
import type { Plan } from '../operation/plan.ts';
import type { IncrementalFormat } from '../upstream/incremental-formats.ts';
import type { FoundDocument } from './ports.ts';
import type { GraphQLRequest } from './request.ts';
import type { Access } from './snapshot/access.ts';
import type { Snapshot } from './snapshot/snapshot.ts';

/** With its document, and with what the policy in force gives to its caller. */
export interface ResolvedRequest {
  readonly snapshot: Snapshot;
  readonly access: Access;
  readonly document: FoundDocument;
  readonly request: GraphQLRequest;
}

/** Its document is valid in the caller's view. */
export interface PlannedRequest extends ResolvedRequest {
  readonly plan: Plan;
  /** Names the plan within its snapshot. */
  readonly planKey: string;
}

/** Its variables are valid, and its presets and guards are applied. */
export interface AuthorizedRequest extends PlannedRequest {
  readonly operation: AuthorizedOperation;
  /** What the fields that scrim answers itself count toward `introspectionBytes`. */
  readonly localBytes: number;
}

/** It has a `@defer` or a `@stream`, and its client reads parts in these `formats`. */
export interface IncrementalRequest extends AuthorizedRequest {
  readonly operation: IncrementalOperation;
  readonly formats: readonly IncrementalFormat[];
}
