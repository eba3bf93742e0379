/**
 * What scrim asks of an object for the conditions that read `self`. Each field goes under a private
 * alias, so no alias or directive of the caller's can touch it:
 *
 *     orders { total }   ->   orders { _scrim_r0: buyer { id } total }
 *     edges { cursor }   ->   edges { _scrim_r1: node { _scrim_r0: buyer { id } } cursor }
 */
import { type JsonKey, jsonKey } from '../text/json-reader.ts';
import type { BoundCondition } from '../view/conditions/bind.ts';
import { printRead } from '../view/conditions/reads.ts';
import type { Element } from '../view/elements.ts';
import type { PlanContext } from './context.ts';
import { BYTES, type Footprint } from './footprint.ts';
import type { PrivateNames } from './names.ts';
import type { RuledField } from './ruled-fields.ts';

export interface PrivateField {
  readonly key: string;
  readonly keyJson: JsonKey;
  /** As the document has it, with its alias and its selections. */
  readonly text: string;
}

export interface SelfCondition {
  readonly kind: 'rule' | 'guard';
  readonly condition: BoundCondition;
  /** The type or the field that it is on. */
  readonly coordinate: string;
  /** One for each of the condition's reads. */
  readonly fields: readonly PrivateField[];
}

/** What decides whether a caller gets an object of one type. */
export interface ObjectRules {
  readonly conditions: readonly SelfCondition[];
  /** For an edge, which goes when its node does. */
  readonly node?: EdgeNode;
  /** All that these read. */
  readonly fields: readonly PrivateField[];
}

export interface EdgeNode {
  readonly field: PrivateField;
  /** The types with rules that the node may have. */
  readonly types: ReadonlyMap<string, ObjectRules>;
  /** Whether its type must be read from the response. */
  readonly isAbstract: boolean;
}

export class PrivateFields {
  readonly #names: PrivateNames;
  readonly #footprint: Footprint;
  readonly #context: PlanContext;
  readonly #fields = new Map<string, PrivateField>();
  readonly #rules = new Map<string, ObjectRules | undefined>();
  readonly #ruledTypes = new Map<string, readonly string[]>();

  constructor(names: PrivateNames, footprint: Footprint, context: PlanContext) {
    this.#footprint = footprint;
    this.#names = names;
    this.#context = context;
  }

  /** Undefined when the caller gets every object of this object type. */
  rulesOn(typeName: string): ObjectRules | undefined {
    const { index, objects } = this.#context.rules;
    if (objects.size > 0 && !this.#rules.has(typeName)) {
      const type = index.byCoordinate.get(typeName);
      const rules = type && this.#withNode(type, this.#ownRules(type));
      this.#rules.set(typeName, rules);
      this.#footprint.add(BYTES.mapEntry + rulesBytes(rules));
    }
    return this.#rules.get(typeName);
  }

  /** The visible object types with rules that a value of this type may have. */
  ruledTypesOf(typeName: string): readonly string[] {
    const { rules, view } = this.#context;
    if (rules.objects.size === 0) {
      return NONE;
    }
    let names = this.#ruledTypes.get(typeName);
    if (!names) {
      names = objectTypesIn(rules.index.byCoordinate.get(typeName))
        .map(({ name }) => name)
        .filter((name) => view.schema.getType(name) && this.rulesOn(name));
      this.#ruledTypes.set(typeName, names);
      this.#footprint.add(BYTES.copy + BYTES.reference * names.length);
    }
    return names;
  }

  /** The field's guards that read `self`. */
  guardsOf({ field, guards }: RuledField): SelfCondition[] {
    return guards.filter(({ reads }) => reads).map((guard) => this.#selfCondition(guard, field));
  }

  #ownRules(type: Element): ObjectRules | undefined {
    const { rules, exemptions } = this.#context;
    const conditions = exemptions
      .applying(rules.objects.get(type))
      .map((rule) => this.#selfCondition(rule, type));
    return conditions.length > 0 ? { conditions, fields: fieldsOf(conditions) } : undefined;
  }

  /** The node is asked for anew, since the caller may select the cursor alone. */
  #withNode(edge: Element, own: ObjectRules | undefined): ObjectRules | undefined {
    const declared = this.#context.rules.edges.get(edge)?.type;
    const types = new Map<string, ObjectRules>();
    for (const type of objectTypesIn(declared)) {
      const rules = this.#ownRules(type);
      if (rules) {
        types.set(type.name, rules);
      }
    }
    if (types.size === 0) {
      return own;
    }
    const isAbstract = declared?.kind !== 'object';
    const selections = [...types]
      .filter(([, { fields }]) => fields.length > 0)
      .map(([name, { fields }]) =>
        isAbstract ? `...on ${name}{${printFields(fields)}}` : printFields(fields),
      );
    if (isAbstract || selections.length === 0) {
      selections.unshift(`${this.#names.typename}:__typename`);
    }
    const field = this.#field(edge, `node{${selections.join(' ')}}`);
    return {
      conditions: own?.conditions ?? [],
      node: { field, types, isAbstract },
      fields: [...(own?.fields ?? []), field],
    };
  }

  #selfCondition(condition: BoundCondition, element: Element): SelfCondition {
    const type = element.parent ?? element;
    const fields = (condition.reads ?? []).map((read) => this.#field(type, printRead(read)));
    return {
      kind: element.parent ? 'guard' : 'rule',
      condition,
      coordinate: element.coordinate,
      fields,
    };
  }

  /** Conditions that read the same share an alias. Types never do, since their fields must merge. */
  #field(type: Element, selection: string): PrivateField {
    const id = `${type.name} ${selection}`;
    let field = this.#fields.get(id);
    if (!field) {
      const key = this.#names.newRead();
      field = { key, keyJson: jsonKey(key), text: `${key}:${selection}` };
      this.#fields.set(id, field);
      this.#footprint.add(BYTES.condition + 3 * BYTES.character * id.length);
    }
    return field;
  }
}

const NONE: readonly string[] = [];

function rulesBytes(rules: ObjectRules | undefined): number {
  const ofNode = [...(rules?.node?.types.values() ?? [])].map(rulesBytes);
  const own = rules ? BYTES.condition * (1 + rules.conditions.length + rules.fields.length) : 0;
  return ofNode.reduce((sum, bytes) => sum + bytes, own);
}

function objectTypesIn(type: Element | undefined): Element[] {
  return type ? [type, ...type.subtypes].filter(({ kind }) => kind === 'object') : [];
}

/** Each once. */
export function fieldsOf(holders: readonly { fields: readonly PrivateField[] }[]): PrivateField[] {
  return [...new Set(holders.flatMap(({ fields }) => fields))];
}

export function printFields(fields: readonly PrivateField[]): string {
  return fields.map(({ text }) => text).join(' ');
}
