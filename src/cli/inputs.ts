/** Loads the config, the schema, the policy and the roles that the shared flags name. */

import { settingsWarnings } from '../gateway/warnings.ts';
import { readPolicyFile, readSchemaFiles } from '../node/config/files.ts';
import {
  type GivenConfig,
  misspeltVariables,
  readConfig,
  required,
} from '../node/config/sources.ts';
import { fitText, splitList } from '../node/config/values.ts';
import { readPolicy } from '../policy/policy.ts';
import { Refusal } from '../refusal.ts';
import { readSchema } from '../schema/read.ts';
import type { JsonObject } from '../text/json.ts';
import { InputError } from '../text/problem.ts';
import { resolveSchemaHeaders } from '../upstream/settings.ts';
import { bindRules, type Rules } from '../view/rules.ts';
import type { UpstreamSchema } from '../view/upstream-schema.ts';
import { printWarning } from './output.ts';

/** The parsed flags, as commander passes them to an action. */
export type Flags = Readonly<JsonObject>;

export function loadConfig(flags: Flags): GivenConfig {
  for (const problem of misspeltVariables(process.env)) {
    printWarning(problem);
  }
  return readConfig(flags, process.env);
}

/** Binds the policy to the schema as `serve` does, and prints their warnings. */
export async function loadRules(config: GivenConfig): Promise<Rules> {
  const policy = readPolicy(readPolicyFile(required(config, 'policy')));
  const rules = bindRules(await loadSchema(config), policy);
  const ofSettings = settingsWarnings(config, rules.index.schema);
  for (const warning of rules.warnings.concat(ofSettings)) {
    printWarning(warning);
  }
  return rules;
}

/** Reads the schema files, or introspects the upstream if there are none. It prints no warnings. */
export async function loadSchema(config: GivenConfig): Promise<UpstreamSchema> {
  if (config.schema.length > 0) {
    return readSchema(readSchemaFiles(config.schema));
  }
  const { upstream: url } = config;
  if (url === undefined) {
    throw new InputError({ cause: 'No schema is given.', mend: 'Pass --schema or --upstream.' });
  }
  const [{ createPoolUpstream }, { introspect }] = await Promise.all([
    import('../node/upstream/pool.ts'),
    import('../upstream/introspect.ts'),
  ]);
  const upstream = createPoolUpstream({ ...config, upstream: url });
  try {
    return await introspect(upstream, resolveSchemaHeaders(config, process.env));
  } catch (error) {
    if (!(error instanceof Refusal)) {
      throw error;
    }
    const { origin, pathname } = new URL(url);
    const detail = Object.values(error.detail).join(', ');
    throw new InputError({
      place: { file: `${origin}${pathname}` },
      cause: `${error.message}${detail && ` (${detail})`}`,
      mend: 'Check that the server runs there, or pass its schema with --schema.',
    });
  } finally {
    await upstream.close();
  }
}

/** The roles from `--roles` or `--anonymous`, or from their variables when neither is given. */
function givenRoles(flags: Flags): string[] | undefined {
  const { SCRIM_ROLES, SCRIM_ANONYMOUS = '' } = process.env;
  const hasFlag = flags.roles !== undefined || flags.anonymous !== undefined;
  const roles = hasFlag ? flags.roles : SCRIM_ROLES || undefined;
  const anonymous = hasFlag
    ? flags.anonymous
    : fitText('SCRIM_ANONYMOUS', SCRIM_ANONYMOUS, { type: 'boolean' }) === true;
  if (typeof roles !== 'string') {
    return anonymous ? ['anonymous'] : undefined;
  }
  if (!anonymous) {
    return splitList(roles);
  }
  throw new InputError({
    cause: 'An anonymous caller has no roles.',
    mend: 'Pass --roles or --anonymous, not both.',
  });
}

export function requiredRoles(flags: Flags): string[] {
  const roles = givenRoles(flags);
  if (roles !== undefined) {
    return roles;
  }
  throw new InputError({ cause: 'No caller is given.', mend: 'Pass --roles a,b or --anonymous.' });
}
