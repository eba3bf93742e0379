import type { Command } from 'commander';
import { startDemo } from '../demo/demo.ts';
import { welcome } from '../demo/welcome.ts';
import { readConfig } from '../node/config/sources.ts';
import { runUntilStopped } from '../node/signals.ts';
import { addExamples } from './flags.ts';
import type { Flags } from './inputs.ts';
import { print, printWarning } from './output.ts';

export function define(command: Command): void {
  command
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <number>', 'the port to listen on (default: 4000)')
    .option('--path <path>', 'where GraphQL is served (default: /graphql)')
    .action(runDemo);
  addExamples(command, 'scrim demo --port 4100');
}

async function runDemo(flags: Flags): Promise<void> {
  // No other variable is read, so that the demo's tokens can never open a real upstream.
  const { SCRIM_HOST, SCRIM_PORT, SCRIM_PATH } = process.env;
  const address = readConfig(flags, { SCRIM_HOST, SCRIM_PORT, SCRIM_PATH });
  await runUntilStopped(async () => {
    const demo = await startDemo(address, { warn: printWarning });
    return { ...demo, ready: demo.ready.then(() => print(welcome(demo))) };
  });
}
