import { nameMatcher, type Pattern } from '../policy/pattern.ts';
import type { Policy } from '../policy/policy.ts';
import { finish, type Steps } from '../steps.ts';
import type { Problem } from '../text/problem.ts';
import { didYouMean } from '../text/suggest.ts';
import { type Annotation, asList, readAnnotationsInSteps } from './annotations.ts';
import { type Element, type Index, indexInSteps } from './elements.ts';
import type { UpstreamSchema } from './upstream-schema.ts';

type Section =
  | 'allow'
  | 'except'
  | 'restrict'
  | 'presets'
  | 'guards'
  | 'objects'
  | 'costs'
  | 'mirrors.except'
  | 'mirrors.also'
  | 'a mirror in mirrors.also';

/** The state of `bindRules`: a policy, a schema, and the problems found so far. */
export interface Binder {
  readonly policy: Policy;
  readonly schema: UpstreamSchema;
  readonly index: Index;
  readonly annotations: readonly Annotation[];
  /** These stop the start. */
  readonly errors: Problem[];
  /** These fail closed. They are warnings at the start, and errors in `check`. */
  readonly mistakes: Problem[];
  readonly warnings: Problem[];
  /** What `pattern` stands for in that section of the policy. Reports it when that is nothing. */
  find(pattern: Pattern, section: Section): Element[];
}

type StandsFor = (element: Element, index: Index) => Element[];

const objectFields = (element: Element): Element[] => {
  if (element.kind === 'object') {
    return element.children;
  }
  return element.kind === 'field' && element.parent?.kind === 'object' ? [element] : [];
};
const objectTypes = (element: Element, { roots }: Index): Element[] =>
  [element, ...element.subtypes].filter((type) => type.kind === 'object' && !roots.includes(type));
const withParts = (element: Element): Element[] => [
  element,
  ...element.children.flatMap(withParts),
];
const only =
  (fits: (element: Element) => boolean) =>
  (element: Element): Element[] =>
    fits(element) ? [element] : [];

/**
 * For each section: what a matched element stands for there, and what to say when it is of the
 * wrong kind.
 */
const SECTIONS: Readonly<Record<Section, readonly [StandsFor, string]>> = {
  allow: [
    objectFields,
    'allow speaks only of the fields of object types. The rest comes with the fields that use it.',
  ],
  except: [
    objectFields,
    'except speaks only of the fields of object types. Use restrict for the rest.',
  ],
  restrict: [(element) => [element], ''],
  presets: [
    only(
      ({ kind, parent }) =>
        kind === 'inputField' || (kind === 'argument' && parent?.kind === 'field'),
    ),
    'A preset is for an argument, as in Type.field(arg:), or for an input field.',
  ],
  guards: [
    only(({ kind }) => kind === 'field'),
    'A guard is for a field, as in Type.field or Type.*.',
  ],
  objects: [
    objectTypes,
    'A rule on objects is for a type that has objects and is no root. For a field, use a guard.',
  ],
  'mirrors.except': [withParts, ''],
  'mirrors.also': [
    only(({ parent }) => parent !== undefined),
    'A mirror is an argument, an input field, an enum value or a field.',
  ],
  'a mirror in mirrors.also': [
    (element) =>
      element.kind === 'field' ? [element, ...element.subtypes].flatMap(objectFields) : [],
    'A mirror stands for a field, as in Type.field or Type.*.',
  ],
  costs: [
    only(({ kind }) => kind !== 'value' && kind !== 'directive'),
    'A cost is for a type, a field or an input.',
  ],
};

/** In these sections, a pattern that matches nothing leaves something open. */
const CLOSING: readonly Section[] = [
  'except',
  'restrict',
  'presets',
  'guards',
  'objects',
  'mirrors.also',
  'a mirror in mirrors.also',
];

/**
 * Suggestions compare with every coordinate, so a policy for another schema gets only the first
 * few.
 */
const MAX_SUGGESTIONS = 20;

export function createBinder(schema: UpstreamSchema, policy: Policy): Binder {
  return finish(createBinderInSteps(schema, policy));
}

export function* createBinderInSteps(schema: UpstreamSchema, policy: Policy): Steps<Binder> {
  const index = yield* indexInSteps(schema.schema);
  const annotations = yield* readAnnotationsInSteps(index);
  const tags = annotations.filter(({ standardName }) => standardName === 'tag');
  const errors: Problem[] = [];
  const warnings: Problem[] = [];
  let suggestions = 0;

  const mendFor = ({ kind, text }: Pattern): string | undefined => {
    if (kind === 'tag' && !schema.fromSdl) {
      return 'Tags are read from SDL: give it with --schema.';
    }
    suggestions++;
    if (suggestions > MAX_SUGGESTIONS) {
      return undefined;
    }
    return didYouMean(
      text,
      kind === 'tag'
        ? tags.flatMap(namesOf).map((name) => `tag:${name}`)
        : index.byCoordinate.keys(),
    );
  };

  const find = (pattern: Pattern, section: Section): Element[] => {
    const [standsFor, wrongKind] = SECTIONS[section];
    const matched = pattern.kind === 'tag' ? tagged(tags, pattern) : named(index, pattern);
    const found = matched.flatMap((element) => standsFor(element, index));
    if (found.length > 0) {
      return found;
    }
    const isFatal = CLOSING.includes(section) && pattern.isExact && policy.unmatched === 'error';
    const problems = isFatal ? errors : warnings;
    problems.push({
      place: pattern.place,
      cause: `"${pattern.text}" under ${section} matches nothing.`,
      mend: matched.length > 0 ? wrongKind : (mendFor(pattern) ?? 'Correct it, or remove it.'),
    });
    return found;
  };
  return { policy, schema, index, annotations, errors, mistakes: [], warnings, find };
}

function named(index: Index, { kind, names, text, isExact }: Pattern): Element[] {
  if (isExact) {
    return [index.byCoordinate.get(text) ?? []].flat();
  }
  const [outer = '', ...inner] = names;
  const among = (elements: readonly Element[], glob: string): Element[] => {
    const matches = nameMatcher(glob);
    return elements.filter(({ name }) => matches(name));
  };
  const isOneType = kind === 'type' && !outer.includes('*');
  const owners = isOneType
    ? [index.byCoordinate.get(outer) ?? []].flat()
    : among(kind === 'type' ? index.types : index.directives, outer);
  return inner.reduce(
    (parents, glob) =>
      among(
        parents.flatMap(({ children }) => children),
        glob,
      ),
    owners,
  );
}

function tagged(tags: readonly Annotation[], { names: [glob = ''] }: Pattern): Element[] {
  const matches = nameMatcher(glob);
  return tags.filter((tag) => namesOf(tag).some(matches)).map(({ element }) => element);
}

function namesOf({ args }: Annotation): string[] {
  return asList(args.name).filter((name) => typeof name === 'string');
}
