/** Finds the path from an object to the value that says whose it is. */
import type { Element } from '../../view/elements.ts';
import { isComposite, isIdentifier, isList } from '../../view/mirrors/shapes.ts';
import { keyOf, stemOf, wordsOf } from '../../view/mirrors/words.ts';

/** Fields, of which the last is a leaf. A condition can read them all under `self`. */
export type FieldPath = readonly Element[];

/** The likeliest first. */
const OWNERS = [
  'owner',
  'user',
  'customer',
  'buyer',
  'author',
  'account',
  'member',
  'createdby',
  'creator',
];
const PERSON = /^(user|customer|buyer|seller|author|account|member|person|profile|employee)$/;

/**
 * The path that an input's names stand for. `buyerId`, `buyer_id._eq` and `buyer.id.equals` all
 * give `buyer.id`, or `buyerId` if the type has that.
 */
export function pathNamed(type: Element, names: readonly string[]): FieldPath | undefined {
  const paths = pathsOf(type);
  const byKey = new Map(paths.toReversed().map((path) => [keyOfNames(namesOn(path)), path]));
  // The longest run of names wins, which leaves out `where` before it and an operator after it.
  for (let size = names.length; size > 0; size--) {
    for (let start = 0; start + size <= names.length; start++) {
      const key = keyOfNames(names.slice(start, start + size));
      const path = byKey.get(key) ?? byKey.get(`${key}id`) ?? ownIdNamed(type, key);
      const found = path ?? paths.find((each) => isBeyondRelation(each, key));
      if (found) {
        return found;
      }
    }
  }
  return undefined;
}

/** By the names that owners usually have. A user's own object is theirs by its id. */
export function likelyOwner(type: Element): FieldPath | undefined {
  const id = idOf(type);
  if (id && PERSON.test(stemOf(wordsOf(type.name)))) {
    return [id];
  }
  const paths = OWNERS.map((name) => pathNamed(type, [`${name}_id`]));
  const [shortest] = paths.filter((path) => path !== undefined).toSorted(byRelations);
  return shortest;
}

export function idOf(type: Element): Element | undefined {
  const ids = readableFieldsOf(type).filter((field) => isIdentifier(field) && isLeaf(field));
  return ids.find(({ name }) => name === 'id') ?? ids[0];
}

export function namesOn(path: FieldPath): string[] {
  return path.map(({ name }) => name);
}

/** A path through two relations is a last resort. */
function byRelations(a: FieldPath, b: FieldPath): number {
  return Number(a.length > 2) - Number(b.length > 2);
}

/** As `userId` names the id of a `User`. */
function ownIdNamed(type: Element, key: string): FieldPath | undefined {
  const id = idOf(type);
  return id && key === `${stemOf(wordsOf(type.name))}id` ? [id] : undefined;
}

/** As `product.seller.id` is for `sellerId`. */
function isBeyondRelation(path: FieldPath, key: string): boolean {
  return key !== 'id' && key.endsWith('id') && keyOfNames(namesOn(path.slice(1))) === key;
}

function keyOfNames(names: readonly string[]): string {
  return keyOf(names.flatMap(wordsOf));
}

/** Through at most two relations, the shortest first. Beyond the second, only an id counts. */
function pathsOf(type: Element): FieldPath[] {
  const relations = readableFieldsOf(type).filter((field) => !isLeaf(field));
  const leavesOf = (holder: Element | undefined): Element[] =>
    readableFieldsOf(holder).filter(isLeaf);
  return [
    ...leavesOf(type).map((leaf) => [leaf]),
    ...relations.flatMap((first) => leavesOf(first.type).map((leaf) => [first, leaf])),
    ...relations.flatMap((first) =>
      readableFieldsOf(first.type).flatMap((second) => {
        const id = isComposite(second.type) ? idOf(second.type) : undefined;
        return id ? [[first, second, id]] : [];
      }),
    ),
  ];
}

function readableFieldsOf(type: Element | undefined): Element[] {
  const fields = type?.children ?? [];
  return fields.filter(
    (field) => !isList(field) && !field.children.some(({ isRequired }) => isRequired),
  );
}

function isLeaf({ type }: Element): boolean {
  return !isComposite(type);
}
