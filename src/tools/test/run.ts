import { parse, validate } from 'graphql';
import { isJsonObject, stringifyJson } from '../../text/json.ts';
import { InputError, type Place, type Problem } from '../../text/problem.ts';
import { dryRun, type Outcome, outcomeLines, verdictOf } from '../dry-run.ts';
import { explainElement } from '../explain/element.ts';
import type { Inspector } from '../inspector.ts';
import { listed, placed, stepLine } from '../wording.ts';
import type { PolicyTest, Run, VisibilityCheck } from './read.ts';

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
  const { name, place, caller, visibilityChecks, runs } = test;
  const failures = visibilityChecks.flatMap((check) =>
    visibilityFailures(inspector, caller.roles, check),
  );
  for (const run of runs) {
    const outcome = await dryRun(inspector, run);
    throwOnMistake(inspector, run, outcome);
    const cause = faultOf(run, outcome);
    if (cause) {
      failures.push({ place: run.place, cause, details: outcomeLines(outcome) });
    }
  }
  return { name, place, expectations: visibilityChecks.length + runs.length, failures };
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
      details: [...because.map(stepLine), ...rules.map(({ text, place }) => placed(text, place))],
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

function faultOf({ operation, isAllowed, code, sends }: Run, outcome: Outcome): string | undefined {
  const subject = operation.name ?? 'The operation';
  if ((outcome.verdict === 'runs') !== isAllowed) {
    return `${subject} ${verdictOf(outcome)}.`;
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
