import { type Command, Option } from 'commander';
import { settingsWarnings } from '../gateway/warnings.ts';
import { readPolicyFile } from '../node/config/files.ts';
import { required } from '../node/config/sources.ts';
import { formatProblem, InputError } from '../text/problem.ts';
import { checkOperations, checkPolicy } from '../tools/check/check.ts';
import { type Finding, WARNINGS } from '../tools/check/finding.ts';
import { counted, grouped, indented } from '../tools/wording.ts';
import { addExamples, addFlags, ROLE_FLAGS, RULE_FLAGS } from './flags.ts';
import { type Flags, loadConfig, loadSchema } from './inputs.ts';
import { printWarning } from './output.ts';
import { addFormat, printResult } from './report.ts';
import { callerNames, listFlag, loadOperations } from './tool-inputs.ts';

const MAX_OF_A_KIND = 8;

export function define(command: Command): void {
  addFlags(command, ...RULE_FLAGS)
    .option('--strict', 'fail on warnings too')
    .addOption(new Option('--ignore <kind...>', 'kinds of warning to leave out').choices(WARNINGS))
    .option('--operations <path...>', "a client's operations, to check for --roles or --anonymous");
  addFormat(addFlags(command, ...ROLE_FLAGS), 'text', 'json').action(check);
  addExamples(
    command,
    'scrim check --policy policy.yaml --schema schema.graphql --strict',
    'scrim check --policy policy.yaml --schema schema.graphql --operations web/src --roles customer',
  );
}

async function check(flags: Flags): Promise<void> {
  const paths = listFlag(flags, 'operations');
  if (paths.length === 0 && (flags.roles !== undefined || flags.anonymous)) {
    const mend = 'Add --operations, or leave the caller out: the policy is checked for all roles.';
    throw new InputError({ cause: '--roles and --anonymous say whose operations to check.', mend });
  }
  const config = loadConfig(flags);
  const file = readPolicyFile(required(config, 'policy'));
  const operations = paths.length > 0 ? loadOperations(paths) : [];
  const schema = await loadSchema(config);
  const ofSettings = settingsWarnings(config, schema.schema);
  for (const warning of schema.warnings.concat(ofSettings)) {
    printWarning(warning);
  }

  const { findings: ofPolicy, inspector } = checkPolicy(file, schema);
  const isJudged = inspector !== undefined && operations.length > 0;
  const refused = isJudged
    ? await checkOperations(inspector, callerNames(flags, inspector.rules), operations)
    : [];
  const ignored = listFlag(flags, 'ignore');
  const findings = [...ofPolicy, ...refused].filter(
    ({ level, kind }) => level === 'error' || !ignored.includes(kind),
  );
  const errors = findings.filter(({ level }) => level === 'error');
  const warnings = findings.filter(({ level }) => level === 'warning');
  const ok = errors.length === 0 && !(flags.strict && warnings.length > 0);

  const result = {
    ok,
    findings,
    operations: isJudged ? operations.length : 0,
    notes: inspector?.notes ?? [],
  };
  const tally = `${counted(errors.length, 'error')}, ${counted(warnings.length, 'warning')}.`;
  const running = `${operations.length - refused.length} of ${counted(operations.length, 'operation')} would run.`;
  printResult(flags, result, [
    ...[...grouped(warnings, ({ kind }) => kind)].flatMap(([kind, group]) => [
      ...group.slice(0, MAX_OF_A_KIND).flatMap(linesOf),
      ...(group.length > MAX_OF_A_KIND
        ? [
            `  And ${group.length - MAX_OF_A_KIND} more. See them with --format json, or add --ignore ${kind}.`,
          ]
        : []),
    ]),
    ...errors.flatMap(linesOf),
    isJudged ? `${tally} ${running}` : tally,
  ]);
  if (!ok) {
    process.exitCode = 1;
  }
}

function linesOf(finding: Finding): string[] {
  const { level, kind, details = [] } = finding;
  return [
    `${level}: ${formatProblem(finding)}${level === 'warning' ? ` [${kind}]` : ''}`,
    ...indented(details),
  ];
}
