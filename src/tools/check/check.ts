import { type Policy, readPolicy } from '../../policy/policy.ts';
import { formatProblem, InputError, type Problem, type TextFile } from '../../text/problem.ts';
import { readYaml } from '../../text/yaml.ts';
import { Subjects } from '../../view/mirrors/subjects.ts';
import { bindRules, type Rules } from '../../view/rules.ts';
import type { UpstreamSchema } from '../../view/upstream-schema.ts';
import { labelOf, type RoleNames, typicalCallers } from '../callers.ts';
import { dryRun } from '../dry-run.ts';
import { Inspector } from '../inspector.ts';
import type { ClientOperation } from '../operations.ts';
import { isStopped, outcomeLines, verdictOf } from '../outcome.ts';
import { cancelledAllows } from './cancelled-allows.ts';
import type { DetailedProblem, Finding, Viewer } from './finding.ts';
import { lostInterfaceFields } from './interface-fields.ts';
import { lateGuards } from './late-guards.ts';
import { mentionedNames } from './mentioned-names.ts';
import { openMirrors } from './open-mirrors.ts';
import { otherWays } from './other-ways.ts';
import { possibleMirrors } from './possible-mirrors.ts';
import { roleTypos } from './role-typos.ts';
import { skippablePresets } from './skippable-presets.ts';
import { unguardedMutations } from './unguarded-mutations.ts';
import { withheldCounts } from './withheld-counts.ts';

export interface Checked {
  readonly findings: readonly Finding[];
  /** Absent when the policy fits the schema too badly to go on. */
  readonly inspector?: Inspector;
}

/**
 * What would stop `serve`, or make it fail closed, is an error. What is probably not meant is a
 * warning.
 */
export function checkPolicy(file: TextFile, schema: UpstreamSchema): Checked {
  const policy = readPolicy(file);
  const strict = tryToBind(schema, policy);
  const { rules } = strict.rules ? strict : tryToBind(schema, { ...policy, unmatched: 'warn' });
  const errors = strict.problems.map(
    (problem): Finding => ({ level: 'error', kind: 'schema-mismatch', ...problem }),
  );
  if (!rules) {
    return { findings: errors };
  }

  const reported = new Set(
    [...strict.problems, ...rules.mistakes, ...schema.warnings].map(formatProblem),
  );
  const inspector = new Inspector(rules);
  const viewers = typicalCallers(rules)
    .map((names): Viewer => {
      const held = inspector.held(names);
      return { ...inspector.visibility(held), names, held, label: labelOf(names) };
    })
    .filter(({ isEmpty }) => !isEmpty);
  const subjects = new Subjects(rules.index);
  const warnings = (kind: Finding['kind'], problems: readonly DetailedProblem[]): Finding[] =>
    problems.map((problem) => ({ level: 'warning', kind, ...problem }));
  const findings = [
    ...openMirrors(rules, viewers).map(
      (problem): Finding => ({ level: 'warning', kind: 'open-mirror', ...problem }),
    ),
    ...errors,
    ...rules.mistakes.map((problem): Finding => ({ level: 'error', kind: 'mistake', ...problem })),
    ...warnings(
      'schema-mismatch',
      rules.warnings.filter((problem) => !reported.has(formatProblem(problem))),
    ),
    ...warnings('possible-mirror', possibleMirrors(rules, viewers)),
    ...warnings('role-typo', roleTypos(rules, readYaml(file))),
    ...warnings('cancelled-allow', cancelledAllows(inspector)),
    ...warnings('skippable-preset', skippablePresets(viewers)),
    ...warnings('other-way', otherWays(rules, viewers)),
    ...warnings('withheld-count', withheldCounts(viewers, subjects)),
    ...warnings('unguarded-mutation', unguardedMutations(viewers, subjects)),
    ...warnings('late-guard', lateGuards(viewers)),
    ...warnings('interface-field', lostInterfaceFields(viewers)),
    ...warnings('mentioned-name', mentionedNames(rules, viewers)),
  ];
  return { findings, inspector };
}

/** An error for each operation that would not run whole, as far as its document tells. */
export async function checkOperations(
  inspector: Inspector,
  names: RoleNames,
  operations: readonly ClientOperation[],
): Promise<Finding[]> {
  const caller = { roles: inspector.held(names) };
  const findings: Finding[] = [];
  for (const operation of operations) {
    const outcome = await dryRun(inspector, { operation, caller, trusted: true });
    if (!isStopped(outcome)) {
      continue;
    }
    findings.push({
      level: 'error',
      kind: 'operation',
      place: outcome.place,
      cause: `${operation.name ?? 'The operation'} ${verdictOf(outcome)} for ${labelOf(names)}.`,
      details: outcomeLines({ ...outcome, unjudged: [], rules: [], fetch: undefined }),
    });
  }
  return findings;
}

function tryToBind(
  schema: UpstreamSchema,
  policy: Policy,
): { rules?: Rules; problems: readonly Problem[] } {
  try {
    return { rules: bindRules(schema, policy), problems: [] };
  } catch (error) {
    if (error instanceof InputError) {
      return { problems: error.problems };
    }
    throw error;
  }
}
