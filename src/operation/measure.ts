import {
  type ArgumentNode,
  type DirectiveNode,
  Kind,
  type SelectionSetNode,
  type TypeNode,
  type ValueNode,
} from 'graphql';
import type { Limits } from '../policy/limits.ts';
import { limitExceeded } from '../refusal.ts';
import type { Operation } from './parse.ts';

/** The sizes that add up over the entries of a batch. */
export interface Size {
  readonly tokens: number;
  readonly fields: number;
  readonly aliases: number;
}

/**
 * A selection set with its fragments inlined. `nesting` counts fragments as levels too, and
 * `spreads` counts them.
 */
interface Tally {
  depth: number;
  nesting: number;
  fields: number;
  aliases: number;
  spreads: number;
  introspectionDepth: number;
  introspectionFields: number;
}

/** Fits the standard introspection query at the greatest `typeDepth` that graphql-js offers. */
const INTROSPECTION = { introspectionDepth: 128, introspectionFields: 5000 } as const;

/** Every later step recurses, so this holds whatever `depth` is. */
const NESTING = 400;

const empty = (): Tally => ({
  depth: 0,
  nesting: 0,
  fields: 0,
  aliases: 0,
  spreads: 0,
  introspectionDepth: 0,
  introspectionFields: 0,
});

/** Checks the size limits in linear time, on a document that is not validated yet. */
export function measure({ document, definition, fragments }: Operation, limits: Limits): Size {
  const tallies = new Map<string, Tally>();

  const checkDepth = (node: ValueNode | TypeNode | undefined, depth: number): void => {
    if (node?.kind === Kind.NON_NULL_TYPE) {
      checkDepth(node.type, depth);
    }
    if (node?.kind !== Kind.LIST && node?.kind !== Kind.OBJECT && node?.kind !== Kind.LIST_TYPE) {
      return;
    }
    if (depth >= limits.inputDepth) {
      throw limitExceeded('inputDepth', limits.inputDepth);
    }
    if (node.kind === Kind.LIST_TYPE) {
      checkDepth(node.type, depth + 1);
    } else if (node.kind === Kind.LIST) {
      for (const item of node.values) {
        checkDepth(item, depth + 1);
      }
    } else {
      for (const { value } of node.fields) {
        checkDepth(value, depth + 1);
      }
    }
  };
  const checkInputs = (node: {
    arguments?: readonly ArgumentNode[];
    directives?: readonly DirectiveNode[];
  }): void => {
    for (const { value } of node.arguments ?? []) {
      checkDepth(value, 0);
    }
    for (const directive of node.directives ?? []) {
      checkInputs(directive);
    }
  };

  const tallyFragment = (name: string, level: number): Tally => {
    const fragment = fragments.get(name);
    if (fragment && !tallies.has(name)) {
      // A fragment that spreads itself finds this. Validation then refuses the cycle.
      tallies.set(name, empty());
      checkInputs(fragment);
      tallies.set(name, tally(fragment.selectionSet, level));
    }
    return tallies.get(name) ?? empty();
  };

  const tally = (set: SelectionSetNode | undefined, level: number): Tally => {
    const sum = empty();
    if (level > NESTING) {
      throw limits.depth < NESTING
        ? limitExceeded('depth', limits.depth)
        : limitExceeded('depth', NESTING);
    }
    for (const node of set?.selections ?? []) {
      checkInputs(node);
      const inner =
        node.kind === Kind.FRAGMENT_SPREAD
          ? tallyFragment(node.name.value, level + 1)
          : tally(node.selectionSet, level + 1);
      const own = node.kind === Kind.FIELD ? 1 : 0;
      sum.nesting = Math.max(sum.nesting, inner.nesting + 1);
      sum.spreads += inner.spreads + 1 - own;
      sum.introspectionFields += inner.introspectionFields;
      sum.introspectionDepth = Math.max(sum.introspectionDepth, inner.introspectionDepth);
      if (
        node.kind === Kind.FIELD &&
        (node.name.value === '__schema' || node.name.value === '__type')
      ) {
        sum.introspectionFields += inner.fields + 1;
        sum.introspectionDepth = Math.max(sum.introspectionDepth, inner.depth + 1);
      } else {
        sum.depth = Math.max(sum.depth, inner.depth + own);
        sum.fields += inner.fields + own;
        sum.aliases += inner.aliases + (node.kind === Kind.FIELD && node.alias ? 1 : 0);
      }
    }
    return sum;
  };

  checkInputs(definition);
  for (const variable of definition.variableDefinitions ?? []) {
    checkInputs(variable);
    checkDepth(variable.type, 0);
    checkDepth(variable.defaultValue, 0);
  }
  const total = tally(definition.selectionSet, 0);
  if (total.nesting > NESTING) {
    throw limitExceeded('depth', Math.min(limits.depth, NESTING));
  }
  for (const name of ['depth', 'aliases', 'fields'] as const) {
    if (total[name] > limits[name]) {
      throw limitExceeded(name, limits[name]);
    }
  }
  for (const name of ['introspectionDepth', 'introspectionFields'] as const) {
    if (total[name] > INTROSPECTION[name]) {
      throw limitExceeded(name, INTROSPECTION[name]);
    }
  }
  // Fragments that only spread fragments are work too.
  if (total.spreads > 2 * limits.fields + INTROSPECTION.introspectionFields) {
    throw limitExceeded('fields', limits.fields);
  }
  return { tokens: document.tokenCount ?? 0, fields: total.fields, aliases: total.aliases };
}
