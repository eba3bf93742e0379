/** Finds the objects that a field gives or changes, or that a name speaks of. */
import { finish, forEachInSteps, type Steps } from '../../steps.ts';
import type { Element, Index } from '../elements.ts';
import { append } from './link.ts';
import {
  embeddedIn,
  hasAggregateName,
  hasWrapperName,
  holdersOf,
  isBookkeeping,
  isComposite,
  isError,
  isFunction,
  isIdentifier,
  isList,
  isMutationResult,
  isPayload,
} from './shapes.ts';
import { hasOnly, TYPE_WORDS } from './vocabulary.ts';
import {
  keyOf,
  mentioned,
  outside,
  spansOf,
  stemOf,
  unorderedKeyOf,
  type Words,
  wordsOf,
} from './words.ts';

/** The objects of which an input or an aggregate speaks. Equal subjects are the same object. */
export interface Subject {
  readonly id: number;
  /** Object types. There are several behind an interface or a union. */
  readonly types: readonly Element[];
  readonly fields: readonly Element[];
  /** The stems of the types' names. */
  readonly names: ReadonlySet<string>;
  /** The fields by their names' keys. */
  readonly byKey: ReadonlyMap<string, readonly Element[]>;
  /** The fields by their names' stems, whole and shortened, and by their unordered keys. */
  readonly byStem: ReadonlyMap<string, readonly Element[]>;
}

/** What a type carries: objects, and the wrappers around them. */
interface Contents {
  readonly types: Set<Element>;
  readonly wrappers: Set<Element>;
}

type TypesByStem = ReadonlyMap<string, readonly Element[]>;

/** The subjects of one schema, each worked out once. */
export class Subjects {
  readonly index: Index;
  /** The subject of what speaks of no objects. */
  readonly none: Subject;
  readonly #interned = new Map<string, Subject>();
  readonly #ofType = new Map<Element, Subject>();
  readonly #named = new Map<Element, Subject>();
  readonly #holders = new Map<Element, readonly Element[]>();
  readonly #typesByStem: TypesByStem;

  constructor(index: Index, typesByStem = finish(nameTypes(index))) {
    this.index = index;
    this.#typesByStem = typesByStem;
    this.none = this.#intern([], []);
  }

  /** The objects that a value of this type is, holds or sums up. */
  of(type: Element | undefined): Subject {
    if (!isComposite(type)) {
      return this.none;
    }
    const subject = this.#ofType.get(type) ?? this.#ofTypes([type]);
    this.#ofType.set(type, subject);
    return subject;
  }

  /** The type that an element is named after, as `User` for `UserWhereInput`. */
  named(element: Element): Subject {
    const subject = this.#named.get(element) ?? this.#ofTypes(this.#namesakes(element));
    this.#named.set(element, subject);
    return subject;
  }

  /** The types in a field's name, as `Post` in `deleteManyPosts`. */
  mentionedBy({ name }: Element): Subject {
    const [longest = []] = mentioned(wordsOf(name), (run) => this.#typesByStem.get(stemOf(run)));
    return this.#ofTypes(longest);
  }

  /**
   * The objects that a mutation changes. Of several in its payload, those count that its name
   * mentions, or else all.
   */
  changedBy(mutation: Element): Subject {
    const results = this.#possibleTypes(mutation.type);
    const own = results.filter((type) => !isPayload(type, this.index));
    const carried = results
      .filter((type) => isMutationResult(type, this.index))
      .flatMap(({ children }) => children)
      .filter((field) => !isBookkeeping(field) && this.of(field.type).types.length > 0);
    const byStem = new Map<string, Element[]>();
    for (const type of own) {
      append(byStem, stemOf(wordsOf(type.name)), type);
    }
    for (const { name, type } of carried) {
      for (const stem of [stemOf(wordsOf(name)), ...this.of(type).names]) {
        append(byStem, stem, type as Element);
      }
    }
    const named = mentioned(wordsOf(mutation.name), (run) => byStem.get(stemOf(run))).flat();
    if (named.length > 0) {
      return this.#ofTypes(named);
    }
    // The objects in a payload that repeats the changed object are only its relations.
    const changed = this.mentionedBy(mutation);
    if (own.length === 0 && results.some((payload) => repeats(payload, changed))) {
      return changed;
    }
    return this.#ofTypes([...own, ...carried.flatMap(({ type }) => type ?? [])]);
  }

  holders(type: Element): readonly Element[] {
    const holders = this.#holders.get(type) ?? holdersOf(type);
    this.#holders.set(type, holders);
    return holders;
  }

  /** Whether a field gives a list, by itself or in a wrapper. */
  givesMany(field: Element): boolean {
    const wrappers = this.#possibleTypes(field.type);
    return isList(field) || wrappers.some((type) => this.holders(type).some(isList));
  }

  #namesakes({ name }: Element): readonly Element[] {
    const words = wordsOf(name.replace(/(?<=.)Without[A-Z].*/, ''));
    for (const span of spansOf(words)) {
      const run = words.slice(span.start, span.end);
      const isSort =
        keyOf(run) === 'order' && (words[span.end] === 'by' || words[span.start - 1] === 'sort');
      const fits = !isSort && hasOnly(outside(words, span), TYPE_WORDS);
      const types = fits ? this.#typesByStem.get(stemOf(run)) : undefined;
      if (types) {
        const exact = types.filter((type) => keyOf(wordsOf(type.name)) === keyOf(run));
        return exact.length > 0 ? exact : types;
      }
    }
    return [];
  }

  #possibleTypes(type: Element | undefined): Element[] {
    const types = type ? [type, ...type.subtypes] : [];
    const objects = types.filter(
      (each) => each.kind === 'object' && !this.index.roots.includes(each),
    );
    return type?.kind === 'object' ? objects : objects.filter((each) => !isError(each));
  }

  #ofTypes(types: readonly Element[]): Subject {
    const contents: Contents = { types: new Set(), wrappers: new Set() };
    const seen = new Set(types.flatMap((type) => this.#possibleTypes(type)));
    for (const type of seen) {
      for (const inner of this.#unwrap(type, contents)) {
        for (const possible of this.#possibleTypes(inner)) {
          seen.add(possible);
        }
      }
    }
    return this.#intern([...contents.types], [...contents.wrappers]);
  }

  /** Adds a type to `contents`, and gives the types inside it. */
  #unwrap(type: Element, { types, wrappers }: Contents): readonly (Element | undefined)[] {
    const holders = this.holders(type);
    if (holders.length > 0) {
      wrappers.add(type);
      return holders.map((holder) => holder.type);
    }
    const summed = hasAggregateName(type) ? this.#namesakes(type) : [];
    if (summed.length > 0) {
      return summed;
    }
    types.add(type);
    return embeddedIn(type).map((field) => field.type);
  }

  #intern(types: readonly Element[], wrappers: readonly Element[]): Subject {
    const telling = wrappers.filter((wrapper) => this.#ownFields(wrapper).length > 0);
    const key = [...types, ...telling]
      .map(({ id }) => id)
      .sort()
      .join();
    const known = this.#interned.get(key);
    if (known) {
      return known;
    }
    const fields = [
      ...types.flatMap(({ children }) => children).filter((field) => !isAggregateFunction(field)),
      ...telling.flatMap((wrapper) => this.#ownFields(wrapper)),
    ];
    const subject = subjectOf(this.#interned.size, [...types, ...telling], fields);
    this.#interned.set(key, subject);
    return subject;
  }

  /**
   * A wrapper with fields of its own, such as an edge with a `role`, is an object too. So is a type
   * that only looks like a wrapper, such as a cart with `items` and a `total`.
   */
  #ownFields(wrapper: Element): readonly Element[] {
    const holders = this.holders(wrapper);
    if (isPayload(wrapper, this.index) || hasAggregateName(wrapper)) {
      return [];
    }
    const isOnlyWrapper =
      hasWrapperName(wrapper) &&
      wrapper.children.every((field) => holders.includes(field) || isBookkeeping(field));
    const isOwn = ({ name }: Element): boolean => !/^(edges|nodes?|cursor|pageInfo)$/.test(name);
    return isOnlyWrapper ? [] : wrapper.children.filter(isOwn);
  }
}

/** The types that a name can speak of, by the stems of their names. */
export function* nameTypes(index: Index): Steps<TypesByStem> {
  const byStem = new Map<string, Element[]>();
  yield* forEachInSteps(index.types, (type) => {
    for (const name of isNameable(type, index) ? namesOf(type, index) : []) {
      append(byStem, stemOf(wordsOf(name)), type);
    }
  });
  return byStem;
}

function isNameable(type: Element, index: Index): boolean {
  const isOfFunction = type.users.length > 0 && type.users.every(isAggregateFunction);
  return (
    isComposite(type) &&
    !index.roots.includes(type) &&
    !hasAggregateName(type) &&
    !isOfFunction &&
    !isError(type) &&
    !isPayload(type, index) &&
    !holdersOf(type).some(({ name }) => name === 'edges' || name === 'nodes')
  );
}

/** `UserType` and `UserNode` also go by `User`, unless a type has that name. */
function namesOf(type: Element, index: Index): string[] {
  const short = shortTypeName(type.name);
  const isFree = !index.byCoordinate.has(short);
  // The `Type` of a `customerType: CustomerType` is part of its meaning.
  const isMeant = type.users.some(({ name }) => /type$/i.test(name));
  return isFree && !isMeant && !isMutationResult(type, index) ? [type.name, short] : [type.name];
}

/** A field such as `_count` on an object, or `sum` on an aggregate. */
function isAggregateFunction(field: Element): boolean {
  const { name, parent, type } = field;
  const isMarked = name.startsWith('_') || (parent !== undefined && hasAggregateName(parent));
  return isComposite(type) && isFunction(field) && isMarked;
}

/** Whether a payload has an id, and no field that the subject lacks. */
function repeats({ children }: Element, { byKey }: Subject): boolean {
  const isShared = ({ name }: Element): boolean => byKey.has(keyOf(wordsOf(name)));
  return children.some(isIdentifier) && children.every(isShared);
}

function shortTypeName(name: string): string {
  return name.replace(/(?<=.)(Type|Node|Object|Entity|Model|Dto|DTO)$/, '');
}

function subjectOf(id: number, types: readonly Element[], fields: readonly Element[]): Subject {
  const byKey = new Map<string, Element[]>();
  const whole = new Map<string, Element[]>();
  const short = new Map<string, Element[]>();
  for (const field of fields) {
    const words = wordsOf(field.name);
    append(byKey, keyOf(words), field);
    append(whole, stemOf(words), field);
    if (words.length > 1) {
      append(short, unorderedKeyOf(words), field);
    }
    const shortened = shortFieldName(field);
    if (shortened.length > 0) {
      append(short, stemOf(shortened), field);
    }
  }
  const names = types.flatMap(({ name }) => [name, shortTypeName(name)]);
  return {
    id,
    types,
    fields,
    names: new Set(names.map((name) => stemOf(wordsOf(name)))),
    byKey,
    byStem: new Map([...short, ...whole]),
  };
}

/** `isActive`, `authorId`, `createdAt`, `postsConnection` and `postSet` without their added word. */
function shortFieldName(field: Element): Words {
  const words = wordsOf(field.name);
  const last = words.at(-1) ?? '';
  if (words[0] === 'is') {
    return words.slice(1);
  }
  const isMany = isList(field) || (field.type !== undefined && hasWrapperName(field.type));
  const isAdded = /^(ids?|at|connection|list)$/.test(last) || (last === 'set' && isMany);
  return isAdded ? words.slice(0, -1) : [];
}
