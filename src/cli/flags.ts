import { type Command, Option } from 'commander';

/** The flags that several commands share. Each is named after its key in the config file. */
const FLAGS = {
  config: ['--config <file>', 'a YAML or JSON file of settings'],
  upstream: ['--upstream <url>', "the GraphQL server's endpoint"],
  schema: [
    '--schema <path...>',
    'SDL files, folders or introspection JSON (default: introspect the upstream)',
  ],
  policy: ['--policy <file>', 'the policy file'],
  issuer: [
    '--issuer <url>',
    'the issuer of the tokens, whose keys are found by OIDC discovery, or false if they have no "iss"',
  ],
  audience: ['--audience <name>', 'the audience that a token must name'],
  jwks: ['--jwks <url|file>', "the issuer's keys, in place of discovery"],
  rolesClaim: ['--roles-claim <path>', 'the claim that lists the roles (default: roles)'],
  roles: ['--roles <a,b>', 'the roles of a signed-in caller ("" for none)'],
  anonymous: ['--anonymous', 'a caller with no credential'],
} as const;

export type SharedFlag = keyof typeof FLAGS;

/** The flags that `loadRules` reads. */
export const RULE_FLAGS = ['policy', 'schema', 'upstream', 'config'] as const;
/** The flags that `requiredRoles` reads. */
export const ROLE_FLAGS = ['roles', 'anonymous'] as const;
export const IDENTITY_FLAGS = ['issuer', 'audience', 'jwks', 'rolesClaim'] as const;

/** When one of these flags is given again, its values are joined. */
const REPEATS: Partial<Record<SharedFlag, (text: string, previous: unknown) => unknown>> = {
  schema: (path, previous) => [previous ?? [], path].flat(),
  roles: (names, previous) => (previous === undefined ? names : `${previous},${names}`),
};

export function addFlags(command: Command, ...names: readonly SharedFlag[]): Command {
  for (const name of names) {
    const [usage, description] = FLAGS[name];
    // A flag that takes several values would swallow the command's own argument, if it has one.
    const option = new Option(
      command.registeredArguments.length > 0 ? usage.replace('...', '') : usage,
      description,
    );
    const repeat = REPEATS[name];
    command.addOption(repeat ? option.argParser(repeat) : option);
  }
  return command;
}

export function addExamples(command: Command, ...lines: readonly string[]): Command {
  const heading = lines.length > 1 ? 'Examples' : 'Example';
  return command.addHelpText(
    'after',
    `\n${heading}:\n${lines.map((line) => `  ${line}`).join('\n')}`,
  );
}
