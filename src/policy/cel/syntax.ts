/** Questions about the syntax tree of a CEL expression. */
import type { ASTNode } from '@marcbachmann/cel-js';

/** The macros that run their last arguments once for each item of their receiver. */
export const LOOPS: readonly string[] = ['all', 'exists', 'exists_one', 'filter', 'map'];

export function childrenOf(node: ASTNode): readonly ASTNode[] {
  switch (node.op) {
    case 'value':
    case 'id':
      return [];
    case '.':
    case '.?':
      return [node.args[0]];
    case '!_':
    case '-_':
      return [node.args];
    case 'call':
      return node.args[1];
    case 'rcall':
      return [node.args[1], ...node.args[2]];
    case 'map':
      return node.args.flat();
    default:
      return node.args;
  }
}

/** Every node of the tree, parents first. */
export function nodesOf(root: ASTNode): ASTNode[] {
  const nodes = [root];
  for (const node of nodes) {
    nodes.push(...childrenOf(node));
  }
  return nodes;
}

/** The value of a string literal. */
export function stringOf(node: ASTNode | undefined): string | undefined {
  return node?.op === 'value' && typeof node.args === 'string' ? node.args : undefined;
}

/** The patterns that `matches` is given as literals, in either call form. */
export function literalPatterns(root: ASTNode): string[] {
  return nodesOf(root)
    .filter(({ op, args }) => (op === 'call' || op === 'rcall') && args[0] === 'matches')
    .flatMap((call) => stringOf(childrenOf(call)[1]) ?? []);
}

/** The roles that are tested as `"name" in roles`. */
export function testedRoles(root: ASTNode): string[] {
  return nodesOf(root).flatMap((node) => {
    const isTest = node.op === 'in' && node.args[1].op === 'id' && node.args[1].args === 'roles';
    return isTest ? (stringOf(node.args[0]) ?? []) : [];
  });
}

/**
 * The comparisons and searches that can only keep a caller out by finding no match. `a == b` is
 * one, and so is `!(a != b)`.
 */
export function positiveTests(node: ASTNode, isPositive = true): ASTNode[] {
  switch (node.op) {
    case '==':
    case 'in':
    case '!=':
      return isPositive === (node.op !== '!=') ? [node] : [];
    case '!_':
      return positiveTests(node.args, !isPositive);
    case '&&':
    case '||':
      return node.args.flatMap((child) => positiveTests(child, isPositive));
    case '?:':
      return node.args.slice(1).flatMap((child) => positiveTests(child, isPositive));
    case 'rcall': {
      const [name, , args] = node.args;
      const body = ['all', 'exists', 'bind'].includes(name) ? args.slice(-1) : [];
      const own = name === 'exists' && isPositive ? [node] : [];
      return [...own, ...body.flatMap((child) => positiveTests(child, isPositive))];
    }
    default:
      return [];
  }
}
