/**
 * A rule on objects withholds a mutation's result, after it has run. This finds the mutations with
 * which a caller can pick such an object, and that have no guard and no preset.
 */
import type { Element } from '../../view/elements.ts';
import { isIdentifier, isList, isMutation, typeNameOf } from '../../view/mirrors/shapes.ts';
import type { Subjects } from '../../view/mirrors/subjects.ts';
import { keyOf, stemOf, wordsOf } from '../../view/mirrors/words.ts';
import { bindingObjectRules } from '../binding.ts';
import { grouped, listed } from '../wording.ts';
import type { DetailedProblem, Viewer } from './finding.ts';
import { type Lookup, proposedGuard } from './proposals.ts';
import { isRuled, keepsToOwn, openFields } from './protections.ts';

/** An argument, and the input fields beneath it. */
type InputPath = readonly Element[];

interface Unguarded {
  readonly viewer: Viewer;
  readonly mutation: Element;
  readonly type: Element;
  /** The input that picks the object. */
  readonly key: InputPath;
  /** Whether that input is known to be of this type's object, and not of one beside it. */
  readonly isSure: boolean;
}

/** What a mutation works on, by its name and its result. */
interface Target {
  readonly mutation: Element;
  /** Those that both its name and its result speak of, or else those of either. */
  readonly types: readonly Element[];
  readonly isCreating: boolean;
  readonly isOfOneType: boolean;
}

/** An `id` that such a mutation takes is the new object's. */
const CREATING = /^(create|insert|new|place|register|import)$/;
const FILTER = /^(where|filter)$/;
const MAX_DEPTH = 3;

export function unguardedMutations(
  viewers: readonly Viewer[],
  subjects: Subjects,
): DetailedProblem[] {
  const all = viewers.flatMap((viewer) => unguardedFor(viewer, subjects));
  return [...grouped(all, ({ mutation }) => mutation).values()].map((group) => {
    const [{ viewer, mutation, type, key }] = group;
    const callers = listed(
      group.map((each) => each.viewer.label),
      3,
    );
    const input = key.map(({ name }) => name).join('.');
    const line = group[0].isSure ? guardLine(group[0]) : undefined;
    return {
      place: bindingObjectRules(viewer.rules, viewer.held, type)[0]?.place,
      cause: `${mutation.coordinate} has no guard or preset that goes by the caller, so ${callers} can run it on any ${type.name}, by ${input}. The rule on objects only withholds the result.`,
      mend: line ? 'Add this under guards:' : 'Add a guard with a fetch, or a preset.',
      details: line ? [line] : [],
    };
  });
}

function unguardedFor(viewer: Viewer, subjects: Subjects): Unguarded[] {
  const { index, objects } = viewer.rules;
  const ruled = [...objects.keys()].filter((type) => isRuled(viewer, type));
  if (ruled.length === 0) {
    return [];
  }
  const mutations = openFields(viewer, keepsToOwn).filter(({ field }) => isMutation(field, index));
  return mutations.flatMap(({ field: mutation }) => {
    const inputs = inputPathsOf(viewer, mutation);
    const target = targetOf(mutation, subjects);
    const found = ruled.flatMap((type) => {
      const key = keyFor(type, target, inputs);
      return key ? [{ viewer, mutation, type, key, isSure: isSure(key, type, target) }] : [];
    });
    return found.slice(0, 1);
  });
}

function targetOf(mutation: Element, subjects: Subjects): Target {
  const returned = subjects.changedBy(mutation).types;
  const named = subjects.mentionedBy(mutation).types;
  const agreed = named.filter((type) => returned.includes(type));
  const words = wordsOf(mutation.name);
  const isCreating = words[0] === 'add' || words.some((word) => CREATING.test(word));
  const all = [...new Set([...named, ...returned])];
  const types = agreed.length > 0 ? agreed : all;
  return { mutation, types, isCreating, isOfOneType: all.length === 1 };
}

function keyFor(
  type: Element,
  target: Target,
  inputs: readonly InputPath[],
): InputPath | undefined {
  const { types, isCreating } = target;
  if (types.includes(type)) {
    return inputs.find((path) => isIdOf(path, type) || picks(path, target));
  }
  // `refund(orderId:): Boolean` says only by its argument what it changes.
  const isUnnamed = types.length === 0 && !isCreating;
  return isUnnamed ? inputs.find((path) => isIdOf(path, type)) : undefined;
}

/** The `id` of `orderFulfillmentCancel` may be the order's or the fulfillment's. */
function isSure(key: InputPath, type: Element, { isOfOneType }: Target): boolean {
  return isOfOneType || isIdOf(key, type);
}

/** The shortest first. */
function inputPathsOf({ reasons }: Viewer, mutation: Element): InputPath[] {
  const visibleIn = (holder: Element): Element[] =>
    holder.children.filter(({ id }) => !reasons[id]);
  const paths = visibleIn(mutation).map((argument) => [argument]);
  for (const path of paths) {
    const { type } = path.at(-1) as Element;
    if (type?.kind === 'input' && path.length < MAX_DEPTH) {
      paths.push(...visibleIn(type).map((field) => [...path, field]));
    }
  }
  return paths;
}

/** As `orderId`, `order_ids` and `order: ID` are for an `Order`. */
function isIdOf(path: InputPath, type: Element): boolean {
  const input = path.at(-1) as Element;
  const [stem, noun] = [stemOf(wordsOf(input.name)), stemOf(wordsOf(type.name))];
  return stem === `${noun}id` || (stem === noun && typeNameOf(input) === 'ID');
}

/** Whether the input chooses the object that the mutation is about. */
function picks(path: InputPath, { mutation, isCreating }: Target): boolean {
  const input = path.at(-1) as Element;
  const key = keyOf(wordsOf(input.name));
  if (path.length > 2) {
    return false;
  }
  if (FILTER.test(key)) {
    return true;
  }
  const isInName = keyOf(wordsOf(mutation.name)).endsWith(`by${key}`);
  return !isCreating && (isIdentifier(input) || key === 'ids' || isInName);
}

/** Undefined where Query has no field that finds the object by that input. */
function guardLine({ viewer, mutation, type, key }: Unguarded): string | undefined {
  const [rule, other] = bindingObjectRules(viewer.rules, viewer.held, type);
  const lookup = lookupOf(viewer.rules.index.query, type, key);
  if (!lookup || !rule?.reads || other || viewer.rules.guards.has(mutation)) {
    return undefined;
  }
  return proposedGuard(mutation, lookup, rule);
}

function lookupOf(query: Element | undefined, type: Element, key: InputPath): Lookup | undefined {
  const input = key.at(-1) as Element;
  const names = [input.name, ...(isIdOf(key, type) ? ['id'] : [])];
  const fits = (argument: Element): boolean =>
    names.includes(argument.name) &&
    !isList(argument) &&
    typeNameOf(argument) === typeNameOf(input);
  const fields = key.some(isList) ? [] : (query?.children ?? []);
  for (const field of fields.filter((each) => each.type === type && !isList(each))) {
    const argument = field.children.find(fits);
    if (argument && field.children.every((other) => other === argument || !other.isRequired)) {
      return { field, argument, source: key.map(({ name }) => name) };
    }
  }
  return undefined;
}
