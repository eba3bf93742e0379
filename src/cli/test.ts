import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import type { Command } from 'commander';
import { readOperationFiles, readTextFile } from '../node/config/files.ts';
import { required } from '../node/config/sources.ts';
import { formatProblem, InputError } from '../text/problem.ts';
import { Inspector } from '../tools/inspector.ts';
import { readTests } from '../tools/test/read.ts';
import { runTest, type TestResult } from '../tools/test/run.ts';
import { counted, indented } from '../tools/wording.ts';
import { addExamples, addFlags, RULE_FLAGS } from './flags.ts';
import { type Flags, loadConfig, loadRules } from './inputs.ts';
import { addFormat, printResult } from './report.ts';

export function define(command: Command): void {
  command.argument('[file...]', 'test files (default: NAME.test.yaml beside the policy NAME.yaml)');
  addFormat(addFlags(command, ...RULE_FLAGS), 'text', 'json').action(test);
  addExamples(
    command,
    'scrim test --policy policy.yaml --schema schema.graphql',
    'scrim test tests/*.yaml --config scrim.yaml',
  );
}

async function test(paths: readonly string[], flags: Flags): Promise<void> {
  const config = loadConfig(flags);
  const files = (paths.length > 0 ? paths : [besidePolicy(required(config, 'policy'))]).map(
    readTextFile,
  );
  const inspector = new Inspector(await loadRules(config));
  const given = files.flatMap((file) => {
    const fromFile = (path: string): string =>
      isAbsolute(path) ? path : join(dirname(file.name), path);
    return readTests(file, inspector.rules, (named) => readOperationFiles(named.map(fromFile)));
  });
  const tests: TestResult[] = [];
  for (const each of given) {
    tests.push(await runTest(inspector, each));
  }

  const failed = tests.filter(({ failures }) => failures.length > 0).length;
  const result = { ok: failed === 0, tests, notes: inspector.notes };
  const tally = `${tests.length - failed} of ${counted(tests.length, 'test')} passed.`;
  printResult(flags, result, [...tests.flatMap(linesOf), tally]);
  if (failed > 0) {
    process.exitCode = 1;
  }
}

function besidePolicy(policy: string): string {
  const path = `${policy.replace(/\.(ya?ml|json)$/i, '')}.test.yaml`;
  if (existsSync(path)) {
    return path;
  }
  const mend =
    'Name a test file, or start this one with: { version: 1, tests: [{ roles: [admin], sees: [Query] }] }';
  throw new InputError({ place: { file: path }, cause: 'There is no such file.', mend });
}

function linesOf({ name, failures }: TestResult): string[] {
  const lines = failures.flatMap((failure) => [
    formatProblem(failure),
    ...indented(failure.details),
  ]);
  return [`${failures.length > 0 ? 'FAIL' : 'ok  '} ${name}`, ...indented(lines)];
}
