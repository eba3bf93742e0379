/** Bounds the work for "Did you mean", which compares a wrong name with every right one. */
import { type GraphQLType, getNamedType, isEnumType, isLeafType, isUnionType } from 'graphql';
import type { PlanContext } from './context.ts';

/** In characters of a wrong name, times the names that it is compared with. */
const MAX_COMPARISONS = 80_000;

/** No name is close to a longer text, and preparing the comparison takes time too. */
const MAX_LENGTH = 200;

/** For the errors of one request. Those that come after it is spent have no suggestion. */
export class SuggestionBudget {
  #left: number;

  constructor({ mayIntrospect }: Pick<PlanContext, 'mayIntrospect'>) {
    this.#left = mayIntrospect ? MAX_COMPARISONS : -1;
  }

  allows(length: number, choices: number): boolean {
    return length <= MAX_LENGTH && length * choices <= this.#left;
  }

  spend(length: number, choices: number): void {
    if (this.allows(length, choices)) {
      this.#left -= length * choices;
    }
  }
}

/** How many fields or enum values the type has. */
export function memberCount(wrapped: GraphQLType | null | undefined): number {
  const type = getNamedType(wrapped);
  if (isEnumType(type)) {
    return type.getValues().length;
  }
  return !type || isLeafType(type) || isUnionType(type) ? 0 : Object.keys(type.getFields()).length;
}
