/** Guesses from names whether a directive that scrim does not know says who may see something. */

/** Words that mean access control wherever they stand in a directive's name. */
const ACCESS = new RegExp(
  `^(is|has|requires?|needs?)?(${[
    'auth[nz]?|authenticat\\w+|authori[sz]\\w+|oauth|oidc|cognito|iam|login|loggedin|signedin',
    'roles?|permissions?|perms?|privileged?|privileges|entitlements?|scopes|acl|[ra]bac|access',
    'admins?|superuser|staff|private|internal|hidden|confidential',
    'secured?|protect(ed)?|restrict(ed)?|guard(ed)?|can|allow(ed)?|deny',
  ].join('|')})(only|required)?$`,
);

/**
 * Words that mean it only beside a demand, as in `@hasScope`. Alone, `@scope` is often a filter.
 */
const DEMANDED = /^(scope|policy|policies|owner|user|claims?|groups?|jwt|token|logged|signed)$/;
const DEMAND = /^(is|has|requires?|required|needs?|only|in)$/;

/** Words for a directive that opens something, as `@skipAuth` does, or that has another subject. */
const HARMLESS =
  /^(skip|no|without|optional|public|anonymous|guest|cache|cached|rate|cost|log|audit|deprecated)$/;

const ROLE_ARGUMENT = /^(roles?|permissions?|scopes)$/;

export function looksLikeAccessRule(name: string, argumentNames: readonly string[]): boolean {
  const words = wordsOf(name);
  const has = (pattern: RegExp): boolean => words.some((word) => pattern.test(word));
  if (has(HARMLESS)) {
    return false;
  }
  const namesRoles = argumentNames.flatMap(wordsOf).some((word) => ROLE_ARGUMENT.test(word));
  return has(ACCESS) || (has(DEMANDED) && has(DEMAND)) || namesRoles;
}

/** `hasAnyRole`, `has_any_role` and `HasANYRole` have the same three words. */
function wordsOf(name: string): string[] {
  return (name.match(/[A-Z]+(?![a-z])|[A-Z]?[a-z]+/g) ?? []).map((word) => word.toLowerCase());
}
