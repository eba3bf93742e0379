/** Finds the conditions that a caller's roles alone make true, such as `... || "admin" in roles`. */
import type { ASTNode } from '@marcbachmann/cel-js';
import { chainOf } from '../../policy/cel/syntax.ts';
import type { Condition } from '../../policy/condition.ts';

export function holdsByRoles({ syntax, mistake }: Condition, roles: ReadonlySet<string>): boolean {
  return !mistake && truthOf(syntax, roles) === true;
}

/** The roles that `holdsByRoles` asks for. They can change a view. */
export function rolesTestedBy({ syntax }: Condition): string[] {
  return rolesIn(syntax);
}

function rolesIn(node: ASTNode): string[] {
  if (node.op === '||' || node.op === '&&') {
    return chainOf(node).flatMap(rolesIn);
  }
  return node.op === '!_' ? rolesIn(node.args) : [testedRole(node) ?? []].flat();
}

/** Undefined where the value depends on more than roles. */
function truthOf(node: ASTNode, roles: ReadonlySet<string>): boolean | undefined {
  if (node.op === '||' || node.op === '&&') {
    const deciding = node.op === '||';
    const values = chainOf(node).map((operand) => truthOf(operand, roles));
    if (values.includes(deciding)) {
      return deciding;
    }
    return values.includes(undefined) ? undefined : !deciding;
  }
  if (node.op === '!_') {
    const value = truthOf(node.args, roles);
    return value === undefined ? undefined : !value;
  }
  const role = testedRole(node);
  return role === undefined ? undefined : roles.has(role);
}

function testedRole(node: ASTNode): string | undefined {
  if (node.op !== 'in') {
    return undefined;
  }
  const [item, list] = node.args;
  const isOfRoles = list.op === 'id' && list.args === 'roles';
  return isOfRoles && item.op === 'value' && typeof item.args === 'string' ? item.args : undefined;
}
