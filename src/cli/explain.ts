import { type Command, Option } from 'commander';
import type { GivenConfig } from '../node/config/sources.ts';
import { heldRoles } from '../policy/roles.ts';
import { formatPlace, InputError } from '../text/problem.ts';
import { labelOf, type SupposedCaller, supposedRoles } from '../tools/callers.ts';
import { dryRun } from '../tools/dry-run.ts';
import { conditionsFor } from '../tools/explain/conditions.ts';
import { explainElement, explanationLines, findElement } from '../tools/explain/element.ts';
import { type Remark, remarkLines } from '../tools/explain/remark.ts';
import { explainRoles, type RoleSource } from '../tools/explain/roles.ts';
import { Inspector } from '../tools/inspector.ts';
import { type Outcome, outcomeLines, verdictOf } from '../tools/outcome.ts';
import { indented, placed } from '../tools/wording.ts';
import type { Rules } from '../view/rules.ts';
import { addExamples, addFlags, IDENTITY_FLAGS, ROLE_FLAGS, RULE_FLAGS } from './flags.ts';
import { type Flags, loadConfig, loadRules } from './inputs.ts';
import { addFormat, printResult } from './report.ts';
import {
  callerNames,
  collect,
  listFlag,
  loadOperations,
  objectFlag,
  valueOrStdin,
} from './tool-inputs.ts';

interface DescribedCaller extends SupposedCaller {
  readonly label: string;
  /** For a token. */
  readonly sources?: readonly RoleSource[];
  readonly notes: readonly string[];
}

export function define(command: Command): void {
  command.argument('[coordinate]', 'Type, Type.field, Type.field(arg:), Enum.VALUE or @directive');
  const token = new Option(
    '--token <token>',
    'take the caller from a token (- reads standard input)',
  );
  addFlags(command, ...RULE_FLAGS, ...ROLE_FLAGS)
    .option('--claims <json|file>', "the caller's claims, for presets, guards and conditions")
    .addOption(token.conflicts(['roles', 'anonymous', 'claims']))
    .option('--operation <path>', 'a file of operations; give it again for the fragments', collect)
    .option('--variables <json|file>', "the operation's variables");
  addFormat(addFlags(command, ...IDENTITY_FLAGS), 'text', 'json').action(explain);
  addExamples(
    command,
    'scrim explain Product.margin --policy policy.yaml --schema schema.graphql --roles support',
    'scrim explain --operation orders.graphql --config scrim.yaml --token "$TOKEN"',
  );
}

async function explain(coordinate: string | undefined, flags: Flags): Promise<void> {
  const paths = listFlag(flags, 'operation');
  const isAboutCaller = coordinate === undefined && paths.length === 0;
  const hasCaller = flags.token !== undefined || flags.roles !== undefined || flags.anonymous;
  if (isAboutCaller && !hasCaller) {
    const mend = 'Give a coordinate such as Query.orders, --operation, --roles or --token.';
    throw new InputError({ cause: 'There is nothing to explain.', mend });
  }
  const config = loadConfig(flags);
  const operations = paths.length > 0 ? loadOperations(paths) : [];
  const variables = objectFlag(flags, 'variables');
  const inspector = new Inspector(await loadRules(config));
  const { rules } = inspector;
  const caller =
    flags.token === undefined
      ? supposed(flags, rules)
      : await bearer(String(flags.token), config, rules);

  const element =
    coordinate === undefined
      ? undefined
      : explainElement(inspector, caller.roles, findElement(rules.index, coordinate));
  const outcomes: Outcome[] = [];
  for (const operation of operations) {
    outcomes.push(await dryRun(inspector, { operation, caller, variables, trusted: true }));
  }
  const needsManifest =
    !inspector.snapshot.access.profileFor(caller.roles).maySendUntrusted && outcomes.length > 0;
  const notes = [
    ...inspector.notes,
    ...caller.notes,
    ...(needsManifest
      ? ['This caller may send only trusted documents. This is as if a manifest listed these.']
      : []),
  ];

  const { label, sources } = caller;
  const met = isAboutCaller
    ? conditionsFor(inspector.visibility(caller.roles), caller.roles)
    : undefined;
  const roles = [...caller.roles];
  const result = { roles, sources, rules: met, element, operations: outcomes, notes };
  printResult(flags, result, [
    ...(sources ? sourceLines(sources) : []),
    ...(met ? ruleLines(met, label) : []),
    ...(element
      ? [
          `${coordinate} is ${element.visible ? 'visible to' : 'hidden from'} ${label}.`,
          ...indented(explanationLines(element)),
        ]
      : []),
    ...outcomes.flatMap((outcome) => [
      `${formatPlace(outcome.place)}: ${outcome.operation ?? 'The operation'} ${verdictOf(outcome)} for ${label}.`,
      ...indented(outcomeLines(outcome)),
    ]),
  ]);
}

function supposed(flags: Flags, rules: Rules): DescribedCaller {
  const names = callerNames(flags, rules);
  const given = objectFlag(flags, 'claims');
  const isAnonymous = names.includes('anonymous');
  if (isAnonymous && given) {
    throw new InputError({ cause: 'An anonymous caller has no claims.', mend: 'Use --roles.' });
  }
  const claims = isAnonymous ? {} : given;
  return {
    label: labelOf(names),
    roles: supposedRoles(rules.policy, names, claims),
    claims,
    notes: [],
  };
}

async function bearer(token: string, config: GivenConfig, rules: Rules): Promise<DescribedCaller> {
  const { identifyToken } = await import('./token-input.ts');
  const { credential, notes } = await identifyToken(await valueOrStdin(token), config);
  const roles = heldRoles(rules.policy, credential);
  return {
    label: 'this token',
    roles,
    claims: credential.claims,
    sources: explainRoles(rules, credential),
    notes,
  };
}

function ruleLines(rules: readonly Remark[], label: string): string[] {
  if (rules.length === 0) {
    return [`No guard and no rule on objects is on what ${label} sees.`];
  }
  return [`Rules on objects and guards, for ${label}:`, ...indented(rules.flatMap(remarkLines))];
}

function sourceLines(sources: readonly RoleSource[]): string[] {
  return [true, false].flatMap((isHeld) => {
    const lines = sources
      .filter(({ held }) => held === isHeld)
      .map(({ role, why, place }) => placed(`${role}: ${why}`, place));
    return lines.length > 0
      ? [isHeld ? 'The token holds:' : 'It does not hold:', ...indented(lines)]
      : [];
  });
}
