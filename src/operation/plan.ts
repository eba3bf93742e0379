import type { OperationTypeNode } from 'graphql';
import { analyse, type OperationAnalysis } from './analysis.ts';
import type { PlanContext } from './context.ts';
import { costEstimator, type Estimate } from './cost.ts';
import { findIncremental } from './incremental.ts';
import { measure, type Size } from './measure.ts';
import { PrivateNames } from './names.ts';
import { nullify } from './nullify.ts';
import { parseOperation } from './parse.ts';
import { rewrite } from './rewrite.ts';
import type { RuledField } from './ruled-fields.ts';
import { type EmbeddedVariable, ScalarLiterals } from './scalar-literals.ts';
import { selectionTree } from './selections.ts';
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
  /** About how many bytes it keeps alive. */
  readonly bytes: number;
}

export function planOperation(
  text: string,
  operationName: string | undefined,
  context: PlanContext,
): Plan {
  const { limits, rules, view } = context;
  const parsed = parseOperation(text, operationName, limits);
  const size = measure(parsed, limits);
  const names = new PrivateNames(text);
  const { operation, placeholders } =
    rules.policy.onHidden === 'nullify'
      ? nullify(parsed, view.schema, names.typename)
      : { operation: parsed, placeholders: new Map() };
  validateOperation(operation, context);

  const tree = selectionTree(operation, placeholders, view.schema);
  const variables = declaredVariables(operation.definition, tree.conditions, view.schema, names);
  const scalarLiterals = new ScalarLiterals(variables, names);
  const incremental = findIncremental(tree, operation.definition.operation, names, context);
  const analysis = analyse(tree, incremental, scalarLiterals, names, context);
  const template = rewrite(operation.definition, variables, scalarLiterals, analysis);
  const variants = planVariants(analysis, template);
  const cost =
    limits.cost === undefined ? undefined : costEstimator(tree, context, operation.definition);

  const keepsTree = !variants.isConstant || cost !== undefined;
  const treeBytes = keepsTree ? treeSize(analysis, size) : 0;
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
    bytes: 1000 + treeBytes + 2 * text.length + variants.documentLength * (keepsTree ? 20 : 2),
  };
}

/** A field of an interface has a part in the template for each implementer that has a rule. */
function treeSize({ tree, ruledFields }: OperationAnalysis, { tokens, fields }: Size): number {
  const copies = tree.fields.reduce((count, field) => count + ruledFields.of(field).size, 0);
  return 400 * tokens + 500 * fields + 400 * copies;
}
