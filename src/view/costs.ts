import type { Policy } from '../policy/policy.ts';
import type { Binder } from './binder.ts';
import { type Element, withImplementations } from './elements.ts';
import { type ListSize, numberIn, readListSize } from './list-size.ts';

export interface Costs {
  readonly weights: ReadonlyMap<Element, number>;
  readonly listSizes: ReadonlyMap<Element, ListSize>;
}

export function bindCosts(binder: Binder): Costs {
  return { weights: bindWeights(binder), listSizes: bindListSizes(binder) };
}

function limitsCost({ limits, roles }: Policy): boolean {
  return [limits, ...[...roles.values()].map((role) => role.limits)].some(({ cost }) => cost);
}

/** The policy's weight beats the SDL's. Among several from one of them, the highest counts. */
function bindWeights({ policy, annotations, find, warnings }: Binder): Map<Element, number> {
  const fromSdl = new Map<Element, number>();
  const fromPolicy = new Map<Element, number>();
  for (const { element, name, standardName, args, place } of annotations) {
    if (standardName !== 'cost') {
      continue;
    }
    // IBM's specification has the weight as a string, and Apollo's as a number.
    const weight = numberIn(args.weight);
    if (weight !== undefined && Number.isFinite(weight)) {
      weigh(fromSdl, [element], weight);
    } else if (limitsCost(policy)) {
      warnings.push({
        place,
        cause: `@${name} on ${element.coordinate} has no weight, and is skipped.`,
      });
    }
  }
  for (const { pattern, weight } of policy.costs) {
    weigh(fromPolicy, find(pattern, 'costs'), weight);
  }
  return new Map([...fromSdl, ...fromPolicy]);
}

function weigh(weights: Map<Element, number>, elements: readonly Element[], weight: number): void {
  for (const element of withImplementations(elements)) {
    weights.set(element, Math.max(weight, weights.get(element) ?? 0));
  }
}

/** A field's own `@listSize` beats that of its interface. */
function bindListSizes(binder: Binder): Map<Element, ListSize> {
  const listSizes = new Map<Element, ListSize>();
  // Without a cost limit, a misfit closes nothing.
  const reported = limitsCost(binder.policy) ? binder.mistakes : binder.warnings;
  for (const annotation of binder.annotations) {
    const { element, standardName } = annotation;
    if (standardName !== 'listSize') {
      continue;
    }
    const { listSize, problems } = readListSize(annotation);
    reported.push(...problems);
    for (const covered of element.subtypes) {
      if (!listSizes.has(covered)) {
        listSizes.set(covered, listSize);
      }
    }
    listSizes.set(element, listSize);
  }
  return listSizes;
}
