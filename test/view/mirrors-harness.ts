import { indexOf } from '../../src/view/elements.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { viewOf } from '../support/views.ts';

/** A policy that allows everything and infers mirrors. */
export const allowing = (more) => ({ ...ALLOW_ALL, mirrors: { infer: true }, ...more });

export function coordinatesOf(sdl, policy, roles = []) {
  const view = viewOf(sdl, policy, roles);
  return view ? [...indexOf(view).byCoordinate.keys()] : [];
}

/** What a policy takes from the schema, sorted, and without the parts of what it takes whole. */
export function lostTo(sdl, policy, roles = []) {
  const kept = new Set(coordinatesOf(sdl, policy, roles));
  return indexOf(viewOf(sdl, ALLOW_ALL))
    .elements.filter(({ coordinate }) => !kept.has(coordinate))
    .filter(({ parent }) => !parent || kept.has(parent.coordinate))
    .map(({ coordinate }) => coordinate)
    .sort();
}
