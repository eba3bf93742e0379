/**
 * Reads a test file against a policy and a schema. A role, coordinate or operation that does not
 * exist is an error, since the test would pass without checking anything.
 */
import { parsePattern } from '../../policy/pattern.ts';
import { withDigits } from '../../policy/presets.ts';
import type { JsonObject } from '../../text/json.ts';
import { InputError, type Place, type TextFile } from '../../text/problem.ts';
import { checkShape } from '../../text/shape.ts';
import { didYouMean } from '../../text/suggest.ts';
import { type Path, readYaml } from '../../text/yaml.ts';
import { type Binder, createBinder } from '../../view/binder.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import { labelOf, type SupposedCaller, supposedRoles, unknownRole } from '../callers.ts';
import type { DryRun } from '../dry-run.ts';
import { type ClientOperation, readOperations } from '../operations.ts';
import { readFetched } from './fetched.ts';
import { type GivenOperation, type GivenTest, policyTestFormat } from './format.ts';
import type { Reader } from './reader.ts';
import { readSampleCheck, type SampleCheck } from './samples.ts';

/** An entry of `sees` or `doesNotSee`. */
export interface VisibilityCheck {
  readonly place: Place;
  readonly elements: readonly Element[];
  readonly isVisible: boolean;
}

/** An operation under `runs` or `doesNotRun`. */
export interface Run extends DryRun {
  readonly place: Place;
  readonly isAllowed: boolean;
  readonly code: string | undefined;
  readonly sends: Readonly<JsonObject>;
  /** Whether the entry has `fetched`. */
  readonly hasSamples: boolean;
}

export interface PolicyTest {
  readonly name: string;
  readonly place: Place;
  readonly caller: SupposedCaller;
  readonly visibilityChecks: readonly VisibilityCheck[];
  readonly runs: readonly Run[];
  readonly samples: readonly SampleCheck[];
}

/** Reads the files at the paths that the test file names. */
export type ReadPaths = (paths: readonly string[]) => TextFile[];

interface TestReader extends Reader {
  readonly binder: Binder;
  readonly readPaths: ReadPaths;
}

const MAX_PROBLEMS = 30;

export function readTests(file: TextFile, rules: Rules, readPaths: ReadPaths): PolicyTest[] {
  const yaml = readYaml(file);
  const { tests } = checkShape(policyTestFormat, yaml.value ?? {}, yaml.placeOf);
  const reader: TestReader = {
    rules,
    yaml,
    binder: createBinder(rules.schema, rules.policy),
    readPaths,
    problems: [],
  };
  const read = tests.map((test, index) => readTest(reader, test, ['tests', index]));
  if (reader.problems.length > 0) {
    throw new InputError(reader.problems.slice(0, MAX_PROBLEMS));
  }
  return read;
}

function readTest(reader: TestReader, test: GivenTest, path: Path): PolicyTest {
  const { rules, yaml, problems } = reader;
  const names = test.roles ?? ['anonymous'];
  for (const [index, name] of names.entries()) {
    const problem = unknownRole(rules, name);
    if (problem) {
      problems.push({ ...problem, place: yaml.placeOf([...path, 'roles', index]) });
    }
  }
  const claims = withDigits(test.claims ?? {}, [...path, 'claims'], yaml) as JsonObject;
  const caller = { roles: supposedRoles(rules.policy, names, claims), claims };
  const visibilityChecks = (key: 'sees' | 'doesNotSee'): VisibilityCheck[] =>
    (test[key] ?? []).map((text, index) => {
      const place = yaml.placeOf([...path, key, index]);
      return { place, elements: matches(reader, text, place), isVisible: key === 'sees' };
    });
  const runs = (key: 'runs' | 'doesNotRun'): Run[] =>
    (test[key] ?? []).flatMap((entry, index) => {
      const given: GivenOperation = typeof entry === 'string' ? { query: entry } : entry;
      return readRuns(reader, given, [...path, key, index]).map((run) => ({
        ...run,
        caller,
        isAllowed: key === 'runs',
      }));
    });
  const samples = (key: 'gets' | 'doesNotGet'): SampleCheck[] =>
    (test[key] ?? []).flatMap((given, index) => {
      const sample = readSampleCheck(reader, given, [...path, key, index]);
      return sample ? [{ ...sample, isGiven: key === 'gets' }] : [];
    });
  return {
    name: test.name ?? labelOf(names),
    place: yaml.placeOf(path),
    caller,
    visibilityChecks: [...visibilityChecks('sees'), ...visibilityChecks('doesNotSee')],
    runs: [...runs('runs'), ...runs('doesNotRun')],
    samples: [...samples('gets'), ...samples('doesNotGet')],
  };
}

function matches({ binder, rules, problems }: TestReader, text: string, place: Place): Element[] {
  const elements = binder.find(parsePattern(text, place), 'restrict');
  if (elements.length === 0 && problems.length < MAX_PROBLEMS) {
    const mend = didYouMean(text, rules.index.byCoordinate.keys()) ?? 'Correct it, or remove it.';
    problems.push({ place, cause: `"${text}" matches nothing in the schema.`, mend });
  }
  return elements;
}

function readRuns(
  reader: TestReader,
  given: GivenOperation,
  path: Path,
): Omit<Run, 'caller' | 'isAllowed'>[] {
  const { yaml, problems } = reader;
  const place = yaml.placeOf(path);
  const exact = (key: 'variables' | 'sends'): JsonObject | undefined =>
    withDigits(given[key], [...path, key], yaml) as JsonObject | undefined;
  for (const text of Object.keys(given.sends ?? {})) {
    matches(reader, text, yaml.placeOf([...path, 'sends', text]));
  }

  const { operationName, code, trusted = false } = given;
  const all = given.file
    ? readOperations(reader.readPaths([given.file].flat()))
    : inline(given.query ?? '', place);
  const chosen = all.filter(({ name }) => operationName === undefined || name === operationName);
  if (chosen.length === 0) {
    const names = all.flatMap(({ name }) => name ?? []);
    const cause = `There is no operation${operationName ? ` named "${operationName}"` : ''} here.`;
    problems.push({ place, cause, mend: didYouMean(operationName ?? '', names) });
  }
  const [variables, sends = {}] = [exact('variables'), exact('sends')];
  const hasSamples = given.fetched !== undefined;
  const fetched = readFetched(reader, given.fetched ?? {}, [...path, 'fetched']);
  const common = { place, variables, trusted, code, sends, hasSamples, fetched };
  return chosen.map((operation) => ({ ...common, operation }));
}

/**
 * Reads a document that is written in the test file. YAML folds and indents it, so its line numbers
 * mean nothing there, and every error points at the entry.
 */
function inline(text: string, place: Place): ClientOperation[] {
  try {
    return readOperations([{ name: 'query', text }]).map((operation) => ({
      ...operation,
      placeOf: () => place,
    }));
  } catch (error) {
    if (!(error instanceof InputError)) {
      throw error;
    }
    const mend = /^\S+\.(graphql|gql|json)$/.test(text)
      ? `For a file, write { file: ${text} }.`
      : undefined;
    throw new InputError(error.problems.map((problem) => ({ ...problem, place, mend })));
  }
}
