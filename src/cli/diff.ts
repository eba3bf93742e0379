import type { Command } from 'commander';
import { readPolicyFile, readSchemaFiles } from '../node/config/files.ts';
import { readPolicy } from '../policy/policy.ts';
import { readSchema } from '../schema/read.ts';
import { InputError } from '../text/problem.ts';
import { diffPolicies } from '../tools/diff/diff.ts';
import { diffLines, diffMarkdown } from '../tools/diff/print.ts';
import { Inspector } from '../tools/inspector.ts';
import { bindRules } from '../view/rules.ts';
import { addExamples, addFlags, RULE_FLAGS } from './flags.ts';
import { type Flags, loadConfig, loadRules } from './inputs.ts';
import { print } from './output.ts';
import { addFormat, printResult } from './report.ts';
import { listFlag } from './tool-inputs.ts';

export function define(command: Command): void {
  addFlags(command, ...RULE_FLAGS)
    .option('--base-policy <file>', 'the policy before the change (default: the same)')
    .option('--base-schema <path...>', 'the schema before the change (default: the same)');
  addFormat(command, 'text', 'json', 'markdown')
    .addHelpText('after', '\nExits with 1 when anyone gains.')
    .action(diff);
  addExamples(
    command,
    'scrim diff --policy policy.yaml --base-policy old.yaml --schema schema.graphql',
    'scrim diff --policy policy.yaml --schema schema.graphql --base-schema old.graphql --format markdown',
  );
}

async function diff(flags: Flags): Promise<void> {
  const [policyPath] = listFlag(flags, 'basePolicy');
  const schemaPaths = listFlag(flags, 'baseSchema');
  if (policyPath === undefined && schemaPaths.length === 0) {
    throw new InputError({
      cause: 'There is nothing to compare with.',
      mend: 'Pass --base-policy or --base-schema.',
    });
  }
  const next = await loadRules(loadConfig(flags));
  const policy = policyPath === undefined ? next.policy : readPolicy(readPolicyFile(policyPath));
  const schema = schemaPaths.length > 0 ? readSchema(readSchemaFiles(schemaPaths)) : next.schema;
  // The base may name what the schema has since lost, or has yet to get.
  const base = bindRules(schema, { ...policy, unmatched: 'warn' });

  const result = diffPolicies(new Inspector(base), new Inspector(next));
  if (flags.format === 'markdown') {
    print(diffMarkdown(result).join('\n'));
  } else {
    printResult(flags, result, diffLines(result));
  }
  if (result.anyoneGains) {
    process.exitCode = 1;
  }
}
