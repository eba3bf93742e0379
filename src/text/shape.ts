import { z } from 'zod';
import { InputError, type Place, type Problem } from './problem.ts';
import { didYouMean } from './suggest.ts';
import type { Path } from './yaml.ts';

type Issue = z.core.$ZodIssue;
type PlaceOf = (path: Path) => Place | undefined;

const NOUNS: Readonly<Record<string, string>> = {
  object: 'a mapping',
  record: 'a mapping',
  array: 'a list',
  string: 'text',
  number: 'a number',
  int: 'a whole number',
  boolean: 'true or false',
};

/**
 * Checks `value` against `shape`, and reports every mismatch with its place and the valid choices.
 */
export function checkShape<Shape extends z.ZodType>(
  shape: Shape,
  value: unknown,
  placeOf: PlaceOf,
): z.output<Shape> {
  const result = shape.safeParse(value, { error: describe });
  if (result.success) {
    return result.data;
  }
  throw new InputError(result.error.issues.flatMap((issue) => problemsOf(issue, [], placeOf)));
}

function describe(issue: z.core.$ZodRawIssue): string | undefined {
  if (issue.code === 'unrecognized_keys' && issue.inst instanceof z.ZodObject) {
    return Object.keys(issue.inst.shape).join();
  }
  if (issue.code === 'invalid_value') {
    const choices = issue.values.map((value) => JSON.stringify(value));
    const isQuoted = typeof issue.input === 'string' && choices.includes(issue.input);
    return `must be ${choices.join(' or ')}${isQuoted ? ', without quotes' : ''}`;
  }
  if (issue.code !== 'invalid_type') {
    return undefined;
  }
  const noun = NOUNS[issue.expected] ?? issue.expected;
  return issue.input === undefined ? `is missing, and must be ${noun}` : `must be ${noun}`;
}

function problemsOf(issue: Issue, base: Path, placeOf: PlaceOf): Problem[] {
  const path = [...base, ...issue.path];
  const name = path.map(String).join('.');
  if (issue.code === 'unrecognized_keys') {
    const known = issue.message.split(',');
    return issue.keys.map((key) => ({
      place: placeOf([...path, key]),
      cause: `Unknown key "${key}"${name && ` in ${name}`}.`,
      mend: didYouMean(key, known) ?? `The keys here are: ${known.join(', ')}.`,
    }));
  }
  let message = issue.message;
  if (issue.code === 'invalid_union' && issue.errors.length > 0) {
    // The form that the author meant is the one whose outer type fits.
    const isOtherForm = ({ code, path }: Issue): boolean =>
      code === 'invalid_type' && path.length === 0;
    const [meant] = issue.errors
      .filter((form) => !form.some(isOtherForm))
      .sort((a, b) => a.length - b.length);
    if (meant) {
      return meant.flatMap((inner) => problemsOf(inner, path, placeOf));
    }
    const forms = new Set(issue.errors.map(([first]) => first?.message.replace(/^.*must be /, '')));
    message = `must be ${[...forms].join(' or ')}`;
  }
  const separator = /^[a-z]/.test(message) ? ' ' : ': ';
  return [
    {
      place: placeOf(path),
      cause: `${name || 'The content'}${separator}${message.replace(/\.$/, '')}.`,
    },
  ];
}
