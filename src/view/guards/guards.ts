/** Resolves the policy's guards to fields, and makes those that do not fit the arguments false. */
import { nodesOf, positiveTests } from '../../policy/cel/syntax.ts';
import { type Condition, neverTrue } from '../../policy/condition.ts';
import type { Problem } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import type { Binder } from '../binder.ts';
import { type Element, type InputValue, withImplementations } from '../elements.ts';
import { argumentsForm } from './forms.ts';
import type { Misfit } from './misfits.ts';
import { typeCheck, type Verdict } from './type-check.ts';

export type GuardTable = ReadonlyMap<Element, readonly Condition[]>;

/** Matched fields that have the same arguments, with the verdicts that they share. */
interface Group {
  readonly fields: Element[];
  readonly verdicts: readonly Verdict[];
}

const MAX_LISTED = 10;

export function bindGuards({ policy, find, mistakes }: Binder): GuardTable {
  const table = new Map<Element, Condition[]>();
  for (const { pattern, condition } of policy.guards) {
    const fields = withImplementations(find(pattern, 'guards'));
    const broken = brokenGuards(condition, fields);
    for (const field of fields) {
      table.set(field, [...(table.get(field) ?? []), broken.get(field) ?? condition]);
    }
    mistakes.push(...[...new Set(broken.values())].flatMap(({ mistake }) => mistake ?? []));
  }
  return table;
}

/**
 * A guard may cover fields with different arguments, as `Query.*: !has(args.x) || ...` does. So a
 * use is a mistake when it fits none of them. A comparison of different types, or a test for an
 * input field on a list, is one on a single field too, if finding nothing would let callers in.
 */
function brokenGuards(condition: Condition, fields: readonly Element[]): Map<Element, Condition> {
  const readsArguments = nodesOf(condition.syntax).some(({ args }) => args === 'args');
  if (condition.mistake || !readsArguments) {
    return new Map();
  }
  const falseOnAll = (problem: Problem): Map<Element, Condition> => {
    const broken = neverTrue(condition, problem);
    return new Map(fields.map((field) => [field, broken]));
  };
  let groups: Group[];
  try {
    groups = groupsOf(condition, fields);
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
    return falseOnAll(describe(misfits, fields.length > 1));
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
      const others = group.fields.length > 1 ? ' and fields with the same arguments' : '';
      const broken = neverTrue(condition, {
        cause: `${cause}, on ${group.fields[0]?.coordinate}${others}`,
        mend: 'The guard still works on the fields that it fits. Give the others their own.',
      });
      return group.fields.map((field) => [field, broken] as const);
    }),
  );
}

function misfitOf({ misfit }: Verdict): Misfit[] {
  return misfit ? [misfit] : [];
}

/** A wildcard can match thousands of fields, most of which have the same arguments. */
function groupsOf({ syntax }: Condition, fields: readonly Element[]): Group[] {
  const groups = new Map<string, Group>();
  for (const field of fields) {
    const args = field.children.map(({ definition }) => definition as InputValue);
    const signature = args.map(({ name, type }) => `${name}:${type}`).join();
    const group = groups.get(signature) ?? {
      fields: [],
      verdicts: typeCheck(syntax, argumentsForm(field.coordinate, args)),
    };
    group.fields.push(field);
    groups.set(signature, group);
  }
  return [...groups.values()];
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
