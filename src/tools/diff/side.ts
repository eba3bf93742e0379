/** What the parts of a comparison take and give. */
import type { Element } from '../../view/elements.ts';
import type { Visibility } from '../../view/visibility.ts';
import type { RoleNames } from '../callers.ts';
import type { Inspector } from '../inspector.ts';

export interface Change {
  readonly effect: 'gain' | 'loss';
  readonly kind:
    | 'visibility'
    | 'guard'
    | 'object'
    | 'mirror'
    | 'preset'
    | 'role'
    | 'setting'
    | 'limit'
    | 'cost';
  /** A coordinate, a role or a key of the policy. */
  readonly subject: string;
  readonly detail?: string;
}

/** One caller under one policy. */
export interface Side extends Visibility {
  readonly held: ReadonlySet<string>;
  /** The visible element at that coordinate. */
  seen(coordinate: string | undefined): Element | undefined;
}

export function sideOf(inspector: Inspector, names: RoleNames): Side {
  const held = inspector.held(names);
  const visibility = inspector.visibility(held);
  const seen = (coordinate = ''): Element | undefined => {
    const element = inspector.rules.index.byCoordinate.get(coordinate);
    return element && !visibility.isEmpty && !visibility.reasons[element.id] ? element : undefined;
  };
  return { ...visibility, held, seen };
}

export function coordinatesOf(...tables: ReadonlyMap<Element, unknown>[]): string[] {
  return [
    ...new Set(tables.flatMap((table) => [...table.keys()].map(({ coordinate }) => coordinate))),
  ];
}
