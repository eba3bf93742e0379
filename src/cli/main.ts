#!/usr/bin/env node
import { createRequire } from 'node:module';
import { Command, CommanderError } from 'commander';
import { InputError } from '../text/problem.ts';
import { printProblem } from './output.ts';

interface CommandFile {
  /** Adds the command's flags, example and action. An action that finds a fault exits with 1. */
  define(command: Command): void;
}

/** Only the file of the command that is asked for is loaded. */
const COMMANDS: Readonly<
  Record<string, readonly [summary: string, load: () => Promise<CommandFile>]>
> = {
  demo: ['Run the proxy in front of a sample shop', () => import('./demo.ts')],
  serve: ['Run the proxy', () => import('./serve.ts')],
  schema: ['Print the schema that a set of roles sees', () => import('./schema.ts')],
  init: ['Print a starter policy for a schema', () => import('./init.ts')],
  check: ["Find mistakes in a policy, and in a client's operations", () => import('./check.ts')],
  explain: ['Say why a caller sees something, or does not', () => import('./explain.ts')],
  diff: ['List what each role gains and loses by a change', () => import('./diff.ts')],
  test: ["Run a policy's tests", () => import('./test.ts')],
  learn: ['Draft a policy from audit logs or from operations', () => import('./learn.ts')],
  token: ['Make a signed token, and its key, for development', () => import('./token.ts')],
};

const BAD_INPUT = 2;

// This must be set before graphql-js loads, or every type test checks for a second copy of it.
process.env.NODE_ENV ??= 'production';

async function run(args: readonly string[]): Promise<void> {
  const { description, version } = createRequire(import.meta.url)('../../package.json');
  const program = new Command('scrim')
    .description(`${description}.`)
    .version(version)
    .exitOverride()
    .showHelpAfterError('Add --help to see the usage.')
    .addHelpText(
      'after',
      '\nExample:\n  scrim serve --upstream http://localhost:8080/graphql --policy policy.yaml',
    );
  const asked = args[0] === 'help' ? args[1] : args[0];
  for (const [name, [summary, load]] of Object.entries(COMMANDS)) {
    const command = program.command(name).summary(summary).description(`${summary}.`);
    if (name === asked) {
      const { define } = await load();
      define(command);
    }
  }
  await program.parseAsync(args, { from: 'user' });
}

// The process ends by itself, since `process.exit` would cut off output that is still in a pipe.
try {
  await run(process.argv.slice(2));
} catch (error) {
  if (error instanceof InputError) {
    for (const problem of error.problems) {
      printProblem('error', problem);
    }
  } else if (!(error instanceof CommanderError)) {
    throw error;
  }
  process.exitCode = error instanceof CommanderError && error.exitCode === 0 ? 0 : BAD_INPUT;
}
