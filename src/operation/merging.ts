/**
 * The specification's Field Selection Merging, in about linear time. graphql-js compares the fields
 * under one response key in pairs. Agreement is transitive, so this compares each with the first,
 * and then checks all their selections as one set. The idea is Simon Adameit's.
 */
import {
  type DocumentNode,
  type FieldNode,
  type GraphQLNamedType,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNamedType,
  isInterfaceType,
  isLeafType,
  isListType,
  isObjectType,
  isWrappingType,
  Kind,
  SchemaMetaFieldDef,
  type SelectionSetNode,
  TypeMetaFieldDef,
  type ValueNode,
} from 'graphql';
import { type Fragments, fragmentsOf } from './parse.ts';

/** Two fields under one response key that cannot be merged. */
export interface Conflict {
  readonly key: string;
  readonly reason: string;
  readonly nodes: readonly FieldNode[];
}

export interface Merging {
  /** False when the check ran out of steps. */
  readonly isComplete: boolean;
  /** The first one that was found. */
  readonly conflict: Conflict | undefined;
  /** About how many pairs of fields and fragments graphql-js would compare. */
  readonly pairs: number;
}

/** A selection set, with the type that it selects from. */
interface TypedSet {
  readonly set: SelectionSetNode;
  readonly parent: GraphQLNamedType | undefined;
}

interface Field {
  readonly node: FieldNode;
  readonly parent: GraphQLNamedType | undefined;
  /** Absent for an unknown field. graphql-js compares the type of no meta-field either. */
  readonly type: GraphQLOutputType | undefined;
}

type Group = [Field, ...Field[]];

const OUT_OF_STEPS = new Error('The check is out of steps.');

/** Comparing a name counts as one more step for each of this many characters. */
const CHARACTERS_PER_STEP = 256;

/** The document need not be valid otherwise. Each selection that is looked at is one step. */
export function checkMerging(
  schema: GraphQLSchema,
  document: DocumentNode,
  maxSteps: number,
): Merging {
  const check = new MergingCheck(schema, fragmentsOf(document), maxSteps);
  try {
    check.checkDocument(document);
    return { isComplete: true, conflict: check.conflict, pairs: check.pairs };
  } catch (error) {
    if (error !== OUT_OF_STEPS) {
      throw error;
    }
    return { isComplete: false, conflict: check.conflict, pairs: check.pairs };
  }
}

class MergingCheck {
  conflict: Conflict | undefined;
  pairs = 0;
  readonly #schema: GraphQLSchema;
  readonly #fragments: Fragments;
  #stepsLeft: number;
  /** The selection sets of the fragments that some spread has led to. */
  readonly #reached = new Set<SelectionSetNode>();
  /** The lists of selection sets that have been checked as one. This also ends cycles. */
  readonly #checked = new Set<string>();
  /** Numbers that stand for selection sets, and for the texts of calls. */
  readonly #ids = new Map<SelectionSetNode | string, number>();
  readonly #calls = new Map<FieldNode, number>();

  constructor(schema: GraphQLSchema, fragments: Fragments, maxSteps: number) {
    this.#schema = schema;
    this.#fragments = fragments;
    this.#stepsLeft = maxSteps;
  }

  checkDocument({ definitions }: DocumentNode): void {
    for (const node of definitions) {
      if (node.kind === Kind.OPERATION_DEFINITION) {
        const parent = this.#schema.getRootType(node.operation) ?? undefined;
        this.#checkSets([{ set: node.selectionSet, parent }], false);
      }
    }
    for (const node of definitions) {
      if (node.kind === Kind.FRAGMENT_DEFINITION && !this.#reached.has(node.selectionSet)) {
        const parent = this.#schema.getType(node.typeCondition.name.value) ?? undefined;
        this.#checkSets([{ set: node.selectionSet, parent }], false);
      }
    }
  }

  /** With `areExclusive`, no object gets two of the sets, so only the shapes must agree. */
  #checkSets(sets: readonly TypedSet[], areExclusive: boolean): void {
    if (sets.length === 0 || this.#wasChecked(sets, areExclusive)) {
      return;
    }
    const groups = new Map<string, Group>();
    const spread = new Set<SelectionSetNode>();
    for (const { set, parent } of sets) {
      this.#collect(set, parent, groups, spread);
    }
    this.pairs += spread.size * (spread.size + groups.size);
    for (const group of groups.values()) {
      this.#checkGroup(group, areExclusive);
    }
  }

  #wasChecked(sets: readonly TypedSet[], areExclusive: boolean): boolean {
    // Only a fragment leads to one set again and again, and most documents have none.
    if (sets.length === 1 && this.#reached.size === 0) {
      return false;
    }
    const key = `${areExclusive} ${sets.map(({ set }) => this.#idOf(set))}`;
    const wasChecked = this.#checked.has(key);
    this.#checked.add(key);
    return wasChecked;
  }

  #collect(
    { selections }: SelectionSetNode,
    parent: GraphQLNamedType | undefined,
    groups: Map<string, Group>,
    spread: Set<SelectionSetNode>,
  ): void {
    this.#spend(selections.length);
    const hasFields = isObjectType(parent) || isInterfaceType(parent);
    const definitions = hasFields ? parent.getFields() : undefined;
    for (const node of selections) {
      if (node.kind === Kind.FIELD) {
        this.#add({ node, parent, type: definitions?.[node.name.value]?.type }, groups);
        continue;
      }
      const isSpread = node.kind === Kind.FRAGMENT_SPREAD;
      const fragment = isSpread ? this.#fragments.get(node.name.value) : node;
      if (!fragment || spread.has(fragment.selectionSet)) {
        continue;
      }
      if (isSpread) {
        spread.add(fragment.selectionSet);
        this.#reached.add(fragment.selectionSet);
      }
      const condition = fragment.typeCondition?.name.value;
      const type = condition === undefined ? parent : this.#schema.getType(condition);
      this.#collect(fragment.selectionSet, type ?? undefined, groups, spread);
    }
  }

  #add(field: Field, groups: Map<string, Group>): void {
    const key = keyOf(field);
    this.#spend(Math.floor(key.length / CHARACTERS_PER_STEP));
    const group = groups.get(key);
    if (group) {
      group.push(field);
    } else {
      groups.set(key, [field]);
    }
  }

  #checkGroup(group: Group, areExclusive: boolean): void {
    if (group.length === 1) {
      if (group[0].node.selectionSet) {
        this.#checkSets(this.#setsBeneath(group), areExclusive);
      }
      return;
    }
    this.pairs += group.length ** 2;
    const together = areExclusive ? [] : this.#byObjectType(group);
    for (const fields of together) {
      this.#compareCalls(fields);
      this.#checkSets(this.#setsBeneath(fields), false);
    }
    this.#compareShapes(group);
    if (together.length !== 1) {
      this.#checkSets(this.#setsBeneath(group), true);
    }
  }

  /** The fields that one object may get. A field of an interface goes with every object type. */
  #byObjectType(group: Group): Field[][] {
    const common = group.filter(({ parent }) => !isObjectType(parent));
    const byType = new Map<GraphQLNamedType, Field[]>();
    for (const field of group) {
      if (!isObjectType(field.parent)) {
        continue;
      }
      if (!byType.has(field.parent)) {
        this.#spend(common.length);
        byType.set(field.parent, [...common]);
      }
      byType.get(field.parent)?.push(field);
    }
    return byType.size > 0 ? [...byType.values()] : [common];
  }

  #compareCalls(fields: readonly Field[]): void {
    const first = fields[0] as Field;
    const other = fields.find(({ node }) => this.#callOf(node) !== this.#callOf(first.node));
    if (!other) {
      return;
    }
    const [a, b] = [first.node.name.value, other.node.name.value];
    const reason =
      a === b ? 'they have differing arguments' : `"${a}" and "${b}" are different fields`;
    this.#report(first, other, reason);
  }

  #compareShapes(group: Group): void {
    const first = group.find(({ type }) => type);
    const other = group.find(({ type }) => type && first?.type && !isSameShape(type, first.type));
    if (first && other) {
      const reason = `they return conflicting types "${first.type}" and "${other.type}"`;
      this.#report(first, other, reason);
    }
  }

  #report(first: Field, other: Field, reason: string): void {
    this.conflict ??= { key: keyOf(first), reason, nodes: [first.node, other.node] };
  }

  #setsBeneath(fields: readonly Field[]): TypedSet[] {
    const sets: TypedSet[] = [];
    for (const { node, type } of fields) {
      if (node.selectionSet) {
        sets.push({ set: node.selectionSet, parent: getNamedType(type ?? metaType(node)) });
      }
    }
    return sets;
  }

  /** Equal for fields that have the same name and the same arguments. */
  #callOf(node: FieldNode): number {
    const id = this.#calls.get(node) ?? this.#idOf(node.name.value + printPairs(node.arguments));
    this.#calls.set(node, id);
    return id;
  }

  #idOf(thing: SelectionSetNode | string): number {
    const id = this.#ids.get(thing) ?? this.#ids.size;
    this.#ids.set(thing, id);
    return id;
  }

  #spend(steps: number): void {
    this.#stepsLeft -= steps;
    if (this.#stepsLeft < 0) {
      throw OUT_OF_STEPS;
    }
  }
}

function keyOf({ node }: Field): string {
  return (node.alias ?? node.name).value;
}

function metaType({ name }: FieldNode): GraphQLOutputType | undefined {
  return [SchemaMetaFieldDef, TypeMetaFieldDef].find((field) => field.name === name.value)?.type;
}

function isSameShape(a: GraphQLOutputType, b: GraphQLOutputType): boolean {
  if (isWrappingType(a) && isWrappingType(b)) {
    return isListType(a) === isListType(b) && isSameShape(a.ofType, b.ofType);
  }
  return a === b || [a, b].every((type) => !isWrappingType(type) && !isLeafType(type));
}

/** Arguments or input fields, whose order does not matter. */
function printPairs(pairs: readonly { name: { value: string }; value: ValueNode }[] = []): string {
  const printed = pairs.map(({ name, value }) => `${name.value}:${printValue(value)}`);
  return printed.length > 0 ? `{${printed.sort()}}` : '{}';
}

/** For graphql-js, a block string differs from a string with the same value. */
function printValue(node: ValueNode): string {
  switch (node.kind) {
    case Kind.VARIABLE:
      return `$${node.name.value}`;
    case Kind.NULL:
      return 'null';
    case Kind.STRING:
      return `${node.block ? '|' : '"'}${node.value.length} ${node.value}`;
    case Kind.LIST:
      return `[${node.values.map(printValue)}]`;
    case Kind.OBJECT:
      return printPairs(node.fields);
    default:
      return String(node.value);
  }
}
