import { RawJson } from '../text/json.ts';
import { asList } from './annotations.ts';
import type { Binder } from './binder.ts';
import { type Element, withImplementations } from './elements.ts';

/** What `@listSize` says of a field. */
export interface ListSize {
  readonly assumedSize: number | undefined;
  /** Each is an argument's name, and then the input fields down to the number. */
  readonly slicingArguments: readonly (readonly string[])[];
  readonly sizedFields: readonly string[];
  readonly requireOneSlicingArgument: boolean;
}

export interface Costs {
  readonly weights: ReadonlyMap<Element, number>;
  readonly listSizes: ReadonlyMap<Element, ListSize>;
}

/** The policy's weight beats the SDL's. Among several from one of them, the highest counts. */
export function bindCosts({ policy, annotations, find, warnings }: Binder): Costs {
  const fromSdl = new Map<Element, number>();
  const fromPolicy = new Map<Element, number>();
  const listSizes = new Map<Element, ListSize>();
  const weigh = (
    weights: Map<Element, number>,
    elements: readonly Element[],
    weight: number,
  ): void => {
    for (const element of withImplementations(elements)) {
      weights.set(element, Math.max(weight, weights.get(element) ?? 0));
    }
  };
  const names = (value: unknown): string[] =>
    asList(value).filter((name) => typeof name === 'string');

  for (const { element, name, standardName, args, place } of annotations) {
    if (standardName === 'cost') {
      // IBM's specification has the weight as a string, and Apollo's as a number.
      const given = args.weight instanceof RawJson ? args.weight.text : args.weight;
      const weight =
        typeof given === 'string' || typeof given === 'number' ? Number(given) : Number.NaN;
      if (Number.isFinite(weight)) {
        weigh(fromSdl, [element], weight);
      } else if (policy.limits.cost) {
        warnings.push({
          place,
          cause: `@${name} on ${element.coordinate} has no weight, and is skipped.`,
        });
      }
    }
    if (standardName !== 'listSize') {
      continue;
    }
    const listSize = {
      assumedSize: typeof args.assumedSize === 'number' ? Math.max(0, args.assumedSize) : undefined,
      slicingArguments: names(args.slicingArguments).map((path) => path.split('.')),
      sizedFields: names(args.sizedFields),
      requireOneSlicingArgument: args.requireOneSlicingArgument !== false,
    };
    for (const covered of element.subtypes) {
      if (!listSizes.has(covered)) {
        listSizes.set(covered, listSize);
      }
    }
    listSizes.set(element, listSize);
  }
  for (const { pattern, weight } of policy.costs) {
    weigh(fromPolicy, find(pattern, 'costs'), weight);
  }
  return { weights: new Map([...fromSdl, ...fromPolicy]), listSizes };
}
