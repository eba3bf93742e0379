import { suggestionList } from './graphql-internals.ts';

/** `Did you mean "x"?` for the closest choice, when one is close. */
export function didYouMean(given: string, choices: Iterable<string>): string | undefined {
  const [closest] = suggestionList(given, [...choices]);
  return closest === undefined ? undefined : `Did you mean "${closest}"?`;
}
