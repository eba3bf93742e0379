/**
 * Prints a checked expression so that it calls scrim's runtime wherever cel-js differs from the
 * CEL specification, and so that its loops spend from a budget.
 *
 *     args.ids.map(id, int(id))
 *     __scrim.looped(args.ids).map(id, __scrim.int(__scrim.scanned(id)))
 */
import type { ASTNode } from '@marcbachmann/cel-js';
import { REPLACED, RUNTIME } from './runtime.ts';
import { chainOf, childrenOf, LOOPS } from './syntax.ts';

/** The macros that are no loops. Their arguments are syntax, and must stay as they are. */
const MACROS: readonly string[] = ['has', 'bind', 'or', 'orValue'];
const POSTFIX: readonly string[] = ['id', '.', '.?', '[]', '[?]', 'call', 'rcall', 'list', 'map'];

const VALUE = `${RUNTIME}_value`;

const runtime = (name: string, ...args: string[]): string => `${RUNTIME}.${name}(${args.join()})`;

/**
 * The selections of the upstream's fields, and the methods of optional values that are called on
 * them. Such a field is always there, so a null counts as absent.
 */
type Outputs = ReadonlySet<ASTNode>;

export function rewrite(node: ASTNode, outputs: Outputs, isInLoop = false): string {
  const text = printNode(node, outputs, isInLoop);
  if (outputs.has(node) && (node.op === '.?' || node.op === '[?]')) {
    return unlessNull(text);
  }
  const tested = node.op === 'call' && node.args[0] === 'has' ? node.args[1][0] : undefined;
  if (tested && outputs.has(tested)) {
    return `(${text} ? ${rewrite(tested, outputs, isInLoop)} != null : false)`;
  }
  return text;
}

/** An optional value that is none where it would hold null. */
function unlessNull(optional: string): string {
  return `cel.bind(${VALUE}, ${optional}, ${VALUE}.orValue(null) == null ? optional.none() : ${VALUE})`;
}

function printNode(node: ASTNode, outputs: Outputs, isInLoop: boolean): string {
  const print = (child: ASTNode): string => rewrite(child, outputs, isInLoop);
  const enclosed = (child: ASTNode): string =>
    POSTFIX.includes(child.op) ? print(child) : `(${print(child)})`;
  // Outside a loop each operand is read once, which the limit on a request's size bounds.
  const operand = (child: ASTNode): string =>
    isInLoop && child.op !== 'value' ? runtime('scanned', print(child)) : enclosed(child);

  switch (node.op) {
    case 'value':
      return printLiteral(node);
    case 'id':
      return node.args;
    case '.':
    case '.?':
      return `${enclosed(node.args[0])}${node.op}${node.args[1]}`;
    case '[]':
    case '[?]': {
      const [target, key] = node.args;
      return `${enclosed(target)}${node.op.slice(0, -1)}${runtime('keyOf', print(key))}]`;
    }
    case 'list':
      return `[${node.args.map(print).join()}]`;
    case 'map': {
      const keys = node.args.map(([key]) => print(key));
      const values = node.args.map(([, value]) => print(value));
      return runtime('mapOf', `[${keys.join()}]`, `[${values.join()}]`);
    }
    case 'call':
    case 'rcall': {
      const [name] = node.args;
      if (node.op === 'rcall' && LOOPS.includes(name)) {
        return printLoop(name, print(node.args[1]), node.args[2], outputs);
      }
      const parts = childrenOf(node).map(MACROS.includes(name) ? enclosed : operand);
      if (outputs.has(node)) {
        parts[0] = unlessNull(parts[0] as string);
      }
      if (REPLACED.has(name)) {
        return runtime(name, ...parts);
      }
      return node.op === 'call'
        ? `${name}(${parts.join()})`
        : `${parts[0]}.${name}(${parts.slice(1).join()})`;
    }
    case '!_':
    case '-_':
      return `${node.op.charAt(0)}${enclosed(node.args)}`;
    case '?:': {
      const [condition, ifTrue, ifFalse] = node.args.map(enclosed);
      return `${condition} ? ${ifTrue} : ${ifFalse}`;
    }
    case '&&':
    case '||': {
      // A long chain gets no parentheses, which the parser would have to nest.
      const [left, right] = node.args;
      if (isInLoop) {
        return `${printAbsorbed(left, node.op, outputs)} ${node.op} ${enclosed(right)}`;
      }
      return chainOf(node).map(enclosed).join(` ${node.op} `);
    }
    case 'in':
      return runtime('isIn', ...node.args.map(operand));
    case '==':
    case '!=': {
      // Lists and maps are compared at every depth, but not with a literal such as null.
      const isDeep = isInLoop && node.args.every(({ op }) => op !== 'value');
      const sides = node.args.map(isDeep ? (side) => runtime('compared', print(side)) : operand);
      return sides.join(` ${node.op} `);
    }
    case '+':
    case '-':
      return runtime(node.op === '+' ? 'add' : 'subtract', ...node.args.map(operand));
    case '<':
    case '<=':
    case '>':
    case '>=':
      return node.args.map((child) => runtime('sortKey', operand(child))).join(` ${node.op} `);
    default:
      return node.args.map(operand).join(` ${node.op} `);
  }
}

function printLoop(
  name: string,
  range: string,
  args: readonly ASTNode[],
  outputs: Outputs,
): string {
  const [variable, ...parts] = args.map((child) => rewrite(child, outputs, true));
  let body = parts.join();
  if (name === 'all' || name === 'exists') {
    // No error ends these loops, so a spent budget gives the value that does.
    body = attempt(body, name === 'exists');
  }
  return `${runtime('looped', range)}.${name}(${variable}, ${body})`;
}

/** The operands before the last in a chain inside a loop. A later one can absorb their errors. */
function printAbsorbed(node: ASTNode, operator: '&&' | '||', outputs: Outputs): string {
  if (node.op === operator) {
    return node.args.map((side) => printAbsorbed(side, operator, outputs)).join(` ${operator} `);
  }
  return `(${attempt(rewrite(node, outputs, true), operator === '||')})`;
}

/** Charges for an error in `test`, and gives `ifSpent` in its place once the budget is spent. */
function attempt(test: string, ifSpent: boolean): string {
  return `${runtime('beginAttempt')} ? ${runtime('endAttempt', test)} : ${ifSpent}`;
}

/** A character in a bytes literal stands for its UTF-8, of which cel-js would keep one byte. */
function printLiteral({ input, start, end, args }: ASTNode): string {
  const source = input.slice(start, end);
  if (!(args instanceof Uint8Array)) {
    return source;
  }
  return source.replace(/[\u0080-\uffff]+/g, (text) =>
    Array.from(new TextEncoder().encode(text), (byte) => `\\x${byte.toString(16)}`).join(''),
  );
}
