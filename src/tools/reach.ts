/** Finds the fields that an operation may run, and the types of the objects that it may get. */
import { type GraphQLObjectType, getNamedType, isCompositeType } from 'graphql';
import { nullify } from '../operation/nullify.ts';
import { parseOperation } from '../operation/parse.ts';
import type { Plan } from '../operation/plan.ts';
import {
  covers,
  definitionOf,
  fieldsIn,
  isIncluded,
  objectTypesOf,
  type Selection,
  selectionTree,
} from '../operation/selections.ts';
import type { JsonObject } from '../text/json.ts';
import type { Element } from '../view/elements.ts';

export interface Reach {
  /** Fields of object types, with those that are `denied`. */
  readonly fields: readonly Element[];
  readonly types: readonly Element[];
}

export interface Known {
  /** Without them, `@skip` and `@include` leave nothing out. */
  readonly values?: Readonly<JsonObject>;
  /** Nothing beneath these fields runs. */
  readonly denied: ReadonlySet<Element>;
}

/** `text` is the document of the plan, which keeps no selections. */
export function reachOf(text: string, { context }: Plan, { values, denied }: Known): Reach {
  const { schema } = context.view;
  const { byCoordinate } = context.rules.index;
  // A document that has a plan lacks nothing, unless `onHidden: nullify` replaced it in the same way.
  const parsed = parseOperation(text, undefined, context.limits);
  const { operation, placeholders } = nullify(parsed, schema, 'hidden');
  const tree = selectionTree(operation, placeholders, schema);

  const fields = new Set<Element>();
  const types = new Set<Element>();
  const visited = new Map<readonly Selection[], Set<GraphQLObjectType>>();

  function visit(selections: readonly Selection[], type: GraphQLObjectType): void {
    const done = visited.get(selections) ?? new Set();
    if (done.has(type)) {
      return;
    }
    visited.set(selections, done.add(type));
    types.add(byCoordinate.get(type.name) as Element);
    for (const selection of fieldsIn(selections, (each) => applies(each, type))) {
      const field = byCoordinate.get(`${type.name}.${selection.definition.name}`);
      if (!field) {
        continue;
      }
      fields.add(field);
      const inner = getNamedType(definitionOf(type, field.name).type);
      const runsBeneath = isCompositeType(inner) && !denied.has(field);
      for (const object of runsBeneath ? objectTypesOf(schema, inner) : []) {
        visit(selection.selections, object);
      }
    }
  }

  function applies(selection: Selection, type: GraphQLObjectType): boolean {
    const fits = selection.kind === 'field' || covers(schema, selection.type, type);
    return fits && (!values || isIncluded(selection, values));
  }

  visit(tree.selections, tree.root);
  return { fields: [...fields], types: [...types] };
}
