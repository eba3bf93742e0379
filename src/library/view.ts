import type { GraphQLSchema } from 'graphql';
import { readPolicy } from '../policy/policy.ts';
import { readSchema } from '../schema/read.ts';
import { InputError, type TextFile } from '../text/problem.ts';
import { checkLength, POLICY_SIZE, SCHEMA_SIZE, TEXT_SIZE } from '../text/size-limits.ts';
import { supposedRoles } from '../tools/callers.ts';
import { bindRules } from '../view/rules.ts';
import { buildView } from '../view/view.ts';
import { decideVisibility } from '../view/visibility.ts';

const SIZES = new Map([
  ['policy', POLICY_SIZE],
  ['schema', SCHEMA_SIZE],
]);

export interface ViewOptions {
  /** The upstream's SDL, or the result of its introspection as JSON text. */
  readonly schema: string;
  /** The policy, as YAML or JSON text. */
  readonly policy: string;
  /** The roles of a signed-in caller, or `'anonymous'`. Built-in and inherited roles are added. */
  readonly roles: readonly string[] | 'anonymous';
}

/**
 * The schema that a caller with these roles sees, or `undefined` when they see no root field.
 * Throws an error that names the line and the cause when the schema or the policy is bad.
 */
export function createView({ schema, policy, roles }: ViewOptions): GraphQLSchema | undefined {
  if (roles !== 'anonymous' && !Array.isArray(roles)) {
    throw new InputError({ cause: 'roles must be a list, or "anonymous".' });
  }
  const rules = bindRules(
    readSchema([textOption('schema', schema)]),
    readPolicy(textOption('policy', policy)),
  );
  const visibility = decideVisibility(rules, supposedRoles(rules.policy, [roles].flat()));
  return visibility.isEmpty ? undefined : buildView(visibility).schema;
}

export function textOption(name: string, text: unknown): TextFile {
  if (typeof text !== 'string') {
    throw new InputError({ cause: `${name} must be text.`, mend: "Give the file's content." });
  }
  checkLength(name, text, SIZES.get(name) ?? TEXT_SIZE);
  return { name, text: text.replace(/^\uFEFF/, '') };
}
