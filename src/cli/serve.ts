import type { Command } from 'commander';
import { required } from '../node/config/sources.ts';
import { runServer } from '../node/run.ts';
import { addExamples, addFlags, IDENTITY_FLAGS, RULE_FLAGS } from './flags.ts';
import { type Flags, loadConfig } from './inputs.ts';
import { printWarning } from './output.ts';

export function define(command: Command): void {
  addFlags(command, ...RULE_FLAGS, ...IDENTITY_FLAGS)
    .option('--host <address>', 'the address to listen on (default: 127.0.0.1)')
    .option('--port <number>', 'the port to listen on (default: 4000)')
    .option('--path <path>', 'where GraphQL is served (default: /graphql)')
    .option('--graphiql', 'serve GraphiQL at /graphiql')
    .option('--no-graphiql', 'do not, whatever the config says')
    .option('--workers <number>', 'how many processes serve requests (default: 1)')
    .option('--admin-port <number>', 'the port of the admin pages (default: off)')
    .option('--admin-host <address>', 'their address (default: 127.0.0.1)')
    .option('--log-level <level>', 'info, warn, error or silent (default: info)')
    .option('--access-log', 'log a line for each operation')
    .option('--no-access-log', 'do not, whatever the config says')
    .addHelpText(
      'after',
      '\nA flag beats its variable (SCRIM_ROLES_CLAIM), which beats its key in the file (rolesClaim).',
    )
    .action(serve);
  addExamples(
    command,
    'scrim serve --upstream http://localhost:8080/graphql --policy policy.yaml --issuer https://id.example.com --audience api',
    'scrim serve --config scrim.yaml',
  );
}

async function serve(flags: Flags): Promise<void> {
  const given = loadConfig(flags);
  const config = {
    ...given,
    upstream: required(given, 'upstream'),
    policy: required(given, 'policy'),
  };
  await runServer(config, printWarning);
}
