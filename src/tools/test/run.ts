import { parse, validate } from 'graphql';
import { isJsonObject, stringifyJson } from '../../text/json.ts';
import { InputError, type Place, type Problem } from '../../text/problem.ts';
import type { SupposedCaller } from '../callers.ts';
import { dryRun } from '../dry-run.ts';
import { explainElement } from '../explain/element.ts';
import { remarkLines } from '../explain/remark.ts';
import type { Inspector } from '../inspector.ts';
import { isStopped, type Outcome, outcomeLines, verdictOf } from '../outcome.ts';
import { listed, stepLine } from '../wording.ts';
import { judgeSample } from './judge.ts';
import type { PolicyTest, Run, VisibilityCheck } from './read.ts';
import type { SampleCheck } from './samples.ts';

export interface Failure extends Problem {
  readonly details: readonly string[];
}

export interface TestResult {
  readonly name: string;
  readonly place: Place;
  readonly expectations: number;
  readonly failures: readonly Failure[];
}

/** Throws an `InputError` for an operation that would fail under any policy. */
export async function runTest(inspector: Inspector, test: PolicyTest): Promise<TestResult> {
  const { name, place, caller, visibilityChecks, runs, samples } = test;
  const failures = visibilityChecks.flatMap((check) =>
    visibilityFailures(inspector, caller.roles, check),
  );
  for (const run of runs) {
    const outcome = await dryRun(inspector, run);
    throwOnMistake(inspector, run, outcome);
    throwOnMissingSample(run, outcome);
    const cause = faultOf(run, outcome);
    if (cause) {
      failures.push({ place: run.place, cause, details: outcomeLines(outcome) });
    }
  }
  for (const sample of samples) {
    failures.push(...(await sampleFailures(inspector, caller, sample)));
  }
  const expectations = visibilityChecks.length + runs.length + samples.length;
  return { name, place, expectations, failures };
}

async function sampleFailures(
  inspector: Inspector,
  caller: SupposedCaller,
  sample: SampleCheck,
): Promise<Failure[]> {
  const { isGiven, why } = await judgeSample(inspector, caller, sample);
  if (isGiven === sample.isGiven) {
    return [];
  }
  const { place, type, field } = sample;
  const subject = field ? field.coordinate : `this ${type.name}`;
  const cause = `The caller ${isGiven ? 'gets' : 'does not get'} ${subject}.`;
  return [{ place, cause, details: why }];
}

function visibilityFailures(
  inspector: Inspector,
  held: ReadonlySet<string>,
  check: VisibilityCheck,
): Failure[] {
  const { place, elements, isVisible } = check;
  const { reasons, isEmpty } = inspector.visibility(held);
  const wrong = elements.filter(({ id }) => (!isEmpty && !reasons[id]) !== isVisible);
  if (!wrong[0]) {
    return [];
  }
  const { because, rules } = explainElement(inspector, held, wrong[0]);
  const names = listed(wrong.map(({ coordinate }) => coordinate));
  const cause = `${names} ${wrong.length > 1 ? 'are' : 'is'} ${isVisible ? 'hidden' : 'visible'}.`;
  return [
    {
      place,
      cause,
      details: [...because.map(stepLine), ...rules.flatMap(remarkLines)],
    },
  ];
}

/** Throws if the operation has a mistake of its own, which would look like the policy's refusal. */
function throwOnMistake(
  { rules }: Inspector,
  { place, operation, isAllowed }: Run,
  outcome: Outcome,
): void {
  const { unknown, hidden, code, errors } = outcome;
  const [firstError] = errors;
  if (unknown.length > 0) {
    throw new InputError({
      place,
      cause: `The schema has no ${listed(unknown)}.`,
      mend: 'Correct the operation.',
    });
  }
  if (isAllowed || hidden.length > 0) {
    return;
  }
  const isInvalid =
    code === 'GRAPHQL_VALIDATION_FAILED' &&
    validate(rules.index.schema, parse(operation.text)).length > 0;
  if (isInvalid || code === 'BAD_USER_INPUT') {
    throw new InputError({
      place,
      cause: `This is refused for a fault of its own, not by the policy. ${firstError?.cause}`,
    });
  }
}

/** Throws if a fetch would decide the test and has no result, or if its result is never read. */
function throwOnMissingSample({ place, hasSamples }: Run, outcome: Outcome): void {
  const { fetching, unjudged } = outcome;
  if (hasSamples && unjudged.length > 0) {
    const cause = 'Without variables no guard is judged, so nothing reads fetched.';
    throw new InputError({ place, cause, mend: 'Give variables.' });
  }
  if (fetching.length > 0 && !isStopped(outcome)) {
    throw new InputError({
      place,
      cause: `A fetch decides whether ${listed(fetching)} runs, and the test has no result for it.`,
      mend: `Give one, as in fetched: { ${fetching[0]}: { ... } }.`,
    });
  }
}

function faultOf({ operation, isAllowed, code, sends }: Run, outcome: Outcome): string | undefined {
  const subject = operation.name ?? 'The operation';
  if (isStopped(outcome) === isAllowed) {
    const hint = outcome.verdict === 'depends' ? ' Try sample objects under doesNotGet.' : '';
    return `${subject} ${verdictOf(outcome)}.${hint}`;
  }
  if (code && code !== outcome.code) {
    return `${subject} ${verdictOf(outcome)}, and not with ${code}.`;
  }
  for (const [coordinate, expected] of Object.entries(sends)) {
    const values = outcome.sent
      .filter((sent) => sent.coordinate === coordinate)
      .map(({ value }) => canonical(value));
    if (values.length === 0) {
      return `No preset fills in ${coordinate}.`;
    }
    if (values.some((value) => value !== canonical(expected))) {
      return `${coordinate} is not ${canonical(expected)}.`;
    }
  }
  return undefined;
}

function canonical(value: unknown): string {
  if (Array.isArray(value)) {
    return `[${value.map(canonical).join()}]`;
  }
  if (!isJsonObject(value)) {
    return stringifyJson(value);
  }
  const entries = Object.entries(value).map(
    ([key, inner]) => `${JSON.stringify(key)}:${canonical(inner)}`,
  );
  return `{${entries.sort().join()}}`;
}
