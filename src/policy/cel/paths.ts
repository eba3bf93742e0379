/**
 * Finds what a condition reads under a variable, from its syntax alone. scrim asks the upstream
 * for just that, so a use that cannot be followed is marked, and never passed over.
 *
 *     self.items.exists(i, i.seller.id == claims.sub)   reads   self.items[].seller.id
 */
import type { ASTNode } from '@marcbachmann/cel-js';
import { chainOf, childrenOf, LOOPS, nodesOf, stringOf } from './syntax.ts';

/** What is read of one value. */
export interface Paths {
  readonly fields: Map<string, Paths>;
  /** Set when it is looped over, or indexed by anything but a literal name. */
  item?: Paths;
  /** Whether it is compared or passed to a function, which may read any part of it. */
  isWhole: boolean;
  /** Whether its size is read. */
  isSized: boolean;
}

export interface Reading {
  /** Those of `args`, `claims`, `self` and `fetched` that are used. */
  readonly variables: ReadonlyMap<string, Paths>;
  /** The selections under `self` and `fetched`, and the optional values' methods on them. */
  readonly selections: ReadonlySet<ASTNode>;
}

/** What an expression may give: any of `paths`, or a list that it builds of `items`. */
interface Value {
  readonly paths: readonly Paths[];
  readonly items?: Value;
}

interface Scope {
  readonly bound: ReadonlyMap<string, Value>;
  readonly variables: Map<string, Paths>;
  readonly selections: Set<ASTNode>;
}

type Call = Extract<ASTNode, { op: 'rcall' }>;

const FOLLOWED: readonly string[] = ['self', 'fetched'];
const NOTED: readonly string[] = ['args', 'claims'];
const OTHER: Value = { paths: [] };
/** Nested ternaries can double the paths of a bound variable again and again. */
const MAX_PATHS = 1000;

/** Throws a `RangeError` for a condition that is too tangled to follow. */
export function readingOf(root: ASTNode): Reading {
  const scope: Scope = { bound: new Map(), variables: new Map(), selections: new Set() };
  const names = nodesOf(root).flatMap((node) => (node.op === 'id' ? node.args : []));
  if (names.some((name) => FOLLOWED.includes(name))) {
    useWhole(follow(root, scope));
  } else {
    for (const name of new Set(names)) {
      variable(name, scope);
    }
  }
  return scope;
}

function follow(node: ASTNode, scope: Scope): Value {
  switch (node.op) {
    case 'id':
      return scope.bound.get(node.args) ?? variable(node.args, scope);
    case '.':
    case '.?':
      return select(node, follow(node.args[0], scope), node.args[1], scope);
    case '[]':
    case '[?]': {
      const [target, key] = node.args;
      const name = stringOf(key);
      const value = follow(target, scope);
      useWhole(follow(key, scope));
      return name === undefined ? itemsOf(value) : select(node, value, name, scope);
    }
    case 'list':
      return { paths: [], items: union(node.args.map((item) => follow(item, scope))) };
    case '?:':
      useWhole(follow(node.args[0], scope));
      return union([follow(node.args[1], scope), follow(node.args[2], scope)]);
    case 'rcall':
      return macro(node, scope) ?? operate(node, scope);
    default:
      return operate(node, scope);
  }
}

function variable(name: string, { variables }: Scope): Value {
  if (NOTED.includes(name)) {
    entry(variables, name);
  }
  return FOLLOWED.includes(name) ? { paths: [entry(variables, name)] } : OTHER;
}

function select(node: ASTNode, { paths }: Value, name: string, scope: Scope): Value {
  if (paths.length > 0) {
    scope.selections.add(node);
  }
  return { paths: paths.map(({ fields }) => entry(fields, name)) };
}

function itemsOf({ paths, items = OTHER }: Value): Value {
  const inner = paths.map((list) => {
    list.item ??= unread();
    return list.item;
  });
  return union([{ paths: inner }, items]);
}

/** The value of a macro or of a method of optional values. Any other method gives `undefined`. */
function macro(call: Call, scope: Scope): Value | undefined {
  const [name, receiver, args] = call.args;
  const [first, ...rest] = args;
  const binding = (value: Value): Scope => ({
    ...scope,
    bound: new Map(scope.bound).set(String(first?.args), value),
  });
  if (LOOPS.includes(name)) {
    const items = itemsOf(follow(receiver, scope));
    const parts = rest.map((part) => follow(part, binding(items)));
    const mapped = name === 'map' ? parts.pop() : undefined;
    parts.forEach(useWhole);
    return { paths: [], items: name === 'filter' ? items : mapped };
  }
  if (name === 'bind' && rest[0] && rest[1]) {
    return follow(rest[1], binding(follow(rest[0], scope)));
  }
  if (['or', 'orValue', 'value', 'hasValue'].includes(name)) {
    const optional = follow(receiver, scope);
    if (optional.paths.length > 0) {
      scope.selections.add(call);
    }
    const others = args.map((part) => follow(part, scope));
    return name === 'hasValue' ? OTHER : union([optional, ...others]);
  }
  return undefined;
}

/** A function or an operator. Only tests of presence and of size leave their operands' parts unread. */
function operate(node: ASTNode, scope: Scope): Value {
  const operands = node.op === '&&' || node.op === '||' ? chainOf(node) : childrenOf(node);
  const name = node.op === 'call' || node.op === 'rcall' ? node.args[0] : node.op;
  const isComparison = name === '==' || name === '!=';
  const testsPresence = name === 'has' || (isComparison && operands.some(isNull));
  const testsSize = name === 'size' || (isComparison && operands.some(isEmptyList));
  for (const value of operands.map((operand) => follow(operand, scope))) {
    if (testsSize) {
      useSize(value);
    } else if (!testsPresence) {
      useWhole(value);
    }
  }
  return OTHER;
}

function isNull({ op, args }: ASTNode): boolean {
  return op === 'value' && args === null;
}

function isEmptyList(node: ASTNode): boolean {
  return node.op === 'list' && node.args.length === 0;
}

function useSize({ paths }: Value): void {
  for (const sized of paths) {
    sized.isSized = true;
  }
}

function useWhole({ paths, items }: Value): void {
  for (const whole of paths) {
    whole.isWhole = true;
  }
  if (items) {
    useWhole(items);
  }
}

function union(values: readonly Value[]): Value {
  const paths = [...new Set(values.flatMap((value) => value.paths))];
  if (paths.length > MAX_PATHS) {
    throw new RangeError('it reads too many paths');
  }
  const lists = values.flatMap(({ items }) => items ?? []);
  return { paths, items: lists.length > 0 ? union(lists) : undefined };
}

function entry(table: Map<string, Paths>, name: string): Paths {
  const paths = table.get(name) ?? unread();
  table.set(name, paths);
  return paths;
}

function unread(): Paths {
  return { fields: new Map(), isWhole: false, isSized: false };
}
