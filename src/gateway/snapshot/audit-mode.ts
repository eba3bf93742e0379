/**
 * `onHidden: audit` is decided here and nowhere else. Requests are served under rules that allow
 * everything, and each is also judged under the real ones, for the log.
 */
import type { Limits } from '../../policy/limits.ts';
import { parsePattern } from '../../policy/pattern.ts';
import type { Rules } from '../../view/rules.ts';

export const AUDIT_WARNING =
  'AUDIT MODE: the policy is NOT enforced. Every caller sees and reaches the whole schema.';

export interface AuditMode {
  readonly served: Rules;
  readonly audited: Rules;
}

export function auditMode(rules: Rules): AuditMode | undefined {
  if (rules.policy.onHidden !== 'audit') {
    return undefined;
  }
  const audited: Rules = { ...rules, policy: { ...rules.policy, onHidden: 'reject' } };
  return { served: allowingEverything(audited), audited };
}

function allowingEverything(rules: Rules): Rules {
  const { policy, index } = rules;
  const everything = parsePattern('*', { file: policy.file });
  const fields = index.types.flatMap(({ kind, children }) => (kind === 'object' ? children : []));
  const allowed = new Map(fields.map((field) => [field, everything]));
  const roles = [...policy.roles].map(
    ([name, role]) => [name, { ...role, limits: sizeLimits(role.limits) }] as const,
  );
  return {
    ...rules,
    policy: {
      ...policy,
      roles: new Map(roles),
      presets: [],
      limits: sizeLimits(policy.limits),
      introspection: 'everyone',
      untrustedDocuments: 'everyone',
    },
    grants: new Map([['everyone', { allowed, excepted: new Map() }]]),
    restrictions: [],
    presets: new Map(),
    guards: new Map(),
    objects: new Map(),
    edges: new Map(),
    mirrors: undefined,
    roleNames: new Set([...rules.roleNames, 'everyone']),
  };
}

/** These protect scrim itself, so audit mode keeps them. */
function sizeLimits<Given extends Partial<Limits>>(limits: Given): Omit<Given, 'cost' | 'rate'> {
  const { cost: _cost, rate: _rate, ...sizes } = limits;
  return sizes;
}
