/** Finds the mirrors among output fields: sums, groups and counts of other objects. */
import { forEachInSteps, type Steps } from '../../steps.ts';
import type { Element } from '../elements.ts';
import type { Aggregate, Link } from './link.ts';
import { fieldsNamed, matchName } from './match.ts';
import { hasAggregateName, isComposite, isFunction, isMutation } from './shapes.ts';
import type { Subject, Subjects } from './subjects.ts';
import { AGGREGATES, FUNCTIONS, hasOnly } from './vocabulary.ts';
import { wordsOf } from './words.ts';

export interface FoundAggregates {
  readonly links: Link[];
  readonly aggregates: Aggregate[];
  /** For each field of an aggregate, and each that gives one, the objects that it sums up. */
  readonly summed: Map<Element, Subject>;
}

interface Search extends FoundAggregates {
  readonly subjects: Subjects;
  /** The aggregates' types, each with the subjects for which it was read. */
  readonly visited: Map<Element, Set<Subject>>;
}

export function* findAggregates(subjects: Subjects): Steps<FoundAggregates> {
  const search: Search = {
    links: [],
    aggregates: [],
    summed: new Map(),
    subjects,
    visited: new Map(),
  };
  const owners: Element[] = [];
  yield* forEachInSteps(subjects.index.types, (type) => {
    if (type.kind === 'object' && !isAggregateType(type, subjects)) {
      owners.push(type);
    }
  });
  for (const owner of owners) {
    yield* forEachInSteps(owner.children, (field) => readField(field, owner, search));
  }
  return search;
}

function isAggregateType(type: Element | undefined, subjects: Subjects): boolean {
  if (type?.kind !== 'object' || !hasAggregateName(type)) {
    return false;
  }
  const { types } = subjects.of(type);
  return types.length > 0 && !types.includes(type);
}

function readField(field: Element, owner: Element, search: Search): void {
  const { subjects } = search;
  const { index } = subjects;
  if (isMutation(field, index)) {
    return;
  }
  if (index.roots.includes(owner)) {
    addAggregate(field, summedAtRoot(field, subjects), [field], search);
    return;
  }
  const isSummary = hasAggregateName(field) || (isFunction(field) && isComposite(field.type));
  if (isSummary && subjects.holders(owner).length > 0) {
    const sources = [owner, ...owner.supertypes].flatMap(({ users }) => users);
    addAggregate(field, subjects.of(owner), sources, search);
    return;
  }
  if (isSummary && field.name.startsWith('_') && isFunction(field)) {
    readCounts(field, owner, search);
    return;
  }
  const relations = summedRelations(field, owner, subjects);
  for (const relation of relations) {
    addLink(field, relation, field, search);
  }
  const summed = relations[0] ?? (isAggregateType(field.type, subjects) ? field : undefined);
  addAggregate(field, subjects.of(summed?.type), [field], search);
}

/** As for `users_aggregate`, `groupByUser` and `usersCount`. */
function summedAtRoot(field: Element, subjects: Subjects): Subject {
  if (isAggregateType(field.type, subjects)) {
    return subjects.of(field.type);
  }
  if (!isComposite(field.type) && wordsOf(field.name).includes('count')) {
    return field.children.length > 0 ? subjects.mentionedBy(field) : subjects.named(field);
  }
  const subject = hasAggregateName(field) ? subjects.named(field) : subjects.none;
  return field.type && subject.types.includes(field.type) ? subjects.none : subject;
}

/**
 * The `posts` beside `posts_aggregate` or `postsCount(where:)`. A count without arguments may be a
 * column of its own.
 */
function summedRelations(field: Element, owner: Element, subjects: Subjects): Element[] {
  const words = wordsOf(field.name);
  const last = words.at(-1) ?? '';
  const isCount = (last === 'count' || last === 'meta') && field.children.length > 0;
  if (!isCount && !AGGREGATES.has(last)) {
    return [];
  }
  const siblings = fieldsNamed(words.slice(0, -1), subjects.of(owner)) ?? [];
  return siblings.filter((sibling) => sibling.parent === owner && subjects.givesMany(sibling));
}

/** An object's `_count { posts }`. */
function readCounts(counts: Element, owner: Element, search: Search): void {
  const { subjects } = search;
  for (const field of counts.type?.children ?? []) {
    for (const relation of fieldsNamed(wordsOf(field.name), subjects.of(owner)) ?? []) {
      addLink(field, relation, counts, search);
      addAggregate(field, subjects.of(relation.type), [field], search);
    }
  }
}

function addAggregate(
  field: Element,
  subject: Subject,
  sources: readonly Element[],
  search: Search,
): void {
  const { types } = subject;
  if (types.length === 0) {
    return;
  }
  search.aggregates.push({ field, use: 'aggregate', types, sources });

  const queue = new Map([[field, isFunction(field)]]);
  for (const [each, hasColumns] of queue) {
    search.summed.set(each, subject);
    for (const inner of readType(each.type, hasColumns, subject, field, search)) {
      queue.set(inner, !hasAggregateName(inner) || /^group_?by$/i.test(inner.name));
    }
  }
}

/**
 * Links the fields of an aggregate's type, and gives those that lead further. `hasColumns` is true
 * beneath a function, where even `count` is a column's name.
 */
function readType(
  type: Element | undefined,
  hasColumns: boolean,
  subject: Subject,
  start: Element,
  search: Search,
): Element[] {
  const { subjects, visited } = search;
  if (type?.kind !== 'object' || subject.types.includes(type) || visited.get(type)?.has(subject)) {
    return [];
  }
  visited.set(type, (visited.get(type) ?? new Set<Subject>()).add(subject));
  const further: Element[] = [];
  for (const field of type.children) {
    const words = wordsOf(field.name);
    const isColumn = !isComposite(field.type) && (hasColumns || /group_?by/i.test(type.name));
    const isOwn = hasOnly(words, FUNCTIONS) || hasAggregateName(field) || field.name === 'keys';
    const isNested =
      field.name === 'node' && isComposite(field.type) && hasAggregateName(field.type);
    if (isNested || (isOwn && !isColumn)) {
      further.push(field);
    } else if (!subjects.of(field.type).types.some((each) => subject.types.includes(each))) {
      const { way = [], end = [] } = matchName(words, subject, subjects) ?? {};
      for (const original of [...way, ...end]) {
        addLink(field, original, start, search);
      }
    }
  }
  return further;
}

function addLink(mirror: Element, original: Element, start: Element, search: Search): void {
  const related = search.subjects.of(original.type).types;
  search.links.push({ mirror, original, use: 'aggregate', start, related });
}
