/** Infers a schema's mirrors, once. It starts at each field that gives or changes objects. */
import { finish, forEachInSteps, type Steps } from '../../steps.ts';
import { ELEMENTS_PER_STEP, type Element, type Index } from '../elements.ts';
import { findAggregates } from './aggregates.ts';
import { findCursorSorts } from './cursors.ts';
import { type Context, InputWalk, type Unlinked } from './inputs.ts';
import type { Aggregate, Link } from './link.ts';
import { isMutation } from './shapes.ts';
import { nameTypes, type Subject, Subjects } from './subjects.ts';
import { hasAny, SIGN_INS } from './vocabulary.ts';
import { wordsOf } from './words.ts';

export interface Inference {
  readonly links: readonly Link[];
  readonly aggregates: readonly Aggregate[];
  /** What `check` looks through for mirrors that inference missed. */
  readonly unlinked: readonly Unlinked[];
  readonly subjects: Subjects;
}

const inferences = new WeakMap<Index, Inference>();

export function inferMirrors(index: Index): Inference {
  return finish(inferMirrorsInSteps(index));
}

export function* inferMirrorsInSteps(index: Index): Steps<Inference> {
  const inference = inferences.get(index) ?? (yield* infer(index));
  inferences.set(index, inference);
  return inference;
}

function* infer(index: Index): Steps<Inference> {
  const subjects = new Subjects(index, yield* nameTypes(index));
  const { links, aggregates, summed } = yield* findAggregates(subjects);
  const walk = new InputWalk(subjects, summed);
  const fields = index.elements.filter(
    ({ kind, children }) => kind === 'field' && children.length > 0,
  );
  // A link keeps the first field that leads to it, and a query is the easiest to recognize.
  const rank = ({ parent }: Element): number => {
    const at = index.roots.indexOf(parent as Element);
    return at < 0 ? index.roots.length : at;
  };
  for (const field of fields.toSorted((a, b) => rank(a) - rank(b))) {
    const context = contextOf(field, summed.get(field), subjects);
    walk.readArguments(context, context.use === 'filter');
    yield;
  }
  yield* walk.readTypes();
  const sorts = yield* findCursorSorts(fields, subjects);
  return {
    links: yield* distinct([...links, ...walk.links]),
    aggregates: [...aggregates, ...sorts],
    unlinked: walk.unlinked,
    subjects,
  };
}

function contextOf(start: Element, summed: Subject | undefined, subjects: Subjects): Context {
  const { index } = subjects;
  if (summed) {
    return { subject: summed, use: 'filter', start };
  }
  if (isSignIn(start)) {
    return { subject: subjects.none, use: 'lookup', start };
  }
  const isWrite = isMutation(start, index);
  const given = isWrite ? subjects.changedBy(start) : subjects.of(start.type);
  const isRoot = isWrite || index.roots.some((root) => root === start.parent);
  const subject = given.types.length === 0 && isRoot ? subjects.mentionedBy(start) : given;
  if (isWrite) {
    return { subject, use: 'write', start };
  }
  return { subject, use: subjects.givesMany(start) ? 'filter' : 'lookup', start };
}

/** A sign-in's address and password are a credential. They neither search nor change a user. */
function isSignIn({ name, children }: Element): boolean {
  const words = wordsOf(name.replace(/(log|sign)_?in(?![a-z])/i, '_login_'));
  const inputs = children.flatMap((argument) => [argument, ...(argument.type?.children ?? [])]);
  return hasAny(words, SIGN_INS) && inputs.some((input) => /^password$/i.test(input.name));
}

function* distinct(links: readonly Link[]): Steps<Link[]> {
  const byKey = new Map<string, Link>();
  const add = (link: Link): void => {
    const key = `${link.mirror.id} ${link.original.id} ${link.use} ${link.isAlternative}`;
    if (!byKey.has(key) && link.mirror !== link.original) {
      byKey.set(key, link);
    }
  };
  yield* forEachInSteps(links, add, ELEMENTS_PER_STEP);
  return [...byKey.values()];
}
