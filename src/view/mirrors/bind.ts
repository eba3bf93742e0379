/** Resolves the policy's `mirrors` against the schema. */
import type { MirrorSettings } from '../../policy/mirrors.ts';
import type { Steps } from '../../steps.ts';
import type { Binder } from '../binder.ts';
import { type Element, withImplementations } from '../elements.ts';
import { inferMirrorsInSteps } from './infer.ts';
import { type Link, type Mirrors, mirrorsOf } from './link.ts';
import { nameTypes, Subjects } from './subjects.ts';

export interface BoundMirrors extends Mirrors {
  /** What `except` says mirrors nothing. */
  readonly excepted: ReadonlySet<Element>;
}

/** `except` takes back only what is inferred, so that with `also` it corrects a link. */
export function* bindMirrors(settings: MirrorSettings, binder: Binder): Steps<BoundMirrors> {
  const excepted = new Set(
    withImplementations(
      settings.except.flatMap((pattern) => binder.find(pattern, 'mirrors.except')),
    ),
  );
  const { links = [], aggregates = [] } = settings.infer
    ? yield* inferMirrorsInSteps(binder.index)
    : {};
  const given = yield* givenLinks(settings, binder);
  const mirrors = mirrorsOf(
    [...given, ...links.filter(({ mirror }) => !excepted.has(mirror))],
    aggregates.filter(({ field }) => !excepted.has(field)),
  );
  return { ...mirrors, excepted };
}

/** The policy does not say what such a mirror does, so it counts as a filter, which tells most. */
function* givenLinks({ also }: MirrorSettings, { index, find }: Binder): Steps<Link[]> {
  if (also.length === 0) {
    return [];
  }
  const subjects = new Subjects(index, yield* nameTypes(index));
  return also.flatMap(({ mirror: pattern, fields }) => {
    const mirrors = withImplementations(find(pattern, 'mirrors.also'));
    const originals = new Set(fields.flatMap((field) => find(field, 'a mirror in mirrors.also')));
    return [...originals].flatMap((original) => {
      const related = subjects.of(original.type).types;
      const { place } = pattern;
      return mirrors
        .filter((mirror) => mirror !== original)
        .map((mirror): Link => ({ mirror, original, use: 'filter', place, related }));
    });
  });
}
