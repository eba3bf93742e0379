import type { GraphQLSchema } from 'graphql';
import type { Problem } from '../text/problem.ts';
import type { Subgraph, UnreadSubgraph } from './federation/subgraph.ts';

/**
 * The upstream's whole schema. It is valid, and each default value's literal is in its `astNode`.
 */
export interface UpstreamSchema {
  readonly schema: GraphQLSchema;
  /** Whether it came from SDL, which alone shows where directives are used. */
  readonly fromSdl: boolean;
  /** Set if it is a federation subgraph. Only `_service` depends on it, and no view does. */
  readonly subgraph?: Subgraph | UnreadSubgraph;
  readonly warnings: readonly Problem[];
  /** The text that `schema` was read from: equal when that has not changed. */
  readonly source: string;
}
