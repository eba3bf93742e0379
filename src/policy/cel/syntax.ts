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

/** The operands of `a || b || c`, or of any operator so repeated. A long chain is a deep tree. */
export function chainOf(node: ASTNode): ASTNode[] {
  const operands: ASTNode[] = [];
  let left = node;
  while (left.op === node.op) {
    const [first, second] = childrenOf(left) as [ASTNode, ASTNode];
    operands.push(second);
    left = first;
  }
  return [left, ...operands.reverse()];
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

/** The literal keys that are read under `claims`, at any depth. */
export function claimKeys(root: ASTNode): string[] {
  return nodesOf(root).flatMap((node) => {
    const key = selectedKey(node);
    return key !== undefined && isUnderClaims(node) ? key : [];
  });
}

function selectedKey(node: ASTNode): string | undefined {
  if (node.op === '.' || node.op === '.?') {
    return node.args[1];
  }
  return node.op === '[]' || node.op === '[?]' ? stringOf(node.args[1]) : undefined;
}

function isUnderClaims(node: ASTNode): boolean {
  if (selectedKey(node) === undefined) {
    return node.op === 'id' && node.args === 'claims';
  }
  return isUnderClaims(childrenOf(node)[0] as ASTNode);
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
 * one, and so is `!(a != b)`. For `has(a.b)` and `a.?b.hasValue()`, it is each selection in them.
 */
export function positiveTests(root: ASTNode): Set<ASTNode> {
  const tests = new Set<ASTNode>();
  // Whether each node, by being true, makes the root true and not false.
  const signs = new Map([[root, true]]);
  for (const [node, isPositive] of signs) {
    const isSearch = node.op === 'rcall' && node.args[0] === 'exists';
    const isMatch = node.op === '==' || node.op === 'in' || isSearch;
    if (isPositive ? isMatch : node.op === '!=') {
      tests.add(node);
    }
    for (const selection of isPositive ? testedSelections(node) : []) {
      tests.add(selection);
    }
    for (const part of logicalParts(node)) {
      signs.set(part, node.op === '!_' ? !isPositive : isPositive);
    }
  }
  return tests;
}

/** The selections whose presence the node tests. */
function testedSelections(node: ASTNode): ASTNode[] {
  const isCall = node.op === 'call' || node.op === 'rcall';
  if (!isCall || !['has', 'hasValue'].includes(node.args[0])) {
    return [];
  }
  const selections: ASTNode[] = [];
  let [part] = childrenOf(node);
  while (part && ['.', '.?', '[]', '[?]'].includes(part.op)) {
    selections.push(part);
    [part] = childrenOf(part);
  }
  return selections;
}

/** The parts whose truth carries over to the node. */
function logicalParts(node: ASTNode): readonly ASTNode[] {
  switch (node.op) {
    case '!_':
    case '&&':
    case '||':
      return childrenOf(node);
    case '?:':
      return node.args.slice(1);
    case 'rcall':
      return ['all', 'exists', 'bind'].includes(node.args[0]) ? node.args[2].slice(-1) : [];
    default:
      return [];
  }
}
