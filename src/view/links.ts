import type { ConstDirectiveNode } from 'graphql';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';

/** Apollo's specs that define a directive which scrim reads. */
const SPEC_URL =
  /^https:\/\/specs\.apollo\.dev\/(federation|authenticated|requiresScopes|policy|inaccessible|tag|cost)\/v/;

/** Follows `@link` from a directive's name in the schema to its name in Apollo's specs. */
export function linkedNames(
  schemaDirectives: readonly ConstDirectiveNode[],
): (name: string) => string {
  const renamed = new Map<string, string>();
  const namespaces = new Set(['federation', 'cost']);
  // `@link` can be renamed too, and was once `@core`, so a link is known by its URL.
  for (const directive of schemaDirectives) {
    const link: JsonObject = Object.fromEntries(
      (directive.arguments ?? []).map(({ name, value }) => [name.value, literalValue(value)]),
    );
    const url = link.url ?? link.feature;
    const spec = typeof url === 'string' ? SPEC_URL.exec(url)?.[1] : undefined;
    if (spec === undefined) {
      continue;
    }
    const prefix = typeof link.as === 'string' ? bare(link.as) : spec;
    namespaces.add(prefix);
    if (spec !== 'federation') {
      renamed.set(prefix, spec);
    }
    for (const entry of [link.import].flat()) {
      if (isJsonObject(entry) && typeof entry.as === 'string' && typeof entry.name === 'string') {
        renamed.set(bare(entry.as), bare(entry.name));
      }
    }
  }
  return (name) => {
    const cut = name.indexOf('__');
    return (
      renamed.get(name) ??
      (cut > 0 && namespaces.has(name.slice(0, cut)) ? name.slice(cut + 2) : name)
    );
  };
}

function bare(name: string): string {
  return name.replace(/^@/, '');
}
