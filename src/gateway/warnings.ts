import type { GraphQLSchema } from 'graphql';
import type { Problem } from '../text/problem.ts';
import { patternWarnings } from './context/check.ts';
import { sessionWarnings } from './session/query.ts';
import type { ContextSettings } from './settings.ts';

/** Settings that start, but do not do what their author must have meant. */
export function settingsWarnings(
  settings: Pick<ContextSettings, 'session' | 'requestHeaders' | 'responseHeaders'>,
  schema: GraphQLSchema,
): Problem[] {
  return [...patternWarnings(settings), ...sessionWarnings(settings.session, schema)];
}
