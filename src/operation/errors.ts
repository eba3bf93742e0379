import type { ASTNode, GraphQLError, GraphQLFormattedError, SourceLocation } from 'graphql';
import { Refusal } from '../refusal.ts';

export const MAX_ERRORS = 20;

/** More than graphql-js's longest message about names of a usual length. */
export const MAX_MESSAGE_LENGTH = 4000;

export function locationsOf(nodes: readonly Pick<ASTNode, 'loc'>[] = []): SourceLocation[] {
  return nodes
    .slice(0, MAX_ERRORS)
    .map(({ loc }) => loc?.startToken)
    .filter((token) => token !== undefined)
    .map(({ line, column }) => ({ line, column }));
}

export function formatError({
  message,
  nodes,
}: Pick<GraphQLError, 'message' | 'nodes'>): GraphQLFormattedError {
  const locations = locationsOf(nodes);
  return locations.length > 0 ? { message, locations } : { message };
}

export function invalidDocument(message: string, node?: ASTNode): Refusal {
  return new Refusal('GRAPHQL_VALIDATION_FAILED', [
    formatError({ message, nodes: node && [node] }),
  ]);
}

/**
 * For callers who may not introspect: suggestions would let them rebuild the schema by guessing.
 */
export function withoutSuggestion(message: string): string {
  // A message quotes the caller's text, so a search from its start could take quadratic time.
  const at = message.lastIndexOf(' Did you mean');
  return at >= 0 && /^[\w ",]+\?$/.test(message.slice(at)) ? message.slice(0, at) : message;
}

/** A message may quote a name or a value of megabytes. This keeps its start and its end. */
export function clip(message: string, maxLength: number): string {
  const half = maxLength / 2;
  return message.length > maxLength
    ? `${message.slice(0, half)}...${message.slice(-half)}`
    : message;
}
