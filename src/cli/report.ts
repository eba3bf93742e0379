/** How the policy tools print: JSON for programs, and lines for people. */
import { styleText } from 'node:util';
import { type Command, Option } from 'commander';
import { parse } from 'yaml';
import { RawJson, stringifyJson } from '../text/json.ts';
import type { Flags } from './inputs.ts';
import { print } from './output.ts';

const COLOURS = [
  [/^(error:|FAIL\b| {2}- .*)|(?<= is )(hidden|refused)(?= (from|\())/, 'red'],
  [/^(warning|note):|runs only in part|depends on the data(?= for)/, 'yellow'],
  [/^(ok\b| {2}\+ .*)|(?<= is )visible(?= to)|(?<= )runs(?= for)/, 'green'],
] as const;

export function addFormat(command: Command, ...formats: readonly [string, ...string[]]): Command {
  return command.addOption(
    new Option('--format <name>', 'the form of the output').choices(formats).default(formats[0]),
  );
}

export function printResult(
  flags: Flags,
  result: { readonly notes?: readonly string[] },
  lines: string[],
): void {
  if (flags.format === 'json') {
    printJson(result);
  } else {
    printLines([...(result.notes ?? []).map((note) => `note: ${note}`), ...lines]);
  }
}

export function printPolicy(flags: Flags, yaml: string): void {
  const exact = (_: unknown, value: unknown): unknown =>
    typeof value === 'bigint' ? new RawJson(`${value}`) : value;
  if (flags.format === 'json') {
    printJson(parse(yaml, exact, { intAsBigInt: true }));
  } else {
    print(yaml);
  }
}

export function printJson(value: unknown): void {
  print(stringifyJson(value));
}

function printLines(lines: readonly string[]): void {
  const { NO_COLOR, TERM } = process.env;
  const isColoured = process.stdout.isTTY && !NO_COLOR && TERM !== 'dumb';
  const coloured = (line: string): string =>
    COLOURS.reduce(
      (text, [words, colour]) => text.replace(words, (found) => styleText(colour, found)),
      line,
    );
  // Control characters and line breaks are removed, so that a name from a token or a schema cannot
  // control the terminal or fake a line of the report.
  const plain = lines.map((line) => line.trimEnd().replace(/\s*\n\s*|\p{Cc}/gu, ' '));
  print((isColoured ? plain.map(coloured) : plain).join('\n'));
}
