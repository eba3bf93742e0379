/**
 * Estimates an operation's cost. It reads only what the view shows, so that a refusal tells
 * nothing about hidden elements.
 */
import {
  type GraphQLObjectType,
  type GraphQLType,
  isListType,
  isObjectType,
  isWrappingType,
  type OperationDefinitionNode,
} from 'graphql';
import type { JsonObject } from '../text/json.ts';
import { USUAL_SLICING } from '../view/list-size.ts';
import type { PlanContext } from './context.ts';
import { type Page, pagesBelow, pagesOf, sizeOf } from './cost-sizes.ts';
import { argumentValues, Weights } from './cost-weights.ts';
import {
  type FieldDefinition,
  type FieldSelection,
  isIncluded,
  objectTypesOf,
  type Selection,
  type SelectionTree,
} from './selections.ts';

export type Estimate = (values: Readonly<JsonObject>) => number;

/** What a field's own arguments decide. */
interface Assessment {
  readonly weight: number;
  readonly pages: readonly Page[];
}

/** The state of one estimate. */
interface Estimation {
  readonly context: PlanContext;
  readonly values: Readonly<JsonObject>;
  readonly weights: Weights;
  /** Arguments may be large, and a fragment may be spread many times. */
  readonly assessments: Map<FieldSelection | FieldDefinition, Assessment>;
}

/** `operation` brings the directives that stand outside the selections. */
export function costEstimator(
  tree: SelectionTree,
  context: PlanContext,
  operation: OperationDefinitionNode,
): Estimate {
  const directives = [operation, ...(operation.variableDefinitions ?? [])].flatMap(
    (node) => node.directives ?? [],
  );
  return (values) => {
    const weights = new Weights(context, values);
    const estimation = { context, values, weights, assessments: new Map() };
    return weights.ofDirectives(directives) + selectionsCost(tree.selections, [], estimation);
  };
}

/**
 * An object has one type, so of the fragments on different object types only the highest counts.
 */
function selectionsCost(
  selections: readonly Selection[],
  pages: readonly Page[],
  estimation: Estimation,
): number {
  const { values, weights } = estimation;
  let common = 0;
  const byType = new Map<GraphQLObjectType, number>();
  for (const selection of selections) {
    if (!isIncluded(selection, values)) {
      continue;
    }
    if (selection.kind === 'field') {
      common += fieldCost(selection, pages, estimation);
      continue;
    }
    const { type, directives, definition } = selection;
    const cost =
      weights.ofDirectives(directives) +
      weights.ofDirectives(definition?.directives ?? []) +
      selectionsCost(selection.selections, pages, estimation);
    if (isObjectType(type)) {
      byType.set(type, (byType.get(type) ?? 0) + cost);
    } else {
      common += cost;
    }
  }
  return common + Math.max(0, ...byType.values());
}

/** A field costs its weight and its selections' cost, times its size for each level of list. */
function fieldCost(
  selection: FieldSelection,
  inherited: readonly Page[],
  estimation: Estimation,
): number {
  const { name, type } = selection.definition;
  if (name.startsWith('__')) {
    return estimation.weights.ofDirectives(selection.directives);
  }
  const assessment = assessmentOf(selection, estimation);
  const levels = listLevels(type);
  const field = { name, isList: levels > 0, own: assessment.pages, inherited };
  const each =
    assessment.weight +
    estimation.weights.ofDirectives(selection.directives) +
    selectionsCost(selection.selections, pagesBelow(field), estimation);
  const count = levels > 0 ? sizeOf(field) ** levels : 1;
  // Zero times Infinity is NaN, which would pass every limit.
  return count === 0 || each === 0 ? 0 : count * each;
}

/** Selections of one field that have no arguments share it, since an interface's takes long. */
function assessmentOf(selection: FieldSelection, estimation: Estimation): Assessment {
  const key = selection.arguments.length > 0 ? selection : selection.definition;
  const assessment = estimation.assessments.get(key) ?? assess(selection, estimation);
  estimation.assessments.set(key, assessment);
  return assessment;
}

/** Through an interface, the weight and the sizes are the highest among the implementers. */
function assess(selection: FieldSelection, { context, values, weights }: Estimation): Assessment {
  const { rules, view } = context;
  const args = argumentValues(selection.arguments, values);
  const fields = objectTypesOf(view.schema, selection.parent).flatMap((type) => {
    const field = type.getFields()[selection.definition.name];
    const coordinate = `${type.name}.${selection.definition.name}`;
    const element = rules.index.byCoordinate.get(coordinate);
    const listSize = (element && rules.costs.listSizes.get(element)) ?? USUAL_SLICING;
    return field ? [{ field, coordinate, listSize }] : [];
  });
  const ofFields = fields.map(({ field, coordinate }) => weights.ofField(coordinate, field, args));
  return {
    weight: Math.max(0, ...ofFields),
    pages: pagesOf(fields, args),
  };
}

function listLevels(type: GraphQLType): number {
  return isWrappingType(type) ? Number(isListType(type)) + listLevels(type.ofType) : 0;
}
