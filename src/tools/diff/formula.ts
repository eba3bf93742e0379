/**
 * Compares conditions by their syntax trees. In CEL, `a && b` is true when both are, and `a || b`
 * when either is, whatever errors the other has. All else is compared as a whole.
 */
import type { ASTNode } from '@marcbachmann/cel-js';
import { childrenOf } from '../../policy/cel/syntax.ts';
import type { Condition } from '../../policy/condition.ts';
import type { Requirement } from '../../policy/requirement.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import type { BoundFetch } from '../../view/conditions/fetch.ts';
import { alternativesOf, termsOf } from '../terms.ts';

export interface Formula {
  /** Equal for formulas that differ only in how they are written. */
  readonly key: string;
  readonly op: '&&' | '||' | 'term';
  readonly parts: readonly Formula[];
}

/** A rule lets a caller through who is `exempt`, or for whom the `rest` is true. */
export interface Meaning {
  /** Its `unless`, and each `|| "name" in roles` at the top of its condition. */
  readonly exempt: Requirement;
  readonly rest: Formula;
  /** The condition with those terms. */
  readonly whole: Formula;
}

const ALWAYS = joined('&&', []);
const NEVER = joined('||', []);

const meanings = new WeakMap<BoundCondition, Meaning>();

export function meaningOf(condition: BoundCondition): Meaning {
  const meaning = meanings.get(condition) ?? readMeaning(condition);
  meanings.set(condition, meaning);
  return meaning;
}

function readMeaning({ syntax, mistake, unless, fetch }: BoundCondition): Meaning {
  if (mistake) {
    return { exempt: unless, rest: NEVER, whole: NEVER };
  }
  const fetched = fetchKey(fetch);
  const { roles, others } = alternativesOf(syntax);
  const parts = others.map((node) => formulaAt(node, fetched));
  return {
    exempt: [unless, ...roles],
    rest: joined('||', parts),
    whole: formulaAt(syntax, fetched),
  };
}

/** For a role's `when`. */
export function formulaOf({ syntax, mistake }: Condition): Formula {
  return mistake ? NEVER : formulaAt(syntax, '');
}

export function allOf(parts: readonly Formula[]): Formula {
  return joined('&&', parts);
}

/** True only when `conclusion` is sure to be true wherever `premise` is. */
export function implies(premise: Formula, conclusion: Formula): boolean {
  const known = new Map<Formula, Map<Formula, boolean>>();

  function follows(from: Formula, to: Formula): boolean {
    const answers = known.get(from) ?? new Map<Formula, boolean>();
    known.set(from, answers);
    const answer = answers.get(to) ?? prove(from, to);
    answers.set(to, answer);
    return answer;
  }

  function prove(from: Formula, to: Formula): boolean {
    if (from.key === to.key) {
      return true;
    }
    if (from.op === '||') {
      return from.parts.every((part) => follows(part, to));
    }
    if (to.op === '&&') {
      return to.parts.every((part) => follows(from, part));
    }
    return (
      from.parts.some((part) => follows(part, to)) || to.parts.some((part) => follows(from, part))
    );
  }

  return follows(premise, conclusion);
}

function fetchKey(fetch: BoundFetch | undefined): string {
  const sources = fetch?.variables.map(({ path }) => path.map(({ name }) => name));
  return JSON.stringify([fetch?.text, sources]);
}

/** `fetched` stands for that variable, so that a term changes with the fetch that it reads. */
function formulaAt(node: ASTNode, fetched: string): Formula {
  if (node.op === '&&' || node.op === '||') {
    const parts = termsOf(node, node.op).map((term) => formulaAt(term, fetched));
    return joined(node.op, parts);
  }
  if (node.op === 'value' && typeof node.args === 'boolean') {
    return node.args ? ALWAYS : NEVER;
  }
  return { key: keyOf(node, fetched), op: 'term', parts: [] };
}

function joined(op: '&&' | '||', parts: readonly Formula[]): Formula {
  const [first, second] = parts;
  if (first && !second) {
    return first;
  }
  return { key: `${op}(${parts.map(({ key }) => key).sort()})`, op, parts };
}

function keyOf(node: ASTNode, fetched: string): string {
  if (node.op === 'value') {
    return literalKey(node);
  }
  if (node.op === 'id') {
    return node.args === 'fetched' ? `fetched${fetched}` : node.args;
  }
  const isChain = node.op === '&&' || node.op === '||';
  const children = isChain ? termsOf(node, node.op) : childrenOf(node);
  const keys = children.map((child) => keyOf(child, fetched));
  const isUnordered = isChain || node.op === '==' || node.op === '!=';
  return `${node.op}${nameIn(node)}(${isUnordered ? keys.sort() : keys})`;
}

/** Text is compared by its value, and any other literal as it is written: 1 is not 1.0. */
function literalKey({ args, input, start, end }: ASTNode): string {
  return typeof args === 'string' ? JSON.stringify(args) : input.slice(start, end);
}

function nameIn(node: ASTNode): string {
  if (node.op === '.' || node.op === '.?') {
    return node.args[1];
  }
  return node.op === 'call' || node.op === 'rcall' ? ` ${node.args[0]}` : '';
}
