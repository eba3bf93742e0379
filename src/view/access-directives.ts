/** Reads the SDL's directives as restrictions. */
import type { DirectiveMapping, Policy } from '../policy/policy.ts';
import type { Requirement } from '../policy/requirement.ts';
import { listsInRequirement } from '../policy/role-names.ts';
import { didYouMean } from '../text/suggest.ts';
import { looksLikeAccessRule } from './access-names.ts';
import { type Annotation, asList } from './annotations.ts';
import type { Binder } from './binder.ts';
import { canMarkSchema, type Element, withImplementations } from './elements.ts';
import type { Restriction } from './restriction.ts';

const STANDARD = ['auth', 'authenticated', 'requiresScopes', 'policy', 'inaccessible'];

/** Whether a directive of this name says who may see something. */
export function isAccessDirective(policy: Policy, name: string): boolean {
  return policy.directives.has(name) || isStandardAccessDirective(name);
}

export function isStandardAccessDirective(name: string): boolean {
  return STANDARD.includes(name.replace(/^federation__/, ''));
}

export function directiveRestrictions(binder: Binder): Restriction[] {
  checkMappings(binder);
  return [...knownRestrictions(binder), ...unmappedRestrictions(binder)];
}

/** A standard or mapped directive that is not fully understood stops the start. */
function knownRestrictions({ policy, annotations, errors, mistakes }: Binder): Restriction[] {
  return annotations.flatMap((annotation) => {
    const { element, name, standardName, place } = annotation;
    const mapping = policy.directives.get(name);
    if (!mapping && !STANDARD.includes(standardName)) {
      return [];
    }
    const requirement = mapping ? mapped(annotation, mapping) : standard(annotation);
    if (requirement !== undefined) {
      // A fixed requirement is checked with the policy, where it stands.
      if (mapping?.requires === undefined) {
        mistakes.push(...listsInRequirement(requirement, place, policy.declaredRoles));
      }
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

/** A directive that looks like an access rule hides what it marks until the policy maps it. */
function unmappedRestrictions({ policy, annotations, mistakes }: Binder): Restriction[] {
  const uses = new Map<string, Annotation[]>();
  for (const annotation of annotations) {
    const { name, standardName } = annotation;
    if (!policy.directives.has(name) && !STANDARD.includes(standardName)) {
      const group = uses.get(name) ?? [];
      group.push(annotation);
      uses.set(name, group);
    }
  }
  return [...uses].flatMap(([name, group]) => {
    const [first] = group;
    const argumentNames = [...new Set(group.flatMap(({ args }) => Object.keys(args)))];
    if (!first || !looksLikeAccessRule(name, argumentNames)) {
      return [];
    }
    const more = group.length > 1 ? ` and ${group.length - 1} more` : '';
    const mapping = argumentNames[0]
      ? `argument: ${argumentNames[0]}, match: any`
      : 'requires: ROLE';
    mistakes.push({
      place: first.place,
      cause: `@${name} looks like an access rule and the policy does not map it, so nobody sees ${first.element.coordinate}${more}.`,
      mend: `Add directives: { ${name}: { ${mapping} } }. If it is no access rule, map it to { requires: everyone }.`,
    });
    return group.map(({ element, place }) => ({
      text: `@${name}`,
      place,
      requirement: [],
      elements: withImplementations([element]),
      isUnmapped: true,
    }));
  });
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
  // An empty `all` would hold for everyone, which cannot be why the field is marked.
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
  const isAboutAccess = (directive: Element): boolean => {
    const argumentNames = directive.children.map(({ name }) => name);
    const isSuspect =
      canMarkSchema(directive) && looksLikeAccessRule(directive.name, argumentNames);
    return isSuspect || isAccessDirective(policy, directive.name);
  };
  const unread = schema.fromSdl ? [] : index.directives.filter(isAboutAccess);
  if (unread.length === 0) {
    return;
  }
  warnings.push({
    cause: `The upstream declares ${unread.map(({ coordinate }) => coordinate).join(', ')}, but introspection does not show where. What they mark is NOT hidden.`,
    mend: 'Give the SDL with --schema.',
  });
}
