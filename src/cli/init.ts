import { existsSync } from 'node:fs';
import type { Command } from 'commander';
import { starterPolicy } from '../tools/starter.ts';
import { addExamples, addFlags } from './flags.ts';
import { type Flags, loadConfig, loadSchema } from './inputs.ts';
import { printWarning } from './output.ts';
import { addFormat, printPolicy } from './report.ts';

const INSTALLED_SCHEMA = './node_modules/graphql-scrim/schemas/policy.json';

export function define(command: Command): void {
  addFormat(addFlags(command, 'schema', 'upstream', 'config'), 'yaml', 'json').action(init);
  addExamples(
    command,
    'scrim init --schema schema.graphql > policy.yaml',
    'scrim init --upstream http://localhost:8080/graphql > policy.yaml',
  );
}

async function init(flags: Flags): Promise<void> {
  const schema = await loadSchema(loadConfig(flags));
  for (const warning of schema.warnings) {
    printWarning(warning);
  }
  const text = starterPolicy(schema);
  const forEditors = existsSync(INSTALLED_SCHEMA)
    ? `# yaml-language-server: $schema=${INSTALLED_SCHEMA}\n`
    : '';
  printPolicy(flags, forEditors + text);
}
