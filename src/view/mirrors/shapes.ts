/** Tells the types that only carry objects, such as connections and payloads, from the objects. */
import { getNamedType, getNullableType, isListType } from 'graphql';
import type { Element, Index } from '../elements.ts';
import {
  AGGREGATES,
  BOOKKEEPING,
  EMBEDDED,
  FUNCTIONS,
  HOLDERS,
  hasAny,
  hasOnly,
  PAYLOADS,
  WRAPPERS,
} from './vocabulary.ts';
import { keyOf, unorderedKeyOf, wordsOf } from './words.ts';

export function isComposite(type: Element | undefined): type is Element {
  return type?.kind === 'object' || type?.kind === 'interface' || type?.kind === 'union';
}

export function isList({ definition }: Element): boolean {
  return 'type' in definition && isListType(getNullableType(definition.type));
}

/** The name of an element's type, which may be a built-in scalar. */
export function typeNameOf({ definition }: Element): string {
  return 'type' in definition ? getNamedType(definition.type).name : '';
}

export function isIdentifier({ name }: Element): boolean {
  return /^_?(id|uuid|pk|node_?id|document_?id)$/i.test(name);
}

function isForeignKey({ name }: Element): boolean {
  return name !== 'clientMutationId' && wordsOf(name).at(-1) === 'id';
}

export function hasWrapperName({ name }: Element): boolean {
  return WRAPPERS.has(wordsOf(name).at(-1) ?? '');
}

/** A table of errors has an id, and is an object like any other. */
export function isError({ name, supertypes, children }: Element): boolean {
  const isNamed = /error(s|_?result|_?type)?$/i.test(name) && !children.some(isIdentifier);
  return isNamed || supertypes.some(isErrorInterface);
}

function isErrorInterface(type: Element): boolean {
  return type.kind === 'interface' && /error(_?result)?$/i.test(type.name);
}

/** As `users_aggregate`, `AggregateUser` and `groupByUser` do. */
export function hasAggregateName({ name }: Element): boolean {
  return hasAny(wordsOf(name), AGGREGATES) || /group_?by/i.test(name);
}

/** A field such as `sum`, `_avg` or `stddevSample`. */
export function isFunction({ name }: Element): boolean {
  return hasOnly(wordsOf(name), FUNCTIONS);
}

/** A field of Mutation, or of a type that only groups such fields. */
export function isMutation({ parent }: Element, { schema }: Index): boolean {
  const isRoot = (type: Element | undefined): boolean =>
    type !== undefined && type.definition === schema.getMutationType();
  const isGroup = (user: Element): boolean => isRoot(user.parent) && user.children.length === 0;
  const users = parent?.users ?? [];
  return isRoot(parent) || (users.length > 0 && users.every(isGroup));
}

/** Whether only mutations return the type. */
export function isMutationResult(type: Element, index: Index): boolean {
  const unions = type.supertypes.filter(({ kind }) => kind === 'union');
  const used = [type, ...unions].filter(({ users }) => users.length > 0);
  return (
    used.length > 0 && used.every(({ users }) => users.every((user) => isMutation(user, index)))
  );
}

/** A mutation's result whose own fields are no object's: `CreateUserPayload`, or `UserCreate`. */
export function isPayload(type: Element, index: Index): boolean {
  if (type.kind !== 'object' || !isMutationResult(type, index)) {
    return false;
  }
  const words = wordsOf(type.name);

  return (
    PAYLOADS.has(words.at(-1) ?? '') ||
    type.children.every((field) => isBookkeeping(field) || isComposite(field.type)) ||
    type.users.some(({ name }) => unorderedKeyOf(wordsOf(name)) === unorderedKeyOf(words))
  );
}

export function isBookkeeping({ name, type }: Element): boolean {
  const words = wordsOf(name);
  if (!isComposite(type)) {
    return hasOnly(words, BOOKKEEPING);
  }
  return !HOLDERS.has(keyOf(words)) && (isError(type) || hasOnly(words, BOOKKEEPING));
}

/** The fields in which a connection, an edge, a page or the like holds its objects. */
export function holdersOf(type: Element): Element[] {
  const { name, children } = type;
  const isEdge = /edge$/i.test(name) && children.some((field) => field.name === 'node');
  // A table without an id, such as one that joins two others, has their keys.
  const hasKeys = !hasWrapperName(type) && children.some(isForeignKey);
  if (!isEdge && (hasKeys || children.some(isIdentifier))) {
    return [];
  }
  const content = children.filter((field) => !isBookkeeping(field));
  const objects = content.filter((field) => isComposite(field.type));
  const named = objects.filter((field) => HOLDERS.has(keyOf(wordsOf(field.name))));
  if (named.length > 0) {
    return named;
  }
  return content.length === 1 ? objects : [];
}

/** The fields, such as `attributes`, that hold more of their owner's own fields. */
export function embeddedIn({ children }: Element): Element[] {
  return children.filter(
    (field) =>
      field.type?.kind === 'object' && !isList(field) && EMBEDDED.has(keyOf(wordsOf(field.name))),
  );
}
