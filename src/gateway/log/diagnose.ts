import { parseOperation } from '../../operation/parse.ts';
import { type Uses, usesOf } from '../../operation/uses.ts';
import { Refusal } from '../../refusal.ts';
import { formatPlace } from '../../text/problem.ts';
import { explainHidden } from '../../view/reason.ts';
import type { ResolvedRequest } from '../stages.ts';

/**
 * Why a name is hidden. The last step of `because` is the first cause, and `rule` and `at` are that
 * step's.
 */
export interface HiddenName {
  readonly coordinate: string;
  readonly rule: string;
  readonly at: string | undefined;
  readonly because: readonly string[];
}

/** For the operator's log: which of the request's names are hidden, and which do not exist. */
export interface Diagnosis {
  readonly hidden: readonly HiddenName[];
  readonly unknown: readonly string[];
}

const MAX_NAMES = 20;

export function diagnose(resolved: ResolvedRequest, uses: Uses = usesIn(resolved)): Diagnosis {
  const { snapshot, access } = resolved;
  const reasons =
    uses.elements.length > 0 ? snapshot.views.visibilityOf(access.profile).reasons : [];
  const hidden = uses.elements
    .filter(({ id }) => reasons[id])
    .slice(0, MAX_NAMES)
    .map((element) => {
      const steps = explainHidden(reasons, element);
      const { rule = '', place } = steps.at(-1) ?? {};
      const because = steps.slice(-MAX_NAMES).map(({ coordinate, why }) => `${coordinate}: ${why}`);
      return { coordinate: element.coordinate, rule, at: place && formatPlace(place), because };
    });
  return { hidden, unknown: uses.unknown.slice(0, MAX_NAMES) };
}

export function usesIn({ snapshot, access, document, request }: ResolvedRequest): Uses {
  try {
    const operation = parseOperation(document.text, request.operationName, access.profile.limits);
    return usesOf(operation, request.variables ?? {}, snapshot.rules.index.schema);
  } catch (error) {
    if (error instanceof Refusal) {
      return { elements: [], unknown: [] };
    }
    throw error;
  }
}
