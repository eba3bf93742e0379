import { exactNumber, isJsonObject } from '../text/json.ts';
import { InputError, type Problem } from '../text/problem.ts';
import type { Path, YamlFile } from '../text/yaml.ts';
import type { PolicyFile } from './format.ts';
import type { Pattern } from './pattern.ts';
import type { Requirement } from './requirement.ts';

/** Has `claim` or `value`. */
export interface Preset {
  readonly pattern: Pattern;
  readonly claim?: string | readonly string[];
  readonly value?: unknown;
  /** Empty when the preset fills the whole argument or input field. */
  readonly path: readonly string[];
  readonly unless: Requirement;
}

type Entry = NonNullable<PolicyFile['presets']>[string];

/**
 * A claim as a condition or a template names it: `claims.sub`, `claims["sub"]`, `$.sub`, `${sub}`.
 */
const EXPRESSION = /^(?:claims[.[]|\$[.{[]|\{\{)/;

/** Reads the presets under one pattern, and adds what is probably not meant to `mistakes`. */
export function readPresets(
  pattern: Pattern,
  entry: Entry,
  yaml: YamlFile,
  mistakes: Problem[],
): Preset[] {
  return [entry].flat().map(({ claim, value, path, unless = [] }, index): Preset => {
    const at = ['presets', pattern.text, ...(Array.isArray(entry) ? [index] : [])];
    const common = { pattern, path: path?.split('.') ?? [], unless };
    if (typeof value === 'string' && EXPRESSION.test(value) && !yaml.isQuoted([...at, 'value'])) {
      mistakes.push({
        place: yaml.placeOf([...at, 'value']),
        cause: `The value ${value} looks like a claim, so requests that need this preset are refused.`,
        mend: `Write claim: ${claimIn(value)}. If it is fixed text, put it in quotes.`,
      });
      // Sent as text, it would give every caller the same owner. No token has a claim by this name.
      return { ...common, claim: [value] };
    }
    if (typeof claim === 'string' && EXPRESSION.test(claim)) {
      mistakes.push({
        place: yaml.placeOf([...at, 'claim']),
        cause: `The claim ${JSON.stringify(claim)} is looked up under that whole name, and a token without it is refused.`,
        mend: `Write claim: ${claimIn(claim)}. If tokens do have that name, give its keys as a list.`,
      });
    }
    return { ...common, claim, value: withDigits(value, [...at, 'value'], yaml) };
  });
}

/** The dotted path that an expression names. */
function claimIn(expression: string): string {
  const keys = expression.split(/[\s.$[\]{}"']+/).filter(Boolean);
  return keys.slice(keys[0] === 'claims' ? 1 : 0).join('.');
}

/** A fixed value with its numbers as they were typed, which YAML would round. */
export function withDigits(value: unknown, path: Path, yaml: YamlFile): unknown {
  if (Array.isArray(value)) {
    return value.map((item, index) => withDigits(item, [...path, index], yaml));
  }
  if (isJsonObject(value)) {
    return Object.fromEntries(
      Object.entries(value).map(([key, item]) => [key, withDigits(item, [...path, key], yaml)]),
    );
  }
  if (typeof value !== 'number') {
    return value;
  }
  const typed = yaml.sourceOf(path) ?? '';
  if (/^-?(0|[1-9]\d*)(\.\d+)?([eE][+-]?\d+)?$/.test(typed)) {
    return exactNumber(typed);
  }
  throw new InputError({
    place: yaml.placeOf(path),
    cause: `YAML reads ${typed} as the number ${value}.`,
    mend: 'Put it in quotes if it is text, or write it as a plain number.',
  });
}
