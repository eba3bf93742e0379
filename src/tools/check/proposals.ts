/** Writes the lines that findings offer for pasting into a policy. */
import type { ASTNode } from '@marcbachmann/cel-js';
import { Document, isScalar, Scalar, visit } from 'yaml';
import { childrenOf, nodesOf } from '../../policy/cel/syntax.ts';
import type { Preset } from '../../policy/policy.ts';
import type { Requirement } from '../../policy/requirement.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import type { Read } from '../../view/conditions/values.ts';
import type { Element } from '../../view/elements.ts';
import { typeNameOf } from '../../view/mirrors/shapes.ts';
import { alternativesOf, isVariable } from '../terms.ts';
import { type FieldPath, idOf, likelyOwner, namesOn, pathNamed } from './owners.ts';
import type { Protection } from './protections.ts';

/** An input that a guard or a preset ties to a claim. */
interface Tie {
  readonly names: readonly string[];
  /** As CEL. */
  readonly claim: string;
}

const STRING_OR_GAP = /("(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*')|(?:\s|\/\/.*)+/g;
const IDENTIFIER = /^[A-Za-z_]\w*$/;
/** CEL cannot select these after a dot. */
const KEYWORDS = ['in', 'true', 'false', 'null'];

/** A rule that gives the objects which any of the protected fields gives. */
export function proposedObjectRule(type: Element, protections: readonly Protection[]): string {
  const unless = anyOf(protections.flatMap(exemptionsOf));
  const ties = protections.map(tiesOf);
  const conditions = ties.flatMap((ofField) => conditionFor(type, ofField) ?? []);
  if (conditions.length > 0) {
    return ruleLine(type.name, { when: [...new Set(conditions)].join(' || '), unless });
  }
  const claim = ties.flat()[0]?.claim ?? 'claims.sub';
  const owner = likelyOwner(type);
  if (owner) {
    return ruleLine(type.name, { when: comparison(owner, claim), unless });
  }
  const id = idOf(type);
  const when = id ? `self.${id.name} in claims.ids` : 'has(claims.sub)';
  return `${ruleLine(type.name, { when, unless })} # The schema shows no owner, so write your own condition.`;
}

export interface Lookup {
  /** A field of Query that gives the object. */
  readonly field: Element;
  readonly argument: Element;
  /** Where the mutation takes that argument's value. */
  readonly source: readonly string[];
}

/** A guard that fetches the object, and holds it to its rule. */
export function proposedGuard(
  mutation: Element,
  { field, argument, source }: Lookup,
  rule: BoundCondition,
): string {
  const isNested = source.length > 1;
  const variable = isNested ? argument.name : source.join();
  return ruleLine(mutation.coordinate, {
    fetch: `{ ${field.name}(${argument.name}: $${variable}) ${selectionOf(rule.reads ?? [])} }`,
    variables: isNested ? { [variable]: source.join('.') } : undefined,
    when: replacingSelf(rule.syntax, `fetched${select([field.name])}`),
    unless: anyOf([rule.unless]),
  });
}

function selectionOf(reads: readonly Read[]): string {
  const fields = reads.map(({ key, kind, children }) =>
    kind === 'object' ? `${key} ${selectionOf(children)}` : key,
  );
  return `{ ${fields.join(' ') || '__typename'} }`;
}

/** The condition on one line, without its comments. */
function replacingSelf(syntax: ASTNode, replacement: string): string {
  const uses = nodesOf(syntax).filter((node) => isVariable(node, 'self'));
  let text = syntax.input;
  for (const { start, end } of uses.toSorted((a, b) => b.start - a.start)) {
    text = text.slice(0, start) + replacement + text.slice(end);
  }
  return text.replace(STRING_OR_GAP, (_, string: string | undefined) => string ?? ' ').trim();
}

function conditionFor(type: Element, ties: readonly Tie[]): string | undefined {
  const terms = ties.flatMap(({ names, claim }) => {
    const path = pathNamed(type, names);
    return path ? [comparison(path, claim)] : [];
  });
  return [...new Set(terms)].join(' && ') || undefined;
}

/** Text never equals a number, and a claim may be either. */
function comparison(path: FieldPath, claim: string): string {
  const value = `self${select(namesOn(path))}`;
  const isNumber = /int|long|numeric|serial/i.test(typeNameOf(path.at(-1) as Element));
  return isNumber ? `string(${value}) == string(${claim})` : `${value} == ${claim}`;
}

function tiesOf({ guards, presets }: Protection): Tie[] {
  return [
    ...guards.flatMap(({ syntax }) => nodesOf(syntax).flatMap(tiesAt)),
    ...presets.flatMap(({ input, preset: { claim, path } }) =>
      claim === undefined ? [] : [{ names: [input.name, ...path], claim: claimText(claim) }],
    ),
  ];
}

/** Reads `args.a.b == claims.c`, either way round. */
function tiesAt(node: ASTNode): Tie[] {
  const sides = node.op === '==' ? childrenOf(node).map(selectionsIn) : [];
  const [, ...names] = sides.find(([start]) => start === 'args') ?? [];
  const [, ...keys] = sides.find(([start]) => start === 'claims') ?? [];
  return names.length > 0 && keys.length > 0 ? [{ names, claim: claimText(keys) }] : [];
}

/** `a.b.c` and `string(a.b.c)` give a, b and c. */
function selectionsIn(node: ASTNode): string[] {
  if (node.op === '.') {
    return [...selectionsIn(node.args[0]), node.args[1]];
  }
  const [converted] =
    node.op === 'call' && ['string', 'int'].includes(node.args[0]) ? node.args[1] : [];
  if (converted) {
    return selectionsIn(converted);
  }
  return [node.op === 'id' ? node.args : ''];
}

/** A claim whose name is a URL is one key, though it has dots. */
function claimText(claim: NonNullable<Preset['claim']>): string {
  if (typeof claim !== 'string') {
    return `claims${select(claim)}`;
  }
  return `claims${select(claim.includes('/') ? [claim] : claim.split('.'))}`;
}

function select(keys: readonly string[]): string {
  const isPlain = (key: string): boolean => IDENTIFIER.test(key) && !KEYWORDS.includes(key);
  return keys.map((key) => (isPlain(key) ? `.${key}` : `[${JSON.stringify(key)}]`)).join('');
}

function exemptionsOf({ guards, presets }: Protection): Requirement[] {
  return [
    ...guards.flatMap(({ unless, syntax }) => [unless, ...alternativesOf(syntax).roles]),
    ...presets.flatMap(({ preset }) => (preset.claim === undefined ? [] : [preset.unless])),
  ];
}

/** Undefined for nobody. */
function anyOf(requirements: readonly Requirement[]): Requirement | undefined {
  const choicesIn = (requirement: Requirement): Requirement[] =>
    Array.isArray(requirement) ? requirement.flatMap(choicesIn) : [requirement];
  const byText = new Map(choicesIn(requirements).map((each) => [JSON.stringify(each), each]));
  const choices = [...byText.values()];
  return choices.length > 1 ? choices : choices[0];
}

function ruleLine(key: string, entry: Readonly<Record<string, unknown>>): string {
  const document = new Document(entry, { flow: true, aliasDuplicateObjects: false });
  visit(document, {
    Pair(_, { key: name, value }) {
      if (isScalar(name) && isScalar(value) && (name.value === 'when' || name.value === 'fetch')) {
        value.type = Scalar.QUOTE_SINGLE;
      }
    },
  });
  return `${key}: ${document.toString({ lineWidth: 0 }).trim()}`;
}
