/** Finds the fields that a name speaks of. */
import type { Element } from '../elements.ts';
import { isComposite } from './shapes.ts';
import type { Subject, Subjects } from './subjects.ts';
import { AGGREGATES, FUNCTIONS, hasOnly, PREFIXES, SUFFIXES } from './vocabulary.ts';
import { keyOf, mentioned, outside, spansOf, stemOf, unorderedKeyOf, type Words } from './words.ts';

/** For `author_Name_Icontains`, the way is `Post.author`, and the end is `User.name`. */
export interface Match {
  readonly way: readonly Element[];
  readonly end: readonly Element[];
}

/** A name may cross this many relations. */
const MAX_RELATIONS = 4;

/**
 * The longest field name wins, and all that is around it must be operators. So `SALARY_BAND_ASC`
 * never speaks of `salary`.
 */
export function matchName(words: Words, subject: Subject, subjects: Subjects): Match | undefined {
  if (subject.fields.length === 0) {
    return undefined;
  }
  // A comment's `issueCommentId` is its own id, not that of its issue's comments.
  const own = fieldsNamed(words, subject) ?? fieldsAfterName(words, subject);
  if (own) {
    return { way: [], end: own };
  }
  for (let start = 0; start < words.length; start++) {
    const before = words.slice(0, start);
    // `orderByDate` sorts by `date`, but `orderDate` is an order's.
    const isPrefix = hasOnly(before, PREFIXES) && before.at(-1) !== 'order';
    const mayStart = isPrefix || subject.names.has(stemOf(before));
    const match = mayStart && matchStart(words.slice(start), subject, subjects, MAX_RELATIONS);
    if (match) {
      return match;
    }
  }
  return undefined;
}

/** The fields anywhere in a name such as `users_email_team_id_key`, beside the type's own name. */
export function fieldsIn(words: Words, subject: Subject): Element[] {
  return mentioned(withoutName(words, subject), (run) => subject.byKey.get(keyOf(run))).flat();
}

/** The words of a name that are not the subject's own name. */
export function withoutName(words: Words, { names }: Subject): Words {
  const spans = names.size > 0 ? spansOf(words) : [];
  const own = spans.find(({ start, end }) => names.has(stemOf(words.slice(start, end))));
  return own ? outside(words, own) : words;
}

export function fieldsNamed(words: Words, subject: Subject): readonly Element[] | undefined {
  const { byKey, byStem } = subject;
  return byKey.get(keyOf(words)) ?? byStem.get(stemOf(words)) ?? byStem.get(unorderedKeyOf(words));
}

function fieldsAfterName(words: Words, subject: Subject): readonly Element[] | undefined {
  const end = words.findLastIndex((_, at) => subject.names.has(stemOf(words.slice(0, at))));
  const key = keyOf(words.slice(end)).replace(/^ids$/, 'id');
  return end > 0 ? subject.byKey.get(key) : undefined;
}

function matchStart(
  words: Words,
  subject: Subject,
  subjects: Subjects,
  relationsLeft: number,
): Match | undefined {
  for (let end = words.length; end > 0; end--) {
    const fields = fieldsNamed(words.slice(0, end), subject);
    if (!fields) {
      continue;
    }
    const rest = words.slice(end);
    const relations = fields.filter(({ type }) => isComposite(type));
    const beyond = relationsLeft > 0 ? matchBeyond(rest, relations, subjects, relationsLeft) : [];
    if (beyond.length > 0) {
      return {
        way: [...relations, ...beyond.flatMap(({ way }) => way)],
        end: beyond.flatMap((match) => match.end),
      };
    }
    const hasKey = relations.length > 0 && /^(ids?|pk)$/.test(rest[0] ?? '');
    if (hasOnly(rest.slice(hasKey ? 1 : 0), SUFFIXES)) {
      return { way: [], end: fields };
    }
  }
  return undefined;
}

/** `MAX_PRICE` after a relation may be its `maxPrice` or its largest `price`, so both count. */
function matchBeyond(
  words: Words,
  relations: readonly Element[],
  subjects: Subjects,
  relationsLeft: number,
): Match[] {
  const matches: Match[] = [];
  for (const subject of new Set(relations.map(({ type }) => subjects.of(type)))) {
    for (const [start, word] of words.entries()) {
      const match = matchStart(words.slice(start), subject, subjects, relationsLeft - 1);
      if (match) {
        matches.push(match);
      }
      if (!FUNCTIONS.has(word) && !AGGREGATES.has(word)) {
        break;
      }
    }
  }
  return matches;
}
