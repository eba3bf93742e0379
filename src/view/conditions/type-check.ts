/** Follows the values that have types in the schema through a condition, and judges each use. */
import type { ASTNode } from '@marcbachmann/cel-js';
import { keyOf } from '../../policy/cel/collections.ts';
import { childrenOf, LOOPS, stringOf } from '../../policy/cel/syntax.ts';
import { describeForm, type Form, isFromSchema, literalForm, UNKNOWN } from './forms.ts';
import { commonType, inequality, type Misfit, resultOf, sampleOf, TYPES_MEND } from './misfits.ts';

/** The verdict on one use of such a value. */
export interface Verdict {
  /** The same for this use on every field. */
  readonly key: string;
  readonly node: ASTNode;
  /** Absent when the use fits. */
  readonly misfit: Misfit | undefined;
}

type Forms = readonly Form[];
type Call = Extract<ASTNode, { op: 'rcall' }>;

interface Scope {
  readonly variables: ReadonlyMap<string, Forms>;
  readonly verdicts: Verdict[];
}

const BOOL: Forms = [{ type: 'bool' }];
const ROLES: Forms = [{ type: 'list', items: [{ type: 'string' }] }];
/** A ternary or a concatenation can double the forms of a bound variable again and again. */
const MAX_FORMS = 2000;
const LIST_MEND = 'For the items of a list, use all or exists.';

export function typeCheck(syntax: ASTNode, typed: Readonly<Record<string, Form>>): Verdict[] {
  const variables = new Map<string, Forms>([['roles', ROLES]]);
  for (const [name, form] of Object.entries(typed)) {
    variables.set(name, [form]);
  }
  const scope: Scope = { variables, verdicts: [] };
  expectBool(syntax, scope);
  return scope.verdicts;
}

function formsOf(node: ASTNode, scope: Scope): Forms {
  switch (node.op) {
    case 'value':
      return [literalForm(node)];
    case 'id':
      return scope.variables.get(node.args) ?? UNKNOWN;
    // An optional value is taken for the value that it holds.
    case '.':
    case '.?':
      return select(node, formsOf(node.args[0], scope), node.args[1], scope);
    case '[]':
    case '[?]':
      return index(node, node.args, scope);
    case 'list':
      return [{ type: 'list', items: union(node.args.map((item) => formsOf(item, scope))) }];
    case 'map':
      return [mapForm(node.args, scope)];
    case '?:':
      expectBool(node.args[0], scope);
      return union([formsOf(node.args[1], scope), formsOf(node.args[2], scope)]);
    case '&&':
    case '||':
    case '!_':
      for (const child of childrenOf(node)) {
        expectBool(child, scope);
      }
      return BOOL;
    case '==':
    case '!=':
      compare(node, formsOf(node.args[0], scope), formsOf(node.args[1], scope), scope);
      return BOOL;
    case 'in':
      compare(node, formsOf(node.args[0], scope), itemsOf(node.args[1], scope), scope);
      return BOOL;
    case 'rcall':
      return macro(node, scope) ?? operate(node, scope);
    default:
      return operate(node, scope);
  }
}

function union(groups: readonly Forms[]): Forms {
  const forms = [...new Set(groups.flat())];
  return forms.length > MAX_FORMS ? UNKNOWN : forms;
}

function judge(node: ASTNode, aspect: string, misfit: Misfit | undefined, scope: Scope): void {
  scope.verdicts.push({ key: `${node.op} ${node.start} ${node.end} ${aspect}`, node, misfit });
}

/** Judges whether some form of an argument can be used in a certain way. */
function expect(
  node: ASTNode,
  forms: Forms,
  types: readonly string[],
  role: string,
  scope: Scope,
): void {
  const argument = forms.find(isFromSchema);
  if (!argument) {
    return;
  }
  const fits = forms.some(({ type }) => type === 'dyn' || types.includes(type));
  const cause = `${describeForm(argument)} is not ${role}`;
  const mend = argument.type === 'list' ? LIST_MEND : TYPES_MEND;
  judge(node, role, fits ? undefined : { kind: 'operand', cause, mend }, scope);
}

function expectBool(node: ASTNode, scope: Scope): void {
  expect(node, formsOf(node, scope), ['bool'], 'true or false', scope);
}

function select(node: ASTNode, targets: Forms, name: string, scope: Scope): Forms {
  const role = `an input object with a field "${name}"`;
  const list = targets.find((target) => itemsHave(target, name));
  if (list && !targets.some(({ type }) => type === 'map')) {
    // `has` and `.?` find nothing on a list, whatever its items hold.
    const cause = `${describeForm(list)} is not ${role}`;
    judge(node, role, { kind: 'never-found', cause, mend: LIST_MEND }, scope);
  } else {
    expect(node, targets, ['map'], role, scope);
  }
  const found = union(targets.map((target) => membersOf(target, name)));
  const choices = targets.find(({ member }) => member)?.items?.[0]?.choices;
  if (choices) {
    judge(node, name, found.length > 0 ? undefined : { kind: 'name', name, choices }, scope);
  }
  return found.length > 0 ? found : UNKNOWN;
}

/** Whether this is a list, at any depth, of input objects with that field. */
function itemsHave({ type, items = [] }: Form, name: string): boolean {
  return type === 'list' && items.some((item) => item.member?.(name) || itemsHave(item, name));
}

/** A default such as `{}` or null has no members, so it does not hide a misspelt name. */
function membersOf({ member, entries, items = [], literal }: Form, name: string): Forms {
  if (member) {
    return [member(name) ?? []].flat();
  }
  const hasKnownKeys = entries ? items.every((key) => key.literal) : literal !== undefined;
  return entries?.get(name) ?? (hasKnownKeys ? [] : UNKNOWN);
}

function index(node: ASTNode, [target, key]: readonly [ASTNode, ASTNode], scope: Scope): Forms {
  const [targets, keys] = [formsOf(target, scope), formsOf(key, scope)];
  const names = keys.flatMap(({ literal }) => stringOf(literal) ?? []);
  if (names.length > 0 && names.length === keys.length) {
    return union(names.map((name) => select(node, targets, name, scope)));
  }
  const type = commonType(targets);
  if (type === 'list') {
    expect(node, keys, ['int', 'uint', 'double'], 'a position in a list', scope);
    return union(targets.map(({ items }) => items ?? UNKNOWN));
  }
  expect(node, targets, ['map', 'list'], 'a list or an input object', scope);
  if (type === 'map') {
    compare(node, keys, union(targets.map(({ items }) => items ?? UNKNOWN)), scope);
  }
  return UNKNOWN;
}

function mapForm(pairs: readonly (readonly [ASTNode, ASTNode])[], scope: Scope): Form {
  const entries = new Map<string, Forms>();
  for (const [key, value] of pairs) {
    const [name, forms] = [stringOf(key), formsOf(value, scope)];
    if (name !== undefined) {
      entries.set(name, forms);
    }
  }
  return { type: 'map', entries, items: union(pairs.map(([key]) => formsOf(key, scope))) };
}

/** The items of a list or the keys of a map, which `in` and the loops go through. */
function itemsOf(node: ASTNode, scope: Scope): Forms {
  const forms = formsOf(node, scope);
  expect(node, forms, ['list', 'map'], 'a list or an input object', scope);
  return union(forms.map(({ items }) => items ?? UNKNOWN));
}

/** Each form on the other side must be able to equal some form on the side of the arguments. */
function compare(node: ASTNode, left: Forms, right: Forms, scope: Scope): void {
  const [given, others] = left.some(isFromSchema) ? [left, right] : [right, left];
  if (!given.some(isFromSchema)) {
    return;
  }
  const misfitOf = (candidates: Forms): Misfit | undefined => {
    const misfits = given.flatMap((form) =>
      candidates
        .filter((other) => !areOtherLiterals(form, other))
        .map((other) => inequality(form, other)),
    );
    return misfits.every(Boolean) ? misfits[0] : undefined;
  };
  if (others.some(isFromSchema)) {
    judge(node, 'equality', misfitOf(others), scope);
    return;
  }
  for (const [position, other] of others.entries()) {
    judge(node, `equality ${position}`, misfitOf([other]), scope);
  }
}

/** In `args.?status.orValue("OPEN") != "HOLD"`, the default does not make "HOLD" possible. */
function areOtherLiterals({ literal: a }: Form, { literal: b }: Form): boolean {
  if (!a || !b) {
    return false;
  }
  return a.args instanceof Uint8Array
    ? String(a.args) !== String(b.args)
    : keyOf(a.args) !== keyOf(b.args);
}

/** The forms of a macro or of a method of optional values. Any other method gives `undefined`. */
function macro({ args: [name, receiver, args] }: Call, scope: Scope): Forms | undefined {
  const [first, ...rest] = args;
  const last = args.at(-1);
  const binding = (forms: Forms): Scope => ({
    ...scope,
    variables: new Map(scope.variables).set(String(first?.args), forms),
  });
  if (LOOPS.includes(name) && last) {
    const items = itemsOf(receiver, scope);
    const inner = binding(items);
    for (const predicate of name === 'map' ? rest.slice(0, -1) : rest) {
      expectBool(predicate, inner);
    }
    if (name === 'map') {
      return [{ type: 'list', items: formsOf(last, inner) }];
    }
    return name === 'filter' ? [{ type: 'list', items }] : BOOL;
  }
  if (name === 'bind' && rest[0] && last) {
    return formsOf(last, binding(formsOf(rest[0], scope)));
  }
  if (['or', 'orValue', 'value', 'hasValue'].includes(name)) {
    const forms = union([receiver, ...args].map((part) => formsOf(part, scope)));
    return name === 'hasValue' ? BOOL : forms;
  }
  return undefined;
}

/** A function or an operator, which cel-js's own checker judges by the types of its operands. */
function operate(node: ASTNode, scope: Scope): Forms {
  const operands = childrenOf(node).map((child) => formsOf(child, scope));
  if (node.op === 'call' && node.args[0] === 'has') {
    return BOOL;
  }
  if (node.op === '+' && commonType(operands.flat()) === 'list') {
    return [{ type: 'list', items: union(operands.flat().map(({ items }) => items ?? UNKNOWN)) }];
  }
  const result = resultOf(withOperands(node, operands.map(sampleOf)));
  if (!operands.flat().some(isFromSchema)) {
    return result ? [result] : UNKNOWN;
  }
  const source = node.input.slice(node.start, node.end);
  const name = node.op === 'call' || node.op === 'rcall' ? node.args[0] : node.op.replace('_', '');
  const taken = operands.flatMap((forms) => forms.slice(0, 1).map(describeForm)).join(' and ');
  const misfit: Misfit = {
    kind: 'operand',
    cause: `${name} cannot take ${taken}`,
    mend: TYPES_MEND,
  };
  judge(node, 'operands', result ? undefined : misfit, scope);
  return result ? [{ ...result, label: `${source} (${result.type})` }] : UNKNOWN;
}

function withOperands(node: ASTNode, samples: readonly string[]): string {
  const [first, ...rest] = samples;
  switch (node.op) {
    case 'call':
      return `${node.args[0]}(${samples.join()})`;
    case 'rcall':
      return `(${first}).${node.args[0]}(${rest.join()})`;
    case '-_':
      return `-${first}`;
    default:
      return samples.join(` ${node.op} `);
  }
}
