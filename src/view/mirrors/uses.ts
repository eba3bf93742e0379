/** Tells filters from lookups and writes. */
import type { Element } from '../elements.ts';
import type { Use } from './link.ts';
import { isIdentifier } from './shapes.ts';
import { DELETIONS, FILTERS, hasAny, LOOKUPS, WRITES } from './vocabulary.ts';
import { keyOf, type Words, wordsOf } from './words.ts';

/** The use that a name states, as `where`, `UserWhereUniqueInput` and `users_order_by` do. */
export function statedUse(words: Words): Use | undefined {
  const isWrite = hasAny(words, WRITES);
  if (hasAny(words, LOOKUPS) && !isWrite) {
    return 'lookup';
  }
  // A `PostUpdateWithWhereInput` holds a filter beside its data, and is none itself.
  if (isWrite && keyOf(words).includes('withwhere')) {
    return undefined;
  }
  return hasAny(words, FILTERS) || /(order|group)by/.test(keyOf(words)) ? 'filter' : undefined;
}

/** The use of one mirror, among inputs whose use is `around`. */
export function useOf(mirror: Element, original: Element, around: Use): Use {
  if (around === 'lookup') {
    return mirror.type?.kind === 'input' ? 'filter' : 'lookup';
  }
  return around === 'write' && isKey(mirror, original) ? 'lookup' : around;
}

/** As the `email` of `updateUserByEmail` or of `DeleteUserInput`. */
function isKey({ kind, name, parent }: Element, original: Element): boolean {
  const owner = wordsOf(parent?.name ?? '');
  const keys = owner.includes('by') ? keyOf(owner.slice(owner.indexOf('by'))) : '';
  return (
    keys.includes(keyOf(wordsOf(name))) ||
    hasAny(owner, DELETIONS) ||
    (kind === 'argument' && isIdentifier(original))
  );
}
