/** Finds the fields that presets and guards apply to. */
import { type GraphQLCompositeType, isObjectType, type ValueNode } from 'graphql';
import { sortValueNode } from '../text/graphql-internals.ts';
import { printLiteral } from '../text/syntax.ts';
import type { BoundCondition } from '../view/conditions/bind.ts';
import type { Element, Index } from '../view/elements.ts';
import { isFederationField } from '../view/rules.ts';
import type { PlanContext } from './context.ts';
import { expansionBudget } from './expansion.ts';
import { BYTES, type Footprint } from './footprint.ts';
import type { PrivateNames } from './names.ts';
import { isTouched } from './presets.ts';
import type { ScalarLiterals } from './scalar-literals.ts';
import { covers, type FieldDefinition, type FieldSelection } from './selections.ts';

/** A field of an object type with one set of arguments, whose values each request must check. */
export interface RuledField {
  /** Its position in `RuledFields.all`. */
  readonly id: number;
  readonly field: Element;
  readonly literals: ReadonlyMap<string, ValueNode>;
  /** The arguments that presets touch, each with the variable that carries it. */
  readonly derived: ReadonlyMap<Element, string>;
  /** Those from which the caller is not exempt. */
  readonly guards: readonly BoundCondition[];
  readonly takesRepresentations: boolean;
}

type ByType = ReadonlyMap<GraphQLCompositeType, RuledField>;

export interface RuledFields {
  readonly all: readonly RuledField[];
  /**
   * By object type: a selection on an interface has one for each implementer that has a rule.
   * Selections that merge get the same one, and so the same variables, and merge upstream too.
   */
  of(selection: FieldSelection): ByType;
}

const NONE: ByType = new Map();
const NO_FIELDS: readonly Element[] = [];

/** What each pair of a selection and a type counts toward `expandedBytes`. */
const PAIR_BYTES = 16;

export function findRuledFields(
  selections: readonly FieldSelection[],
  scalarLiterals: ScalarLiterals,
  names: PrivateNames,
  footprint: Footprint,
  { rules, presets, exemptions, view: { schema }, limits, isEnforced }: PlanContext,
): RuledFields {
  const all: RuledField[] = [];
  const bySelection = new Map<FieldSelection, ByType>();
  const byArguments = new Map<string, Map<Element, RuledField>>();
  const byKey = new Map<string, Map<Element, RuledField>>();
  /** For a selected field, itself and those of its implementers, as far as they have rules. */
  const withRules = new Map<FieldDefinition, readonly Element[]>();
  const shared = new Map<Map<Element, RuledField>, Map<FieldDefinition, ByType>>();
  const spend = expansionBudget(limits);

  const isFederation = (field: Element, name: string): boolean =>
    isEnforced && field.name === name && isFederationField(field, rules.index);

  /** scrim answers `_service` in one piece, so a guard on its `sdl` guards all of it. */
  function guardsOf(field: Element): readonly BoundCondition[] {
    const inner = isFederation(field, '_service') ? (field.type?.children ?? []) : [];
    return [field, ...inner].flatMap((element) => exemptions.applying(rules.guards.get(element)));
  }

  function hasRule(field: Element): boolean {
    return (
      exemptions.applying(rules.guards.get(field)).length > 0 ||
      field.children.some((argument) => isTouched(argument, presets)) ||
      isFederation(field, '_entities') ||
      (isFederation(field, '_service') && guardsOf(field).length > 0)
    );
  }

  function addRuledField(field: Element, literals: RuledField['literals']): RuledField {
    const touched = field.children.filter((argument) => isTouched(argument, presets));
    const ruled = {
      id: all.length,
      field,
      literals,
      derived: new Map(touched.map((argument) => [argument, names.newVariable()])),
      guards: guardsOf(field),
      takesRepresentations: isFederation(field, '_entities'),
    };
    all.push(ruled);
    footprint.add(BYTES.ruledField * (1 + touched.length));
    return ruled;
  }

  /**
   * The ruled fields that have these arguments. Selections under one key merge whatever the order
   * of an object's fields. Under another key, that order may matter to a custom scalar.
   */
  function alikeTo(key: string, literals: RuledField['literals']): Map<Element, RuledField> {
    const exact = printArguments(literals, (value) => value);
    const merging = `${key} ${printArguments(literals, sortValueNode)}`;
    const alike = byKey.get(merging) ?? byArguments.get(exact) ?? new Map<Element, RuledField>();
    if (!byKey.has(merging)) {
      byKey.set(merging, alike);
      byArguments.set(exact, alike);
    }
    return alike;
  }

  function byTypeOf(selection: FieldSelection, fields: readonly Element[]): ByType {
    const given = scalarLiterals.rewrite(selection.arguments, selection.definition.args);
    const literals = new Map(given.map(({ name, value }) => [name.value, value]));
    const alike = alikeTo(selection.key, literals);
    const known = shared.get(alike) ?? new Map<FieldDefinition, ByType>();
    const byType = known.get(selection.definition) ?? newByType(selection, fields, alike, literals);
    shared.set(alike, known.set(selection.definition, byType));
    spend(PAIR_BYTES * byType.size);
    footprint.add(BYTES.ruledField);
    return byType;
  }

  function newByType(
    { parent }: FieldSelection,
    fields: readonly Element[],
    alike: Map<Element, RuledField>,
    literals: RuledField['literals'],
  ): ByType {
    const byType = new Map<GraphQLCompositeType, RuledField>();
    for (const field of fields) {
      const type = schema.getType(field.parent?.name ?? '');
      if (isObjectType(type) && covers(schema, parent, type)) {
        const ruled = alike.get(field) ?? addRuledField(field, literals);
        alike.set(field, ruled);
        byType.set(type, ruled);
      }
    }
    footprint.add(2 * BYTES.mapEntry * byType.size);
    return byType;
  }

  function fieldsWithRules(selection: FieldSelection): readonly Element[] {
    const { definition } = selection;
    const element = elementOf(selection, rules.index);
    if (!element?.subtypes.length) {
      return element && hasRule(element) ? [element] : NO_FIELDS;
    }
    const fields = withRules.get(definition) ?? [element, ...element.subtypes].filter(hasRule);
    withRules.set(definition, fields);
    return fields;
  }

  for (const selection of selections) {
    const fields = fieldsWithRules(selection);
    if (fields.length > 0) {
      bySelection.set(selection, byTypeOf(selection, fields));
    }
  }
  return { all, of: (selection) => bySelection.get(selection) ?? NONE };
}

/** Looking up a coordinate means building and hashing its text, for each field of each plan. */
const elementsByIndex = new WeakMap<Index, WeakMap<FieldDefinition, Element>>();

function elementOf({ parent, definition }: FieldSelection, index: Index): Element | undefined {
  const known = elementsByIndex.get(index)?.get(definition);
  if (known) {
    return known;
  }
  const element = index.byCoordinate.get(`${parent.name}.${definition.name}`);
  if (element) {
    const elements = elementsByIndex.get(index) ?? new WeakMap<FieldDefinition, Element>();
    elementsByIndex.set(index, elements.set(definition, element));
  }
  return element;
}

function printArguments(
  literals: RuledField['literals'],
  normalize: (value: ValueNode) => ValueNode,
): string {
  const printed = [...literals].map(([name, value]) => `${name}:${printLiteral(normalize(value))}`);
  return printed.sort().join();
}
