/** Decides what a view can share with the upstream's schema. */
import { forEachInSteps, type Steps } from '../../steps.ts';
import { ELEMENTS_PER_STEP, type Element } from '../elements.ts';
import type { Visibility } from '../visibility.ts';

/** Nothing hidden can be reached from the element, so the upstream's own definition serves. */
export const SHARED = 0;
/** The element is visible, but holds something hidden or leads to it. */
export const COPIED = 1;
export const HIDDEN = 2;

/** One of the three above, by element id. */
export type Fates = Uint8Array;

/** Walks backwards from each hidden element, along every reference that a definition holds. */
export function* decideFates({ rules: { index }, reasons }: Visibility): Steps<Fates> {
  const fates = new Uint8Array(reasons.length);
  const unshared = index.elements.filter(({ id }) => reasons[id]);
  for (const { id } of unshared) {
    fates[id] = HIDDEN;
  }
  const copy = (element: Element): void => {
    if (fates[element.id] === SHARED) {
      fates[element.id] = COPIED;
      unshared.push(element);
    }
  };
  const copyReferrers = ({ kind, parent, users, subtypes, supertypes }: Element): void => {
    if (parent) {
      copy(parent);
      return;
    }
    users.forEach(copy);
    if (kind === 'interface') {
      subtypes.forEach(copy);
    }
    // An interface does not refer to its implementers. Only the schema knows them.
    supertypes.filter((type) => type.kind === 'union').forEach(copy);
  };
  yield* forEachInSteps(unshared, copyReferrers, ELEMENTS_PER_STEP);
  return fates;
}
