/**
 * Finds the sorts of connections. Many servers write the sorted values into each cursor, and a
 * page's first and last cursor are those of its rows, whether or not the caller gets them.
 */
import { mapInSteps, type Steps } from '../../steps.ts';
import type { Element } from '../elements.ts';
import type { Aggregate } from './link.ts';
import type { Subjects } from './subjects.ts';
import { wordsOf } from './words.ts';

const SORTS: readonly string[] = ['sort', 'sorts', 'sorting', 'order', 'ordering', 'orderby'];

export function* findCursorSorts(
  fields: readonly Element[],
  subjects: Subjects,
): Steps<Aggregate[]> {
  const byField = yield* mapInSteps(fields.filter(hasPageCursor), (field) => {
    const { types } = subjects.of(field.type);
    return field.children
      .filter(isSort)
      .map((sort): Aggregate => ({ field: sort, use: 'cursor', types, sources: [field] }));
  });
  return byField.flat();
}

function hasPageCursor({ type }: Element): boolean {
  const pageInfo = type?.children.find(({ name }) => /^page_?info$/i.test(name));
  return pageInfo?.type?.children.some(({ name }) => /cursor$/i.test(name)) === true;
}

/** As `orderBy` and `sort` are, and `orderId` is not. */
function isSort({ name }: Element): boolean {
  const [first = '', ...rest] = wordsOf(name);
  return SORTS.includes(first) && rest.every((word) => ['by', 'key', 'field'].includes(word));
}
