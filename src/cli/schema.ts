import type { Command } from 'commander';
import { supposedRoles } from '../tools/callers.ts';
import { printView } from '../view/print.ts';
import { buildView } from '../view/view.ts';
import { decideVisibility } from '../view/visibility.ts';
import { addExamples, addFlags, ROLE_FLAGS, RULE_FLAGS } from './flags.ts';
import { type Flags, loadConfig, loadRules } from './inputs.ts';
import { print, printWarning } from './output.ts';
import { callerNames } from './tool-inputs.ts';

export function define(command: Command): void {
  addFlags(command, ...RULE_FLAGS, ...ROLE_FLAGS).action(printSchema);
  addExamples(
    command,
    'scrim schema --policy policy.yaml --schema schema.graphql --roles customer,support',
    'scrim schema --policy policy.yaml --upstream http://localhost:8080/graphql --anonymous',
  );
}

async function printSchema(flags: Flags): Promise<void> {
  const rules = await loadRules(loadConfig(flags));
  const visibility = decideVisibility(
    rules,
    supposedRoles(rules.policy, callerNames(flags, rules)),
  );
  if (!visibility.isEmpty) {
    return print(printView(buildView(visibility)));
  }
  printWarning({ cause: 'This caller sees no field, so each of their requests is refused.' });
}
