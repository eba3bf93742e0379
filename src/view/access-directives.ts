/** Reads the SDL's directives as restrictions. One that is not fully understood stops the start. */
import type { DirectiveMapping, Policy } from '../policy/policy.ts';
import type { Requirement } from '../policy/requirement.ts';
import { didYouMean } from '../text/suggest.ts';
import { type Annotation, asList } from './annotations.ts';
import type { Binder } from './binder.ts';
import type { Element } from './elements.ts';
import type { Restriction } from './rules.ts';

const STANDARD = ['auth', 'authenticated', 'requiresScopes', 'policy', 'inaccessible'];

/** Whether a directive of this name says who may see something. */
export function isAccessDirective(policy: Policy, name: string): boolean {
  return policy.directives.has(name) || STANDARD.includes(name.replace(/^federation__/, ''));
}

export function directiveRestrictions(binder: Binder): Restriction[] {
  const { policy, annotations, errors } = binder;
  checkMappings(binder);
  return annotations.flatMap((annotation) => {
    const { element, name, standardName, place } = annotation;
    const mapping = policy.directives.get(name);
    if (!mapping && !STANDARD.includes(standardName)) {
      return [];
    }
    const requirement = mapping ? mapped(annotation, mapping) : standard(annotation);
    if (requirement !== undefined) {
      return [{ text: `@${name}`, place, requirement, elements: withImplementations([element]) }];
    }
    errors.push({
      place,
      cause: `@${name} on ${element.coordinate} does not name its roles in a way that scrim knows.`,
      mend: mapping
        ? `Give it "${mapping.argument}", with a role or a list of roles.`
        : `Map it in the policy: directives: { ${name}: { argument: NAME, match: any } }, or { requires: ROLE }.`,
    });
    return [];
  });
}

/** A rule on an interface's field or argument covers it on every implementer. One on a type is for that type alone. */
export function withImplementations(elements: readonly Element[]): Element[] {
  return [
    ...new Set(
      elements.flatMap((element) => (element.parent ? [element, ...element.subtypes] : [element])),
    ),
  ];
}

function mapped(
  { args }: Annotation,
  { argument = '', match, requires }: DirectiveMapping,
): Requirement | undefined {
  return requires ?? rolesOf(args[argument], match);
}

function standard({ standardName, args }: Annotation): Requirement | undefined {
  const given = Object.keys(args).filter((name) => args[name] !== null);
  const hasOnly = (...known: string[]): boolean => given.every((name) => known.includes(name));
  switch (standardName) {
    case 'inaccessible':
      return [];
    case 'authenticated':
      return hasOnly() ? 'authenticated' : undefined;
    case 'requiresScopes':
      return hasOnly('scopes') ? anyOfAll(args.scopes, 'scope:') : undefined;
    case 'policy':
      return hasOnly('policies') ? anyOfAll(args.policies, '') : undefined;
    default: {
      const parts = given.map((name) => rolesOf(args[name], name === 'role' ? 'any' : 'all'));
      const isKnown = hasOnly('role', 'rolesRequired') && parts.length > 0;
      return isKnown && parts.every((part) => part !== undefined) ? { all: parts } : undefined;
    }
  }
}

function anyOfAll(value: unknown, prefix: string): Requirement | undefined {
  const choices = asList(value).map((names) => rolesOf(names, 'all', prefix));
  return choices.every((choice) => choice !== undefined) ? choices : undefined;
}

function rolesOf(value: unknown, match: 'any' | 'all', prefix = ''): Requirement | undefined {
  const names = asList(value);
  if (!names.every((name) => typeof name === 'string')) {
    return undefined;
  }
  const roles = names.map((name) => prefix + name);
  if (match === 'any') {
    return roles;
  }
  // All of no roles would hold for everyone, which nobody means by marking a field.
  return roles.length > 0 ? { all: roles } : 'authenticated';
}

function checkMappings({ policy, schema, index, annotations, errors, warnings }: Binder): void {
  const known = new Set([...index.directives, ...annotations].map(({ name }) => name));
  for (const [name, { place }] of policy.directives) {
    if (!schema.fromSdl) {
      const cause = `@${name} cannot be read, since introspection does not show where a directive is used.`;
      errors.push({ place, cause, mend: 'Give the SDL with --schema.' });
    } else if (!known.has(name)) {
      errors.push({
        place,
        cause: `The schema has no directive @${name}.`,
        mend: didYouMean(name, known) ?? 'Remove it.',
      });
    }
  }
  const unread = index.directives.filter(
    ({ name }) => !schema.fromSdl && isAccessDirective(policy, name),
  );
  if (unread.length === 0) {
    return;
  }
  warnings.push({
    cause: `The upstream declares ${unread.map(({ coordinate }) => coordinate).join(', ')}, but introspection does not show where. What they mark is NOT hidden.`,
    mend: 'Give the SDL with --schema.',
  });
}
