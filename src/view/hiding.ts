/**
 * The hiding rules that follow from the schema's shape. Together they make every view a valid
 * schema.
 */
import { finish, forEachInSteps, type Steps } from '../steps.ts';
import { ELEMENTS_PER_STEP, type Element, type Index } from './elements.ts';
import type { Link } from './mirrors/link.ts';
import type { Reason } from './reason.ts';

export type Removal = readonly [Element, Reason];

/** An aggregate that must go if one of the `uncovered` fields stays. */
export interface ExposedAggregate {
  readonly removal: Removal;
  readonly uncovered: readonly Element[];
}

/** What the policy's `mirrors` add to the rules, for one role set. */
export interface Mirroring {
  readonly byOriginal: ReadonlyMap<Element, readonly Link[]>;
  readonly aggregates: readonly ExposedAggregate[];
  /** The required inputs that presets with paths fill, should mirrors take them. */
  readonly filled: ReadonlySet<Element>;
}

const NO_MIRRORS: Mirroring = { byOriginal: new Map(), aggregates: [], filled: new Set() };

interface State {
  readonly index: Index;
  readonly reasons: (Reason | undefined)[];
  /** The arguments and input fields whose whole value scrim supplies. */
  readonly supplied: ReadonlySet<Element>;
  readonly mirroring: Mirroring;
  /** How many fields or values each type has lost. */
  readonly lostChildren: Uint32Array;
  /** The possible types still left to each interface or union that has lost one. */
  readonly objectsLeft: Map<Element, Set<Element>>;
}

/** Hides `seeds`, and all that must go with them. Gives the reason for each element, by its id. */
export function hide(
  index: Index,
  seeds: Removal[],
  supplied: ReadonlySet<Element>,
  mirroring = NO_MIRRORS,
): (Reason | undefined)[] {
  return finish(hideInSteps(index, seeds, supplied, mirroring));
}

export function* hideInSteps(
  index: Index,
  seeds: Removal[],
  supplied: ReadonlySet<Element>,
  mirroring = NO_MIRRORS,
): Steps<(Reason | undefined)[]> {
  const { length } = index.elements;
  const reasons = new Array<Reason | undefined>(length).fill(undefined);
  const state: State = {
    index,
    reasons,
    supplied,
    mirroring,
    lostChildren: new Uint32Array(length),
    objectsLeft: new Map(),
  };
  // The later rules ask what is still visible, so each waits until the earlier ones have nothing
  // left to remove.
  for (let removals = seeds; ; ) {
    const hidden = yield* cascade(state, removals);
    removals = mirrorsOfHidden(state, hidden);
    if (removals.length === 0) {
      removals = hiddenDefaults(state);
    }
    if (removals.length === 0) {
      yield;
      removals = unreachableTypes(state);
    }
    if (removals.length === 0) {
      yield;
      removals = differingInterfaces(state);
    }
    if (removals.length === 0) {
      removals = exposedAggregates(state);
    }
    if (removals.length === 0) {
      return reasons;
    }
  }
}

/** Gives all that it hid. */
function* cascade(state: State, removals: readonly Removal[]): Steps<Element[]> {
  const hidden: Element[] = [];
  const remove = (element: Element, reason: Reason): void => {
    if (state.reasons[element.id]) {
      return;
    }
    state.reasons[element.id] = reason;
    hidden.push(element);
  };
  for (const [element, reason] of removals) {
    remove(element, reason);
  }
  const takeAlong = (because: Element): void => {
    if (because.children.length > 0) {
      const reason: Reason = { rule: 'parent-hidden', because };
      for (const child of because.children) {
        remove(child, reason);
      }
    }
    usersOfHiddenType(because, remove);
    ownerOfRequiredInput(state, because, remove);
    emptiedTypes(state, because, remove);
  };
  yield* forEachInSteps(hidden, takeAlong, ELEMENTS_PER_STEP);
  return hidden;
}

type Remove = (element: Element, reason: Reason) => void;

/** Rule 1. A field, argument or input field whose type is hidden is hidden. */
function usersOfHiddenType(because: Element, remove: Remove): void {
  for (const user of because.users) {
    remove(user, { rule: 'type-hidden', because });
  }
}

/**
 * Rule 2. A hidden required argument or input field hides its owner, unless scrim supplies the
 * value.
 */
function ownerOfRequiredInput(
  { supplied, reasons, mirroring }: State,
  because: Element,
  remove: Remove,
): void {
  if (!because.isRequired || !because.parent || supplied.has(because)) {
    return;
  }
  // A path cannot stand in for an input that the caller still had something to put in.
  const ofType = because.type && reasons[because.type.id];
  if (mirroring.filled.has(because) && (!ofType || ofType.rule === 'emptied')) {
    return;
  }
  // An interface's argument is sent to its implementers, which may each have a preset.
  const receivers = because.subtypes.filter(({ parent }) => {
    const type = parent?.parent;
    return type?.kind === 'object' && !reasons[type.id];
  });
  if (receivers.length > 0 && receivers.every((argument) => supplied.has(argument))) {
    return;
  }
  remove(because.parent, { rule: 'required-input-hidden', because });
}

/**
 * Rule 3. A visible default that names something hidden hides its owner, since the upstream would
 * still apply it.
 */
function hiddenDefaults({ index, reasons }: State): Removal[] {
  const removals: Removal[] = [];
  for (const [{ id, parent }, named] of index.defaults) {
    const because = reasons[id] ? undefined : named.find((element) => reasons[element.id]);
    if (because && parent) {
      removals.push([parent, { rule: 'default-names-hidden', because }]);
    }
  }
  return removals;
}

/**
 * Rule 4. An interface keeps a field or argument only if every visible implementer keeps it and
 * still conforms.
 */
function differingInterfaces({ index, reasons }: State): Removal[] {
  const isVisible = (element: Element | undefined): boolean =>
    element !== undefined && !reasons[element.id];
  const lostBelow = ({ subtypes }: Element): Element | undefined =>
    subtypes.find((counterpart) => !isVisible(counterpart) && isVisible(counterpart.parent));
  const removals: Removal[] = [];
  const differs = (element: Element, because: Element | undefined): void => {
    if (because) {
      removals.push([element, { rule: 'implementer-differs', because }]);
    }
  };
  for (const type of index.types) {
    if (type.kind !== 'interface') {
      continue;
    }
    for (const field of type.children.filter(isVisible)) {
      differs(field, lostBelow(field));
      for (const argument of field.children) {
        if (isVisible(argument)) {
          differs(argument, lostBelow(argument));
        }
        // An implementer may not require an argument that the interface lacks.
        else if (argument.subtypes.some((kept) => kept.isRequired && isVisible(kept))) {
          differs(field, argument);
        }
      }
    }
  }
  return removals;
}

/** Rule 5. A type that loses all its fields, values, members or implementers is hidden. */
function emptiedTypes(
  { lostChildren, objectsLeft }: State,
  because: Element,
  remove: Remove,
): void {
  const { parent, kind, supertypes } = because;
  if (parent && kind !== 'argument') {
    const lost = (lostChildren[parent.id] ?? 0) + 1;
    lostChildren[parent.id] = lost;
    if (lost === parent.children.length) {
      remove(parent, { rule: 'emptied', because });
    }
  }
  if (kind !== 'object') {
    return;
  }
  for (const abstract of supertypes) {
    const left =
      objectsLeft.get(abstract) ??
      new Set(abstract.subtypes.filter((type) => type.kind === 'object'));
    objectsLeft.set(abstract, left);
    const wasLeft = left.delete(because);
    if (wasLeft && left.size === 0) {
      remove(abstract, { rule: 'emptied', because });
    }
  }
}

const UNREACHABLE: Reason = { rule: 'unreachable' };

/**
 * Rule 6. What no root leads to is hidden. An interface leads to its implementers only where a
 * field returns it.
 */
function unreachableTypes({ index, reasons }: State): Removal[] {
  const isReached = new Uint8Array(reasons.length);
  const isReturned = new Uint8Array(reasons.length);
  const reached: Element[] = [];
  const reach = (element: Element): void => {
    if (isReached[element.id] || reasons[element.id]) {
      return;
    }
    isReached[element.id] = 1;
    reached.push(element);
  };
  for (const start of [...index.roots, ...index.directives]) {
    reach(start);
  }
  for (const { parent, children, type, supertypes } of reached) {
    for (const child of children) {
      reach(child);
    }
    if (!parent) {
      for (const supertype of supertypes) {
        if (supertype.kind === 'interface') {
          reach(supertype);
        }
      }
    }
    if (!type || isReturned[type.id]) {
      continue;
    }
    isReturned[type.id] = 1;
    reach(type);
    for (const subtype of type.subtypes) {
      reach(subtype);
    }
  }
  return index.types
    .filter(({ id }) => !isReached[id] && !reasons[id])
    .map((type) => [type, UNREACHABLE]);
}

/** A mirror is hidden when any field that it stands for is. */
function mirrorsOfHidden(
  { reasons, mirroring: { byOriginal } }: State,
  hidden: readonly Element[],
): Removal[] {
  const removals: Removal[] = [];
  for (const because of byOriginal.size > 0 ? hidden : []) {
    for (const link of byOriginal.get(because) ?? []) {
      if (!reasons[link.mirror.id] && !outlivesOriginal(link, reasons)) {
        removals.push([link.mirror, { rule: 'mirror', because, link }]);
      }
    }
  }
  return removals;
}

/**
 * A caller may write an allowed field, and name an object by it, even if no visible field returns
 * its type. And `node(id:)` serves the types that are left when one is gone.
 */
function outlivesOriginal(
  { original, use, isAlternative }: Link,
  reasons: State['reasons'],
): boolean {
  const ofType = original.parent && reasons[original.parent.id];
  if (isAlternative && ofType) {
    return true;
  }
  const isOnlyUnreachable =
    ofType?.rule === 'unreachable' && reasons[original.id]?.rule === 'parent-hidden';
  return isOnlyUnreachable && (use === 'write' || use === 'lookup');
}

/** An aggregate over objects with a rule is hidden while a way to it has no preset. */
function exposedAggregates({ reasons, mirroring: { aggregates } }: State): Removal[] {
  const isVisible = ({ id }: Element): boolean => !reasons[id];
  return aggregates
    .filter(({ removal: [field], uncovered }) => isVisible(field) && uncovered.some(isVisible))
    .map(({ removal }) => removal);
}
