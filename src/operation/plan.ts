import type { OperationTypeNode } from 'graphql';
import type { Steps } from '../steps.ts';
import { analyse } from './analysis.ts';
import type { PlanContext } from './context.ts';
import { costEstimator, type Estimate } from './cost.ts';
import { BYTES, Footprint } from './footprint.ts';
import { findIncremental } from './incremental.ts';
import { measure, type Size } from './measure.ts';
import { PrivateNames } from './names.ts';
import { nullify, type Placeholders } from './nullify.ts';
import { type Operation, parseOperation } from './parse.ts';
import { rewrite } from './rewrite.ts';
import type { RuledField } from './ruled-fields.ts';
import { type EmbeddedVariable, ScalarLiterals } from './scalar-literals.ts';
import { selectionTree } from './selections.ts';
import { countEscapes } from './text-limits.ts';
import { validateOperation } from './validate.ts';
import { declaredVariables, type Variable } from './variables.ts';
import { planVariants, type Variants } from './variants.ts';

/** A document that is checked against one view, with all that needs no variables and no claims. */
export interface Plan {
  readonly context: PlanContext;
  readonly kind: OperationTypeNode;
  readonly name: string | undefined;
  readonly size: Size;
  readonly variables: readonly Variable[];
  readonly embeddedVariables: readonly EmbeddedVariable[];
  readonly ruledFields: readonly RuledField[];
  readonly variants: Variants;
  /** Whether `onHidden: nullify` replaced a part of it. */
  readonly isNullified: boolean;
  /** Whether the document gives a value to an input of a custom scalar's type. */
  readonly hasCustomScalar: boolean;
  /** Present when the context has a cost limit. */
  readonly cost: Estimate | undefined;
  /** The most bytes that it keeps alive when it is new. */
  readonly bytes: number;
  /** The same as it grows, and without the document's text. */
  readonly footprint: Footprint;
}

export function* planOperation(
  text: string,
  operationName: string | undefined,
  context: PlanContext,
): Steps<Plan> {
  const { limits, rules, view } = context;
  const parsed = parseOperation(text, operationName, limits);
  yield;
  const size = measure(parsed, limits);
  const names = new PrivateNames(text);
  yield;
  const { operation, placeholders } =
    rules.policy.onHidden === 'nullify'
      ? nullify(parsed, view.schema, names.typename)
      : { operation: parsed, placeholders: NO_PLACEHOLDERS };
  yield;
  yield* validateOperation(operation, context);

  const tree = selectionTree(operation, placeholders, view.schema);
  const variables = declaredVariables(operation.definition, tree.conditions, view.schema, names);
  const scalarLiterals = new ScalarLiterals(variables, names);
  const incremental = findIncremental(tree, operation.definition.operation, names, context);
  yield;
  const footprint = new Footprint();
  const analysis = analyse(tree, incremental, scalarLiterals, names, footprint, context);
  yield;
  const template = rewrite(operation.definition, variables, scalarLiterals, analysis);
  yield;
  const variants = planVariants(analysis, template);
  const cost =
    limits.cost === undefined ? undefined : costEstimator(tree, context, operation.definition);

  const keepsTree = !variants.isConstant || cost !== undefined;
  footprint.add(BYTES.plan + BYTES.character * variants.documentLength);
  footprint.add(keepsTree ? treeBytes(text, size, variants) : variableBytes(parsed, size));
  return {
    context,
    kind: parsed.definition.operation,
    name: parsed.definition.name?.value,
    size,
    variables,
    embeddedVariables: scalarLiterals.embedded,
    ruledFields: analysis.ruledFields.all,
    variants,
    isNullified: placeholders.size > 0,
    hasCustomScalar: scalarLiterals.hasAny,
    cost,
    bytes: footprint.bytes + BYTES.character * text.length,
    footprint,
  };
}

const NO_PLACEHOLDERS: Placeholders = new Map();

/** A literal may be kept as its value, in the template, and twice to find equal arguments. */
function treeBytes(text: string, { tokens }: Size, { documentLength }: Variants): number {
  const characters = 2 * text.length + 4 * documentLength;
  const nodes = BYTES.token * tokens + BYTES.escape * countEscapes(text);
  return BYTES.tree + nodes + BYTES.character * characters;
}

/** A default is kept as its value and as text, and a custom scalar's as its nodes too. */
function variableBytes({ definition }: Operation, { tokens }: Size): number {
  const nodes = definition.variableDefinitions ?? [];
  const length = (nodes.at(-1)?.loc?.end ?? 0) - (nodes[0]?.loc?.start ?? 0);
  const isPlain = nodes.every(
    ({ defaultValue, directives }) => !defaultValue && !directives?.length,
  );
  if (isPlain) {
    return BYTES.token * nodes.length + BYTES.mapEntry * length;
  }
  return BYTES.token * Math.min(tokens, length) + BYTES.printedCharacter * length;
}
