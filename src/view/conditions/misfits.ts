/** The ways in which a condition can fail to fit the types of what it reads. */
import { environmentsFor } from '../../policy/cel/environment.ts';
import { stringOf } from '../../policy/cel/syntax.ts';
import { type Choices, describeForm, type Form } from './forms.ts';

export type Misfit =
  | { readonly kind: 'name'; readonly name: string; readonly choices: Choices }
  | {
      /** An `operand` misfit is an error when it runs. A `never-found` one is a silent false. */
      readonly kind: 'never-found' | 'operand';
      readonly cause: string;
      readonly mend: string;
    };

const NUMBERS: readonly string[] = ['int', 'uint', 'double'];
export const TYPES_MEND =
  'An ID and an enum value are strings, an Int is an int, and a Float is a double.';

/** Why two values can never be equal, if the forms show that. */
export function inequality(a: Form, b: Form): Misfit | undefined {
  const isNumeric = NUMBERS.includes(a.type) && NUMBERS.includes(b.type);
  if (a.type === 'dyn' || b.type === 'dyn' || isNumeric) {
    return undefined;
  }
  if (a.type !== b.type) {
    const cause = `it compares ${describeForm(a)} with ${describeForm(b)}, which it never equals`;
    return { kind: 'never-found', cause, mend: TYPES_MEND };
  }
  return misfitIn(b, a) ?? misfitIn(a, b);
}

/** The first part of `given` that `expected` has no place for. */
function misfitIn(given: Form, expected: Form): Misfit | undefined {
  const name = stringOf(given.literal);
  const { choices, items, member } = expected;
  if (choices && name !== undefined && !choices.names.includes(name)) {
    return { kind: 'name', name, choices };
  }
  if (expected.label === undefined || !items?.[0]) {
    return undefined;
  }
  const [item] = items;
  const pairs: (readonly [Form | undefined, Form])[] = [
    ...(given.items ?? []).map((form) => [item, form] as const),
    ...[...(given.entries ?? [])].flatMap(([key, forms]) =>
      forms.map((form) => [member?.(key), form] as const),
    ),
  ];
  return pairs.map(([part, form]) => part && inequality(part, form)).find(Boolean);
}

/** An expression of each type, for cel-js's checker to judge an operation by. */
const SAMPLES: ReadonlyMap<string, string> = new Map([
  ['string', '""'],
  ['int', '0'],
  ['uint', '0u'],
  ['double', '0.0'],
  ['bool', 'true'],
  ['bytes', 'b""'],
  ['list', '[dyn(0)]'],
  ['map', 'claims'],
  ['google.protobuf.Timestamp', 'timestamp(0)'],
  ['google.protobuf.Duration', 'duration("0s")'],
]);

/** The type that all the forms have, or else `dyn`. */
export function commonType(forms: readonly Form[]): string {
  const types = new Set(forms.map(({ type }) => type));
  return types.size === 1 ? [...types].join() : 'dyn';
}

export function sampleOf(forms: readonly Form[]): string {
  return SAMPLES.get(commonType(forms)) ?? 'dyn(0)';
}

/** The form of an operation on samples, or `undefined` when CEL has no such operation. */
export function resultOf(expression: string): Form | undefined {
  const { valid, type = 'dyn' } = environmentsFor('guard').written.check(expression);
  if (!valid) {
    return undefined;
  }
  if (type === 'list<string>') {
    return { type: 'list', items: [{ type: 'string' }] };
  }
  const outer = type.replace(/<.*/, '');
  return { type: SAMPLES.has(outer) ? outer : 'dyn' };
}
