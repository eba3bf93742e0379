/** What a mirror is, for the hiding rules and for the tools. */
import type { Place } from '../../text/problem.ts';
import type { Element } from '../elements.ts';

/**
 * What a mirror does with its original. A `filter` also sorts or groups. A `lookup` picks one
 * object by a key. A `cursor` is a sort whose values come back in a page's cursors.
 */
export type Use = 'filter' | 'lookup' | 'write' | 'aggregate' | 'cursor';

/** One mirror, and one thing that it stands for. */
export interface Link {
  /** An argument, an input field, an enum value or an aggregate's field. */
  readonly mirror: Element;
  /** A field of an object type. Where no field shows what a filter crosses, the type beyond. */
  readonly original: Element;
  readonly use: Use;
  /** For an inferred link, the field from which inference came to the mirror. */
  readonly start?: Element;
  /** For a link that `also` gives, its place in the policy. */
  readonly place?: Place;
  /** The object types to which the original leads, if it is a relation. */
  readonly related: readonly Element[];
  /** Whether the mirror looks up objects of several types, so that it serves while one is left. */
  readonly isAlternative?: boolean;
}

/**
 * What tells of many objects, none of which a rule on objects gets to see: a field that sums them
 * up, or the argument that sorts their connection.
 */
export interface Aggregate {
  readonly field: Element;
  readonly use: 'aggregate' | 'cursor';
  readonly types: readonly Element[];
  /** The fields whose arguments choose the objects: itself, or those that return its connection. */
  readonly sources: readonly Element[];
}

/**
 * `rules.mirrors`, with `except` and `also` applied. It is the same for every caller. What it hides
 * from one caller is in their `Visibility`, under the reasons `mirror` and `mirror-tells`.
 */
export interface Mirrors {
  /** What each mirror stands for. */
  readonly byMirror: ReadonlyMap<Element, readonly Link[]>;
  /** The mirrors of each field or type. */
  readonly byOriginal: ReadonlyMap<Element, readonly Link[]>;
  readonly aggregates: readonly Aggregate[];
}

export function mirrorsOf(links: readonly Link[], aggregates: readonly Aggregate[]): Mirrors {
  const byMirror = new Map<Element, Link[]>();
  const byOriginal = new Map<Element, Link[]>();
  for (const link of links) {
    append(byMirror, link.mirror, link);
    append(byOriginal, link.original, link);
  }
  return { byMirror, byOriginal, aggregates };
}

export function append<Key, Item>(table: Map<Key, Item[]>, key: Key, item: Item): void {
  const items = table.get(key);
  if (items) {
    items.push(item);
  } else {
    table.set(key, [item]);
  }
}

const VERBS: Readonly<Record<Use, string>> = {
  filter: 'filters, sorts or groups by',
  lookup: 'looks objects up by',
  write: 'writes',
  aggregate: 'aggregates',
  cursor: "chooses what a page's cursors hold of",
};

/** Completes "It ...", as in "writes User.salary (inferred from Mutation.updateUser)". */
export function describeLink({ original, use, start }: Link): string {
  return start
    ? `${VERBS[use]} ${original.coordinate} (inferred from ${start.coordinate})`
    : `stands for ${original.coordinate} (given under mirrors.also)`;
}
