import type { ConstDirectiveNode } from 'graphql';
import { isJsonObject, type JsonObject } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';

/** Apollo's specs that define a directive which scrim reads. */
const SPEC_URL =
  /^https:\/\/specs\.apollo\.dev\/(federation|authenticated|requiresScopes|policy|inaccessible|tag|cost)\/v/;

const FEDERATION_2_URL = /^https:\/\/specs\.apollo\.dev\/federation\/v2\.\d+/;

/** Follows `@link` from a directive's name in the schema to its name in Apollo's specs. */
export function linkedNames(
  schemaDirectives: readonly ConstDirectiveNode[],
): (name: string) => string {
  const renamed = new Map<string, string>();
  const namespaces = new Set(['federation', 'cost']);
  // `@link` can be renamed too, and was once `@core`, so a link is known by its URL.
  for (const directive of schemaDirectives) {
    const link = argumentsOf(directive);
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

export interface FederationLink {
  readonly url: string;
  /** The one name that a directive of the specification has in this schema. */
  nameOf(name: string): string;
}

/**
 * The link that makes a schema a Federation 2 subgraph. `linkedNames` takes a bare name for Apollo's,
 * which errs towards hiding. This does not, since a schema may have a `@cost` of its own.
 */
export function federationLink(
  schemaDirectives: readonly ConstDirectiveNode[],
): FederationLink | undefined {
  for (const link of schemaDirectives.map(argumentsOf)) {
    const url = typeof link.url === 'string' ? FEDERATION_2_URL.exec(link.url)?.[0] : undefined;
    if (url !== undefined) {
      const prefix = typeof link.as === 'string' ? bare(link.as) : 'federation';
      const imported = new Map([link.import].flat().flatMap(importOf));
      return { url, nameOf: (name) => imported.get(name) ?? `${prefix}__${name}` };
    }
  }
  return undefined;
}

/** An entry of `import`, as the name in the specification and the name in the schema. */
function importOf(entry: unknown): [string, string][] {
  const { name, as = name }: JsonObject = isJsonObject(entry) ? entry : { name: entry };
  return typeof name === 'string' && typeof as === 'string' ? [[bare(name), bare(as)]] : [];
}

function argumentsOf(directive: ConstDirectiveNode): JsonObject {
  return Object.fromEntries(
    (directive.arguments ?? []).map(({ name, value }) => [name.value, literalValue(value)]),
  );
}

function bare(name: string): string {
  return name.replace(/^@/, '');
}
