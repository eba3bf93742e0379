import type { GraphQLSchema } from 'graphql';
import type { Problem } from '../text/problem.ts';

/**
 * The upstream's whole schema. It is valid, and each default value's literal is in its `astNode`.
 */
export interface UpstreamSchema {
  readonly schema: GraphQLSchema;
  /** Whether it came from SDL, which alone shows where directives are used. */
  readonly fromSdl: boolean;
  readonly warnings: readonly Problem[];
  /** The text that it was read from: equal when nothing has changed. */
  readonly source: string;
}
