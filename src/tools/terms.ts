/** Takes a condition apart at its `&&` and `||`. */
import type { ASTNode } from '@marcbachmann/cel-js';
import { stringOf } from '../policy/cel/syntax.ts';

/** The operands of a chain of `op`, however it is parenthesized. */
export function termsOf(node: ASTNode, op: '&&' | '||'): ASTNode[] {
  return node.op === op ? node.args.flatMap((operand) => termsOf(operand, op)) : [node];
}

/** Splits `a || "admin" in roles || b` into the role `admin`, and the terms `a` and `b`. */
export function alternativesOf(syntax: ASTNode): { roles: string[]; others: ASTNode[] } {
  const terms = termsOf(syntax, '||');
  return {
    roles: terms.flatMap((term) => roleTestedAt(term) ?? []),
    others: terms.filter((term) => roleTestedAt(term) === undefined),
  };
}

/** The role, if the node is `"name" in roles`. */
export function roleTestedAt(node: ASTNode): string | undefined {
  return node.op === 'in' && isVariable(node.args[1], 'roles') ? stringOf(node.args[0]) : undefined;
}

export function isVariable({ op, args }: ASTNode, name: string): boolean {
  return op === 'id' && args === name;
}
