/** How a caller comes by their roles, as far as views and rules do not show it. */
import { childrenOf, nodesOf, positiveTests } from '../../policy/cel/syntax.ts';
import type { Condition } from '../../policy/condition.ts';
import type { Policy } from '../../policy/policy.ts';
import { assumedRoles } from '../../policy/roles.ts';
import { conditionsOf, type RoleNames } from '../callers.ts';
import { isVariable, roleTestedAt } from '../terms.ts';
import { formulaOf, implies } from './formula.ts';
import type { Change, Side } from './side.ts';

export function roleChanges(before: Side, after: Side, names: RoleNames): Change[] {
  const [role, other] = names;
  const isAlone = role !== undefined && other === undefined;
  return [...inheritedChanges(before, after), ...(isAlone ? whenChanges(before, after, role) : [])];
}

function inheritedChanges(before: Side, after: Side): Change[] {
  return [...new Set([...before.held, ...after.held])]
    .filter((role) => before.held.has(role) !== after.held.has(role))
    .flatMap((role): Change[] => {
      const readings = readingsOf(after.rules.policy, role);
      if (readings.length === 0) {
        return [];
      }
      const isHeld = after.held.has(role);
      const effect = isHeld || readings.includes('unclear') ? 'gain' : 'loss';
      const detail = `${isHeld ? 'now holds' : 'no longer holds'} this role, which a condition reads`;
      return [{ effect, kind: 'role', subject: role, detail }];
    });
}

/** Each place where a condition may read the role. It is `positive` if the role can only help. */
function readingsOf(policy: Policy, role: string): ('positive' | 'unclear')[] {
  return conditionsOf(policy).flatMap(({ syntax }) => {
    const positive = positiveTests(syntax);
    return nodesOf(syntax)
      .filter((node) => childrenOf(node).some((child) => isVariable(child, 'roles')))
      .filter((node) => (roleTestedAt(node) ?? role) === role)
      .map((node) => (node.op === 'in' && positive.has(node) ? 'positive' : 'unclear'));
  });
}

function whenChanges(before: Side, after: Side, role: string): Change[] {
  const [old, now] = [before, after].map(({ rules }) => rules.policy.roles.get(role)?.when);
  const isInBoth = before.rules.roleNames.has(role) && after.rules.roleNames.has(role);
  const isNoWider = follows(now, old);
  if (!isInBoth || (isNoWider && follows(old, now))) {
    return [];
  }
  const isLoss = now?.mistake || (isNoWider && onlyGives(after.rules.policy, role));
  const detail = `was held ${sourceOf(old)}, and is now held ${sourceOf(now)}`;
  return [{ effect: isLoss ? 'loss' : 'gain', kind: 'role', subject: role, detail }];
}

/** Without a condition, the roles claim confers the role. No condition compares with that. */
function follows(premise: Condition | undefined, conclusion: Condition | undefined): boolean {
  if (!premise || !conclusion) {
    return premise === conclusion;
  }
  return implies(formulaOf(premise), formulaOf(conclusion));
}

/** Whether nobody gains by losing the role, as they would if it set a low limit or barred them. */
function onlyGives(policy: Policy, role: string): boolean {
  const common = assumedRoles(policy, []);
  return [...assumedRoles(policy, [role])]
    .filter((name) => !common.has(name))
    .every(
      (name) =>
        Object.keys(policy.roles.get(name)?.limits ?? {}).length === 0 &&
        !readingsOf(policy, name).includes('unclear'),
    );
}

function sourceOf(when: Condition | undefined): string {
  return when ? `when ${when.text.trim()}` : 'by the roles claim';
}
