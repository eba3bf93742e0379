/**
 * How servers say that a request does not fit their schema. Every `"` in these patterns stands for
 * any quotation mark, since graphql-core writes graphql-js's messages with `'`.
 */

function anyOf(...patterns: readonly RegExp[]): RegExp {
  const source = patterns.map((pattern) => pattern.source).join('|');
  return new RegExp(source.replaceAll('"', '["\'`]'), 'u');
}

/**
 * These quote names and never a value, so the log may have them. They are misfits even with a path,
 * which a gateway gives to the errors of its subgraphs.
 */
export const UNMISTAKABLE = anyOf(
  /^Cannot query field "\w+" on type "\w+"/,
  /^Unknown argument "\w+" on (?:field|directive) "[@\w.]+"/,
  /^(?:(?:Field|Directive) "[@\w]+" a|A)rgument "[@\w.(:)]+" of type "\S+" is required/,
  /^Field "[\w.]+" (?:of required type "|is not defined by type "|of type "\S+" must have a sel)/,
  /^Field "\w+" must not have a selection since /,
  /^Variable "\$\w+" (?:cannot be non-input type|of type "\S+" used in position)/,
  /^Variable "\$\w+" (?:of (?:required|non-null) type "|is of type "\S+" but must be)/,
  /^Fragment (?:"\w+" )?cannot (?:be spread here as objects|condition on non composite)/,
);

/** These quote only names too. With a path, they are a resolver's own words. */
export const ABOUT_NAMES = anyOf(
  // graphql-js, graphql-core, graphql-php and gqlgen
  /^Unknown (?:type|directive) "@?\w+"\.(?:$| Did you mean)/,
  /^Directive "@?\w+" may not be used on /,
  /^Fields "\w+" conflict because /,
  /^Schema is not configured (?:to execute|for) (?:mutation|subscription)/,
  /^The \w+ operation is not supported by the schema/,
  // graphql-java, in any language
  /^[^(]{1,30} \((?:FieldUndefined|Unknown\w+|Missing\w+Argument|VariableTypeMismatch)@\[/,
  /^The variables input contains a field name "/,
  // Hasura
  /^field "\w+" not found in type: "/,
);

/** Why an enum, an input object or a non-null type refuses a value. These name the schema's own. */
export const COERCION = anyOf(
  /(?:^|[;:] )Field "[\w.]+" (?:of required type|is not defined by type|must be non-null)/,
  /Value "[^\n]*" does not exist in "\w+" enum/,
  /Expected (?:value of )?type "\w+" (?:not )?to (?:be an? (?:object|mapping)|include )/,
  /Expected (?:a value of |value of )?non-null(?:able)? type "\S+" (?:not )?to be /,
  /(?:for|Within) OneOf (?:type|Input Object)|OneOf (?:type field|Input Object) "/,
  /^Value for member field "\w+" must be non-null/,
  /Enum "\w+" cannot represent non-/,
  /(?:for|für|voor) enum "\w+"/,
  /oerced Null value for NonNull type "|Expected type "Map" but was /,
);

/** These are misfits only in an error without a path: a resolver's value can cause them too. */
export const BEFORE_EXECUTION = anyOf(
  /^(?:Int|Float|String|Boolean|ID) cannot represent /,
  /^[^(]{1,30} \([A-Z]\w+@\[[^\]]*\]\) : /,
  /^Validation error (?:of type [A-Z]\w+|\([A-Z]\w+\) ?): /,
  /^Expected value of type "/,
);

/** A server may enforce a limit or a rule of use by validation. The schema has no part in it. */
export const LIMIT =
  /\bexceeds? (?:the )?max|\b(?:depth|complexity|cost|limit of \d+) exceeded\b|\btoo (?:complex|deep)\b|^Syntax Error: [^"']*\btokens\b|^"distinct_on" columns/i;

const QUOTED = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'/.source;
const VALUE = `(?:${QUOTED}|[^"';])*?`;

/** A refused value. The groups are `variable`, `path`, `type` and `reason`. */
export const INVALID_VALUE: readonly RegExp[] = [
  // graphql-js 16, graphql-core 3.2 and graphql-php
  `^Variable ["']\\$(?<variable>\\w+)["'] got invalid value ${VALUE}(?: at ["']\\w+(?<path>[^"']*)["'])?; (?<reason>.*)`,
  `^Expected value of type ["'](?<type>[^"']+)["'], found ${VALUE}(?:; (?<reason>.*)|\\.$)`,
  // graphql-js 17 and graphql-core 3.3
  `^Variable ["']\\$(?<variable>\\w+)["'] has invalid value(?: at (?<path>[^:]*))?: (?<reason>.*)`,
  `^Expected value of type ["'](?<type>[^"']+)["'], (?<reason>but encountered error .*)`,
  // graphql-java
  `^Variable '(?<variable>\\w+)' has an invalid value ?: (?<reason>.*)`,
  `^[^(]{1,30}\\(WrongType@.*?\\}' [\\p{L} ]+ '(?<type>\\w+)' - (?<reason>.*)`,
].map((source) => new RegExp(source, 'su'));

/** The start alone, for graphql-ruby's message, and for one whose value is too long to read. */
export const INVALID_START =
  /^Variable ["']?\$?(?<variable>\w+)["']? (?:got|has|has an|of type \S+ was provided) invalid value|^Expected value of type ["'](?<type>[^"']+)["'], /;

/** What graphql-js puts around a scalar's own words. */
export const AROUND_REASON =
  /^Expected type ["']\w+["']\. ?(.*)|^(?:Expected value of type ["']\w+["'], )?(?:but encountered error ["'](.*)["']; )?found: .*/s;

/** The codes and classifications under which servers report a misfit. */
export const MISFIT_CODES: ReadonlySet<string> = new Set([
  // Apollo Server, Apollo Router, Yoga and gqlgen
  'GRAPHQL_VALIDATION_FAILED',
  'GRAPHQL_PARSE_FAILED',
  'VALIDATION_INVALID_TYPE_VARIABLE',
  // Hasura
  'validation-failed',
  // graphql-java
  'InvalidSyntax',
  // Hot Chocolate
  'HC0016',
  'HC0017',
  // graphql-ruby
  'undefinedField',
  'undefinedType',
  'argumentNotAccepted',
  'argumentLiteralsIncompatible',
  'missingRequiredArguments',
  'missingRequiredInputObjectAttribute',
  'variableMismatch',
  'selectionMismatch',
]);

/** A code that says no more than that the request is bad. */
export const GENERAL_CODE = /^(?:BAD_USER_INPUT|INTERNAL_SERVER_ERROR|DOWNSTREAM_SERVICE_ERROR)$/;
