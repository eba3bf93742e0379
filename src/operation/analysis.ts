/** Works out where a valid operation needs more than forwarding. */
import {
  type GraphQLObjectType,
  getNamedType,
  isAbstractType,
  isObjectType,
  isScalarType,
} from 'graphql';
import { Refusal } from '../refusal.ts';
import type { PlanContext } from './context.ts';
import { locationsOf } from './errors.ts';
import { expansionBudget } from './expansion.ts';
import type { Footprint } from './footprint.ts';
import type { Incremental } from './incremental.ts';
import type { PrivateNames } from './names.ts';
import { PrivateFields } from './private-fields.ts';
import { type ResponseKeys, responseKeys } from './response-keys.ts';
import { findRuledFields, type RuledField, type RuledFields } from './ruled-fields.ts';
import type { ScalarLiterals } from './scalar-literals.ts';
import { covers, type FieldSelection, fieldsIn, type SelectionTree } from './selections.ts';

export interface OperationAnalysis {
  readonly tree: SelectionTree;
  readonly context: PlanContext;
  readonly names: PrivateNames;
  readonly footprint: Footprint;
  readonly keys: ResponseKeys;
  readonly ruledFields: RuledFields;
  readonly privateFields: PrivateFields;
  /** Absent unless its response may come in parts. */
  readonly incremental: Incremental | undefined;
  /** The fields that scrim answers itself. They stand at the top level alone. */
  readonly local: ReadonlySet<FieldSelection>;
  /** The fields whose values need no check and no edit at any depth, as long as no rule fails. */
  readonly unchecked: ReadonlySet<FieldSelection>;
  /** The fields that have a preset or a guard, or hold one that has. */
  readonly withRules: ReadonlySet<FieldSelection>;
  /** The fields that give objects under a rule or have a guard on `self`, or hold one that does. */
  readonly withChecks: ReadonlySet<FieldSelection>;
}

export function analyse(
  tree: SelectionTree,
  incremental: Incremental | undefined,
  scalarLiterals: ScalarLiterals,
  names: PrivateNames,
  footprint: Footprint,
  context: PlanContext,
): OperationAnalysis {
  const ruledFields = findRuledFields(tree.fields, scalarLiterals, names, footprint, context);
  const keys = responseKeys(tree.fields, ruledFields, names, expansionBudget(context.limits));
  const local = new Set(tree.fields.filter((field) => isLocal(field, context)));
  const unchecked = new Set<FieldSelection>();
  const withRules = new Set<FieldSelection>();
  const withChecks = new Set<FieldSelection>();
  const privateFields = new PrivateFields(names, footprint, context);

  function hasCheck(field: FieldSelection): boolean {
    const ruled = ruledFields.of(field);
    if (ruled.size > 0 && someReadsSelf(ruled)) {
      return true;
    }
    const isComposite = field.selections.length > 0 && context.rules.objects.size > 0;
    return (
      isComposite && privateFields.ruledTypesOf(getNamedType(field.definition.type).name).length > 0
    );
  }

  // This lists what is known to be harmless, so that whatever it does not know of is filtered.
  function needsNoCheck(field: FieldSelection): boolean {
    const type = getNamedType(field.definition.type);
    const isForwardedAsItIs = !local.has(field) && !field.placeholder && !keys.isChanged(field);
    // The parts of a response are put together by the types of its objects, even in audit mode.
    const passesAnyValue = !context.isEnforced && !incremental;
    return isForwardedAsItIs && (isScalarType(type) || isObjectType(type) || passesAnyValue);
  }

  for (const field of tree.fields) {
    const beneath = field.selections.length > 0 ? fieldsIn(field.selections) : [];
    if (
      hasCheck(field) ||
      (withChecks.size > 0 && beneath.some((inner) => withChecks.has(inner)))
    ) {
      withChecks.add(field);
    } else if (needsNoCheck(field) && beneath.every((inner) => unchecked.has(inner))) {
      unchecked.add(field);
    }
    if (ruledFields.of(field).size > 0 || beneath.some((inner) => withRules.has(inner))) {
      withRules.add(field);
    }
    refuseNested(beneath.find((inner) => local.has(inner)));
  }
  if (tree.root !== context.view.schema.getQueryType()) {
    refuseNested([...local][0]);
  }
  if (!context.mayIntrospect && [...local].some(({ definition }) => definition.name !== '_empty')) {
    throw new Refusal('FORBIDDEN', 'Introspection is not allowed.');
  }
  return {
    tree,
    context,
    names,
    footprint,
    keys,
    ruledFields,
    privateFields,
    incremental,
    local,
    unchecked,
    withRules,
    withChecks,
  };
}

function someReadsSelf(byType: ReadonlyMap<unknown, RuledField>): boolean {
  for (const { guards } of byType.values()) {
    if (guards.some(({ reads }) => reads)) {
      return true;
    }
  }
  return false;
}

function isLocal({ definition, parent }: FieldSelection, context: PlanContext): boolean {
  const { schema, hasEmptyQuery } = context.view;
  const { name } = definition;
  const isLocalName =
    name === '__schema' ||
    name === '__type' ||
    (name === '_service' && context.isEnforced) ||
    (name === '_empty' && hasEmptyQuery);
  return isLocalName && covers(schema, parent, schema.getQueryType() as GraphQLObjectType);
}

function refuseNested(local: FieldSelection | undefined): void {
  if (local) {
    const { definition } = local;
    const locations = locationsOf([local]);
    const message = `The field "${definition.name}" can be selected only at the top level of a query.`;
    throw new Refusal('GRAPHQL_VALIDATION_FAILED', [{ message, locations }]);
  }
}

/** Whether the field's interface or union has a possible type that the view lacks. */
export function hasHiddenTypes(field: FieldSelection, { view, rules }: PlanContext): boolean {
  const type = getNamedType(field.definition.type);
  const upstream = rules.index.schema;
  const whole = upstream.getType(type.name);
  return (
    isAbstractType(type) &&
    isAbstractType(whole) &&
    view.schema.getPossibleTypes(type).length < upstream.getPossibleTypes(whole).length
  );
}
