/** What the filter must know of a response: for each value, what to check and what to add. */
import {
  type GraphQLAbstractType,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLSchema,
  getNullableType,
  isAbstractType,
  isEnumType,
  isEqualType,
  isListType,
  isNonNullType,
  isObjectType,
  type Location,
} from 'graphql';
import type { JsonObject } from '../text/json.ts';
import { type JsonKey, jsonKey } from '../text/json-reader.ts';
import type { OperationAnalysis } from './analysis.ts';
import { BYTES, type Footprint } from './footprint.ts';
import type { Deferral, Incremental, Streaming } from './incremental.ts';
import {
  fieldsOf,
  type ObjectRules,
  type PrivateField,
  type SelfCondition,
} from './private-fields.ts';
import type { RuledField } from './ruled-fields.ts';
import {
  collectDeferred,
  collectFields,
  definitionOf,
  type FieldGroup,
  type FieldSelection,
  fieldsIn,
  type Selection,
  selectionsBeneath,
  withoutRepeats,
} from './selections.ts';

/** A value that the view knows by a name: an enum's value, or the type of an object. */
interface Named {
  readonly typeName: string;
  /** Whether the schema that scrim has loaded has this name there, visible or not. */
  isKnown(name: string): boolean;
}

export type ValueShape = { readonly isNonNull: boolean } & (
  | { readonly kind: 'unchecked' }
  | { readonly kind: 'list'; readonly item: ValueShape }
  | { readonly kind: 'object'; shape(): ObjectShape }
  | ({ readonly kind: 'enum'; isVisible(name: string): boolean } & Named)
  | ({ readonly kind: 'abstract' } & Abstract)
);

/** One key of one object in the response. */
export interface ResponseField {
  readonly key: string;
  readonly upstreamKey: string;
  readonly upstreamKeyJson: JsonKey;
  readonly coordinate: string;
  /** Its position among the object's fields, in the client's order. */
  readonly position: number;
  readonly source: 'upstream' | 'local' | 'denied' | 'unavailable';
  /** `UNCHECKED`, unless the value comes from the upstream and needs a check. */
  readonly value: ValueShape;
  readonly isNonNull: boolean;
  /** A router matches `_entities` to its representations by position, so no item may be dropped. */
  readonly keepsPositions: boolean;
  /** Whether a condition on `self` applies to it, or at any depth beneath it. */
  readonly holdsChecks: boolean;
  readonly loc: Location | undefined;
  /** Set when the items of its list may come in later parts. */
  readonly streaming: Streaming | undefined;
}

/** A field with guards that read the object that holds it. */
export interface GuardedField {
  /** The upstream's. */
  readonly key: string;
  readonly ruled: RuledField;
  readonly guards: readonly SelfCondition[];
}

/** What the filter decides at an object's start. */
export interface ObjectCheck {
  readonly rules: ObjectRules | undefined;
  readonly guards: readonly GuardedField[];
  /** All that these read. */
  readonly fields: readonly PrivateField[];
}

/** What is known of an interface or a union before the type of an object is. */
interface Abstract extends Named {
  shapeOf(name: string): ObjectShape | undefined;
  readonly ruledTypes: readonly string[];
  /** Whether some field with this key of the upstream's has a check, at any depth. */
  holdsChecks(key: string): boolean;
}

export interface ObjectShape {
  readonly typeName: string;
  readonly upstreamFields: readonly ResponseField[];
  readonly byUpstreamKey: ReadonlyMap<string, ResponseField>;
  /** For each of `upstreamFields`, its key if the key and the value pass unread. */
  readonly plainKeys: readonly (JsonKey | undefined)[];
  /** The fields that the filter writes. */
  readonly ownFields: readonly ResponseField[];
  /** Whether a non-null field of it is denied. */
  readonly isAlwaysNull: boolean;
  readonly check?: ObjectCheck;
  /** The fragments that come in later parts. The shape has none of their fields. */
  readonly deferred: readonly DeferredShape[];
}

export interface DeferredShape {
  readonly deferral: Deferral;
  /** It has no rules, since those were decided when the object came. */
  readonly shape: ValueShape;
}

export const UNCHECKED: ValueShape = { kind: 'unchecked', isNonNull: false };
const NONE_DEFERRED: readonly DeferredShape[] = [];

/** The outcome of `@skip`, `@include` and the rules for one request. */
export interface Choices {
  readonly conditions: Readonly<JsonObject>;
  readonly omitted: ReadonlySet<RuledField>;
  /** Set when the upstream may answer in parts. Every value has a shape then, checked or not. */
  readonly incremental?: Incremental;
}

/** The shape of the root object. Those beneath it are worked out when a response first has them. */
export function rootShape(
  analysis: OperationAnalysis,
  { conditions, omitted, incremental }: Choices,
  footprint: Footprint,
): ObjectShape {
  const { tree, names, keys, ruledFields, privateFields, local, withChecks, context } = analysis;
  const { unchecked, withRules } = analysis;
  const { schema } = context.view;
  const upstream = context.rules.index.schema;
  const sharedFields = new Map<FieldSelection, ResponseField>();
  const jsonKeys = new Map<string, JsonKey>();

  function objectShape(
    selections: readonly Selection[],
    type: GraphQLObjectType,
    hasRules = true,
  ): ObjectShape {
    const groups = collectFields(selections, type, schema, conditions, incremental?.deferred);
    const fields = groups.map(
      (group, position) =>
        sharedField(group, position, type) ?? responseField(group, position, type),
    );
    const check = withChecks.size > 0 ? checkOf(groups, type, hasRules) : undefined;
    const deferred = deferredShapes(selections, type);
    footprint.add(BYTES.objectShape + BYTES.responseField * fields.length);
    footprint.add(BYTES.valueShape * (deferred?.length ?? 0) + checkBytes(check));
    return shapeOfFields(type.name, fields, check, deferred);
  }

  /** The shapes of all types share it. It has a number for every four characters. */
  function jsonKeyOf(key: string): JsonKey {
    let json = jsonKeys.get(key);
    if (!json) {
      json = jsonKey(key);
      jsonKeys.set(key, json);
      footprint.add(BYTES.responseField + BYTES.reference * json.words.length);
    }
    return json;
  }

  function deferredShapes(
    selections: readonly Selection[],
    type: GraphQLObjectType,
  ): DeferredShape[] | undefined {
    const deferred = incremental?.deferred;
    const fragments = deferred && collectDeferred(selections, type, schema, conditions, deferred);
    return fragments?.map((fragment) => ({
      deferral: deferred?.get(fragment) as Deferral,
      shape: asValue(once(() => objectShape(fragment.selections, type, false))),
    }));
  }

  function checkOf(
    groups: readonly FieldGroup[],
    type: GraphQLObjectType,
    hasRules: boolean,
  ): ObjectCheck | undefined {
    const rules = hasRules ? privateFields.rulesOn(type.name) : undefined;
    const guards = groups.flatMap((group) => guardedField(group, type) ?? []);
    const conditions = guards.flatMap((guarded) => guarded.guards);
    const fields = fieldsOf([...(rules ? [rules] : []), ...conditions]);
    return rules || guards.length > 0 ? { rules, guards, fields } : undefined;
  }

  function guardedField(group: FieldGroup, type: GraphQLObjectType): GuardedField | undefined {
    const field = group.find(({ placeholder }) => !placeholder);
    const ruled = field && ruledFields.of(field).get(type);
    if (!field || !ruled || omitted.has(ruled)) {
      return undefined;
    }
    const guards = privateFields.guardsOf(ruled);
    return guards.length > 0 ? { key: keys.on(field, type), ruled, guards } : undefined;
  }

  /** An interface's field that passes unread is the same on each of hundreds of implementers. */
  function sharedField(
    group: FieldGroup,
    position: number,
    type: GraphQLObjectType,
  ): ResponseField | undefined {
    const [field] = group;
    const { parent, definition } = field;
    const isOnlyOne = parent !== type && group.length === 1;
    if (!isOnlyOne || !isEqualType(definitionOf(type, definition.name).type, definition.type)) {
      return undefined;
    }
    const known = sharedFields.get(field);
    if (known) {
      return known.position === position ? known : undefined;
    }
    if (incremental || withChecks.size > 0 || !unchecked.has(field) || withRules.has(field)) {
      return undefined;
    }
    const shared = responseField(group, position, parent);
    sharedFields.set(field, shared);
    footprint.add(BYTES.mapEntry);
    return shared;
  }

  function responseField(
    all: FieldGroup,
    position: number,
    type: GraphQLCompositeType,
  ): ResponseField {
    const group = all.some(isPlaceholder) ? all.filter((field) => !isPlaceholder(field)) : all;
    const field = group[0] ?? all[0];
    const definition = definitionOf(type, field.definition.name);
    const source = sourceOf(field, type);
    const upstreamKey = keys.on(field, type);
    const isChecked =
      source === 'upstream' &&
      (incremental || !group.every((merged) => isUnchecked(merged, analysis, omitted)));
    return {
      key: field.key,
      upstreamKey,
      upstreamKeyJson: jsonKeyOf(upstreamKey),
      coordinate: `${type.name}.${definition.name}`,
      position,
      source,
      value: isChecked ? valueShape(definition.type, selectionsBeneath(group)) : UNCHECKED,
      isNonNull: isNonNullType(definition.type),
      keepsPositions: definition.name === '_entities',
      holdsChecks: withChecks.size > 0 && group.some((merged) => withChecks.has(merged)),
      loc: field.loc,
      streaming: incremental?.streamed.get(field),
    };
  }

  function sourceOf(field: FieldSelection, type: GraphQLCompositeType): ResponseField['source'] {
    const ruled = ruledFields.of(field).get(type);
    if (field.placeholder) {
      return 'unavailable';
    }
    if (ruled && omitted.has(ruled)) {
      return 'denied';
    }
    return local.has(field) ? 'local' : 'upstream';
  }

  function valueShape(declared: GraphQLOutputType, selections: readonly Selection[]): ValueShape {
    footprint.add(BYTES.valueShape + BYTES.reference * selections.length);
    const isNonNull = isNonNullType(declared);
    const type = getNullableType(declared);
    if (isListType(type)) {
      return { kind: 'list', isNonNull, item: valueShape(type.ofType, selections) };
    }
    if (isObjectType(type)) {
      return { kind: 'object', isNonNull, shape: once(() => objectShape(selections, type)) };
    }
    const whole = upstream.getType(type.name);
    if (isAbstractType(type)) {
      const isKnown = (name: string): boolean =>
        possibleType(upstream, whole as GraphQLAbstractType, name) !== undefined;
      const shapeOf = shapesByName(type, selections);
      const ruledTypes = privateFields.ruledTypesOf(type.name);
      const checkedKeys = once(() => {
        const checked = fieldsIn(selections).filter((field) => withChecks.has(field));
        footprint.add(BYTES.copy + BYTES.mapEntry * checked.length);
        return new Set(checked.map(({ key }) => key));
      });
      const holdsChecks = (key: string): boolean => checkedKeys().has(names.clientName(key));
      const abstract = { typeName: type.name, isKnown, shapeOf, ruledTypes, holdsChecks };
      return { kind: 'abstract', isNonNull, ...abstract };
    }
    if (isEnumType(type) && isEnumType(whole) && context.isEnforced) {
      const isKnown = (name: string): boolean => whole.getValue(name) !== undefined;
      const isVisible = (name: string): boolean => type.getValue(name) !== undefined;
      return { kind: 'enum', isNonNull, typeName: type.name, isKnown, isVisible };
    }
    return { kind: 'unchecked', isNonNull };
  }

  function shapesByName(
    abstract: GraphQLAbstractType,
    selections: readonly Selection[],
  ): (name: string) => ObjectShape | undefined {
    const shapes = new Map<string, ObjectShape>();
    const distinct = once(() => {
      const kept = withoutRepeats(selections, abstract);
      footprint.add(BYTES.copy + BYTES.reference * kept.length);
      return kept;
    });
    return (name) => {
      const type = shapes.has(name) ? undefined : possibleType(schema, abstract, name);
      if (type) {
        shapes.set(type.name, objectShape(distinct(), type));
      }
      return shapes.get(name);
    };
  }

  return objectShape(tree.selections, tree.root);
}

function isPlaceholder({ placeholder }: FieldSelection): boolean {
  return placeholder !== undefined;
}

function checkBytes(check: ObjectCheck | undefined): number {
  const conditions = check?.guards.reduce((sum, { guards }) => sum + guards.length, 1) ?? 0;
  return BYTES.condition * conditions + BYTES.reference * (check?.fields.length ?? 0);
}

/** The shape of `data`, or of a fragment's. */
export function asValue(shape: () => ObjectShape): ValueShape {
  return { kind: 'object', isNonNull: false, shape };
}

export function shapeOfFields(
  typeName: string,
  fields: readonly ResponseField[],
  check?: ObjectCheck,
  deferred = NONE_DEFERRED,
): ObjectShape {
  const ownFields = fields.filter(({ source }) => source !== 'upstream');
  const upstreamFields =
    ownFields.length > 0 ? fields.filter(({ source }) => source === 'upstream') : fields;
  const byUpstreamKey = new Map<string, ResponseField>();
  for (const field of upstreamFields) {
    byUpstreamKey.set(field.upstreamKey, field);
  }
  const guarded = new Set(check?.guards.map(({ key }) => key));
  return {
    typeName,
    upstreamFields,
    byUpstreamKey,
    plainKeys: upstreamFields.map((field) =>
      guarded.has(field.upstreamKey) ? undefined : plainKey(field),
    ),
    ownFields,
    isAlwaysNull: ownFields.some(({ source, isNonNull }) => source === 'denied' && isNonNull),
    check,
    deferred,
  };
}

/** `__typename` is always read, since it must agree with the type that scrim asked for. */
function plainKey({
  key,
  upstreamKey,
  upstreamKeyJson,
  value,
}: ResponseField): JsonKey | undefined {
  const isPlain = value === UNCHECKED && upstreamKey === key && key !== '__typename';
  return isPlain ? upstreamKeyJson : undefined;
}

/** Whether the field's value can go to the client as the upstream wrote it. */
export function isUnchecked(
  field: FieldSelection,
  { unchecked, withRules }: OperationAnalysis,
  omitted: ReadonlySet<RuledField>,
): boolean {
  return unchecked.has(field) && (omitted.size === 0 || !withRules.has(field));
}

function possibleType(
  schema: GraphQLSchema,
  abstract: GraphQLAbstractType,
  name: string,
): GraphQLObjectType | undefined {
  const type = schema.getType(name);
  return isObjectType(type) && schema.isSubType(abstract, type) ? type : undefined;
}

function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined;
  return () => {
    value ??= compute();
    return value;
  };
}
