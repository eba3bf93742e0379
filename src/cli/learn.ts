import { createReadStream } from 'node:fs';
import type { Command } from 'commander';
import { readPolicyFile } from '../node/config/files.ts';
import { splitList } from '../node/config/values.ts';
import { encodingOf } from '../text/decode.ts';
import { InputError, messageOf } from '../text/problem.ts';
import { learnPolicy } from '../tools/learn/learn.ts';
import { UsageTable } from '../tools/learn/usage.ts';
import { grouped } from '../tools/wording.ts';
import { indexOf } from '../view/elements.ts';
import { addExamples, addFlags } from './flags.ts';
import { type Flags, loadConfig, loadSchema } from './inputs.ts';
import { printWarning } from './output.ts';
import { addFormat, printPolicy } from './report.ts';
import { listFlag, loadOperations } from './tool-inputs.ts';

export function define(command: Command): void {
  addFlags(command, 'schema', 'upstream', 'config')
    .option(
      '--log <file...>',
      'logs of scrim serve under "onHidden: audit" (- reads standard input)',
    )
    .option('--operations <role=path...>', "a role's operations, in files, folders or a manifest")
    .option('--policy <file>', 'a policy to keep, all but its allow lists and its audit mode')
    .option('--roles <a,b>', 'the only roles of the log that may get fields');
  addFormat(command, 'yaml', 'json').action(learn);
  addExamples(
    command,
    'scrim learn --schema schema.graphql --operations everyone=web/public customer=web/account > draft.yaml',
    'scrim learn --config scrim.yaml --log scrim.log > draft.yaml',
  );
}

async function learn(flags: Flags): Promise<void> {
  const logs = listFlag(flags, 'log');
  const folders = listFlag(flags, 'operations').map(roleAndPath);
  if (logs.length + folders.length === 0) {
    throw new InputError({
      cause: 'There is nothing to learn from.',
      mend: 'Pass --log or --operations.',
    });
  }
  const config = loadConfig(flags);
  const base = config.policy === undefined ? undefined : readPolicyFile(config.policy);
  const schema = await loadSchema(config);
  for (const warning of schema.warnings) {
    printWarning(warning);
  }

  const usages = new UsageTable();
  for (const path of logs) {
    await readLines(path, (line) => usages.addLogLine(line));
  }
  if (logs.length > 0 && usages.all.length === 0) {
    const mend =
      'Serve a policy that has "onHidden: audit" at the log level info, and send it requests.';
    throw new InputError({
      place: { file: logs.join(', ') },
      cause: 'There is no audit line here.',
      mend,
    });
  }
  for (const [role, group] of grouped(folders, ({ role }) => role)) {
    for (const operation of loadOperations(group.map(({ path }) => path))) {
      usages.addOperation([role], operation, indexOf(schema.schema));
    }
  }

  const roles = listFlag(flags, 'roles').flatMap(splitList);
  const only = roles.length > 0 ? [...roles, ...folders.map(({ role }) => role)] : undefined;
  const { text, warnings } = await learnPolicy(usages.all, schema, { base, roles: only });
  for (const warning of warnings) {
    printWarning(warning);
  }
  printPolicy(flags, text);
}

function roleAndPath(text: string): { role: string; path: string } {
  const [, role, path] = /^([^=]+)=(.+)$/.exec(text) ?? [];
  if (role && path) {
    return { role, path };
  }
  throw new InputError({
    cause: `--operations ${text} names no role.`,
    mend: `Write it as in customer=${text}.`,
  });
}

/** Streams the file, since a log may be larger than memory. */
async function readLines(path: string, onLine: (line: string) => void): Promise<void> {
  let decoder: InstanceType<typeof TextDecoder> | undefined;
  let rest = '';
  try {
    for await (const bytes of path === '-' ? process.stdin : createReadStream(path)) {
      decoder ??= new TextDecoder(encodingOf(bytes));
      const lines = decoder.decode(bytes, { stream: true }).split('\n');
      lines[0] = rest + lines[0];
      rest = lines.pop() ?? '';
      for (const line of lines) {
        onLine(line);
      }
    }
  } catch (error) {
    throw new InputError({
      place: { file: path },
      cause: `It cannot be read: ${messageOf(error)}.`,
    });
  }
  onLine(rest);
}
