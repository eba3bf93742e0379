/** Makes a condition false where it does not fit the types of what it reads. */
import { positiveTests } from '../../policy/cel/syntax.ts';
import { type Condition, neverTrue } from '../../policy/condition.ts';
import type { Problem } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import type { Element, InputValue } from '../elements.ts';
import type { BoundFetch } from './fetch.ts';
import { argumentsForm, readsForm } from './forms.ts';
import type { Misfit } from './misfits.ts';
import { typeCheck, type Verdict } from './type-check.ts';
import type { Read } from './values.ts';

/** A field or a type that a condition covers, with what it reads there. */
export interface Subject {
  readonly element: Element;
  readonly reads: readonly Read[] | undefined;
  readonly fetch: BoundFetch | undefined;
}

/** Subjects that give the condition values of the same types, with the verdicts that they share. */
interface Group {
  readonly elements: Element[];
  readonly verdicts: readonly Verdict[];
}

const MAX_LISTED = 10;

/**
 * A guard may cover fields with different arguments, as `Query.*: !has(args.x) || ...` does. So a
 * use is a mistake when it fits none of them. A comparison of different types, or a test for an
 * input field on a list, is one on a single field too, if finding nothing would let callers in.
 */
export function brokenConditions(
  condition: Condition,
  subjects: readonly Subject[],
): Map<Element, Condition> {
  const readsTypedValues = ['args', 'self', 'fetched'].some((name) =>
    condition.variables.has(name),
  );
  if (condition.mistake || !readsTypedValues) {
    return new Map();
  }
  const falseOnAll = (problem: Problem): Map<Element, Condition> => {
    const broken = neverTrue(condition, problem);
    return new Map(subjects.map(({ element }) => [element, broken]));
  };
  let groups: Group[];
  try {
    groups = groupsOf(condition, subjects);
  } catch (error) {
    if (error instanceof RangeError) {
      return falseOnAll({ cause: 'it nests too deeply to be checked', mend: 'Shorten it.' });
    }
    throw error;
  }
  const verdicts = groups.flatMap((group) => group.verdicts);
  const fitting = new Set(verdicts.filter(({ misfit }) => !misfit).map(({ key }) => key));
  const first = verdicts.find(({ key }) => !fitting.has(key));
  if (first) {
    const misfits = verdicts.filter(({ key }) => key === first.key).flatMap(misfitOf);
    return falseOnAll(describe(misfits, subjects.length > 1));
  }

  const positive = positiveTests(condition.syntax);
  const opens = ({ misfit, node }: Verdict): boolean =>
    misfit?.kind === 'never-found' && !positive.has(node);
  return new Map(
    groups.flatMap((group) => {
      const misfits = group.verdicts.filter(opens).flatMap(misfitOf);
      if (misfits.length === 0) {
        return [];
      }
      const { cause } = describe(misfits, false);
      const isGuard = group.elements[0]?.kind === 'field';
      const alike = isGuard ? ' and fields with the same arguments' : ' and types like it';
      const others = group.elements.length > 1 ? alike : '';
      const broken = neverTrue(condition, {
        cause: `${cause}, on ${group.elements[0]?.coordinate}${others}`,
        mend: isGuard
          ? 'The guard still works on the fields that it fits. Give the others their own.'
          : 'The rule still works on the types that it fits. Give the others their own.',
      });
      return group.elements.map((element) => [element, broken] as const);
    }),
  );
}

function misfitOf({ misfit }: Verdict): Misfit[] {
  return misfit ? [misfit] : [];
}

/** A wildcard can match thousands of fields, most of which have the same arguments. */
function groupsOf({ syntax }: Condition, subjects: readonly Subject[]): Group[] {
  const groups = new Map<string, Group>();
  for (const { element, reads = [], fetch } of subjects) {
    const inputs = element.kind === 'field' ? element.children : [];
    const args = inputs.map(({ definition }) => definition as InputValue);
    const signature = `${args.map(({ name, type }) => `${name}:${type}`)} ${signatureOf(reads)}`;
    const group = groups.get(signature) ?? {
      elements: [],
      verdicts: typeCheck(syntax, {
        args: argumentsForm(element.coordinate, args),
        self: readsForm('self', reads),
        fetched: readsForm('fetched', fetch?.reads ?? []),
      }),
    };
    group.elements.push(element);
    groups.set(signature, group);
  }
  return [...groups.values()];
}

function signatureOf(reads: readonly Read[]): string {
  return reads.map(({ type, children }) => `${type}{${signatureOf(children)}}`).join();
}

/** Describes the misfits of one use, of which there is one for each group of fields. */
function describe(misfits: readonly Misfit[], hasSeveralFields: boolean): Problem {
  const [first] = misfits;
  if (first?.kind !== 'name') {
    return { cause: first?.cause ?? '', mend: first?.mend };
  }
  const { name } = first;
  const { owner, noun } = first.choices;
  const names = [
    ...new Set(misfits.flatMap((misfit) => (misfit.kind === 'name' ? misfit.choices.names : []))),
  ];
  const isShort = names.length > 0 && names.length <= MAX_LISTED;
  return {
    cause:
      noun === 'argument' && hasSeveralFields
        ? `no field that it guards has an argument ${JSON.stringify(name)}`
        : `${owner} has no ${noun} ${JSON.stringify(name)}`,
    mend: didYouMean(name, names) ?? (isShort ? `Use one of: ${names.join(', ')}.` : undefined),
  };
}
