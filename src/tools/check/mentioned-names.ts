/** Visible descriptions and deprecation reasons that give away a hidden name. */
import { holds } from '../../policy/requirement.ts';
import type { Problem } from '../../text/problem.ts';
import { placeOfNode } from '../../text/syntax.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import { grouped, listed } from '../wording.ts';
import type { Viewer } from './finding.ts';

interface Mention {
  readonly element: Element;
  readonly part: string;
  readonly word: string;
  /** What the word may stand for. It gives something away when all of these are hidden. */
  readonly meanings: readonly Element[];
}

const WORD = /[A-Za-z_]\w*(?:\.[A-Za-z_]\w*)?/g;
/** `passwordHash`, `AuditEntry` or `FRAUD_HOLD`, which are no words of a language. */
const CODE_LIKE = /[a-z\d][A-Z]|\w_\w/;

export function mentionedNames(rules: Rules, viewers: readonly Viewer[]): Problem[] {
  const readers = viewers.filter(({ held }) => holds(rules.policy.introspection, held));
  const byName = grouped(rules.index.elements, ({ name }) => name);
  const leaks = rules.index.elements
    .filter(({ id }) => readers.some(({ reasons }) => !reasons[id]))
    .flatMap((element) => mentionsBy(element, rules, byName))
    .map((mention) => ({
      ...mention,
      labels: readers
        .filter(
          ({ reasons }) =>
            !reasons[mention.element.id] && mention.meanings.every(({ id }) => reasons[id]),
        )
        .map(({ label }) => label),
    }))
    .filter(({ labels }) => labels.length > 0);

  return [...grouped(leaks, ({ word }) => word)].map(([word, group]) => {
    const [{ element, part }] = group;
    const others = [...new Set(group.map(({ element }) => element.coordinate))].slice(1);
    const callers = listed([...new Set(group.flatMap(({ labels }) => labels))], 3);
    const more = others.length > 0 ? ` It is also in the text of ${listed(others, 2)}.` : '';
    return {
      place: placeOfNode(element.definition.astNode),
      cause: `The ${part} of ${element.coordinate} mentions ${word}, which is hidden from ${callers}.${more}`,
      mend: 'Reword it in the schema.',
    };
  });
}

function mentionsBy(
  element: Element,
  { index }: Rules,
  byName: ReadonlyMap<string, Element[]>,
): Mention[] {
  const { definition, parent, type } = element;
  const texts = {
    description: definition.description,
    'deprecation reason':
      'deprecationReason' in definition ? definition.deprecationReason : undefined,
  };
  const meaningsOf = (word: string, before: string): readonly Element[] => {
    const exact = index.byCoordinate.get(word);
    if (word.includes('.')) {
      return exact ? [exact] : [];
    }
    const named = byName.get(word) ?? [];
    const isMarked = CODE_LIKE.test(word) || /[`'"@]$/.test(before);
    // In the middle of a sentence, a capital sets a type's name apart from the word.
    if (exact && (isMarked || (/^[A-Z][a-z]/.test(word) && /[a-z,] $/.test(before)))) {
      return [exact];
    }
    if (!isMarked && !/\b(use|see) $/i.test(before) && !/^[A-Z]{3,}$/.test(word)) {
      return [];
    }
    const near = named.filter(
      (other) => other.parent && [element, parent, type].includes(other.parent),
    );
    // A plain word in quotes is as likely a sample value, so it counts only beside the element of
    // that name.
    const isCode = CODE_LIKE.test(word) || /[`@]$/.test(before);
    return near.length > 0 || !isCode ? near : named;
  };
  return Object.entries(texts).flatMap(([part, text]) =>
    [...(text ?? '').matchAll(WORD)]
      .map(({ 0: word, index: at, input }) => ({
        element,
        part,
        word,
        meanings: meaningsOf(word, input.slice(Math.max(0, at - 5), at)),
      }))
      .filter(({ meanings }) => meanings.length > 0),
  );
}
