/** Finds the output fields that seem to repeat another's value. Only `check` uses them. */
import type { Element } from '../elements.ts';
import type { Mirrors } from './link.ts';
import { withoutName } from './match.ts';
import { hasAggregateName, isBookkeeping, isComposite, isIdentifier } from './shapes.ts';
import type { Subjects } from './subjects.ts';
import { keyOf, wordsOf } from './words.ts';

/** `namesakes` are the fields of other types that have the field's name. */
export function copiesOf(
  field: Element,
  namesakes: readonly Element[],
  mirrors: Mirrors,
  subjects: Subjects,
): Element[] {
  if (isComposite(field.type)) {
    return twinsOf(field);
  }
  return namesakes.filter((namesake) => isCopy(namesake, field, mirrors, subjects));
}

/** `posts` and `postsConnection` give the same objects. */
function twinsOf(relation: Element): Element[] {
  const bare = ({ name }: Element): string => keyOf(wordsOf(name)).replace(/connection$/, '');
  const siblings = relation.parent?.children ?? [];
  return siblings.filter((sibling) => sibling !== relation && bare(sibling) === bare(relation));
}

/**
 * As the `salary` of a `UserDeleteResponse`. Its type has no columns but the user's, and is tied to
 * `User` by its name or by a filter that they share.
 * One column in common is too little for a name to count.
 */
function isCopy(copy: Element, field: Element, mirrors: Mirrors, subjects: Subjects): boolean {
  const { parent } = copy;
  if (!parent || isIdentifier(field)) {
    return false;
  }
  const subject = subjects.of(field.parent);
  const words = wordsOf(parent.name);
  const isNamedAfter = withoutName(words, subject).length < words.length;
  const sharesFilter = (mirrors.byOriginal.get(field) ?? []).some(
    ({ mirror, use }) =>
      use === 'filter' &&
      mirror.kind === 'inputField' &&
      mirrors.byMirror.get(mirror)?.some(({ original }) => original === copy),
  );
  const columns = parent.children.filter(
    (each) => !isComposite(each.type) && !isBookkeeping(each) && !isIdentifier(each),
  );
  const repeats = columns.every(({ name }) => subject.byKey.has(keyOf(wordsOf(name))));
  if (isComposite(copy.type)) {
    return repeats && hasAggregateName(copy.type);
  }
  return repeats && (sharesFilter || (isNamedAfter && columns.length > 1));
}
