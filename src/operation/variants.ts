/** The part of a plan that depends on `@skip`, `@include` and the fields whose rules fail. */
import {
  type DirectiveNode,
  type GraphQLCompositeType,
  type GraphQLObjectType,
  getNamedType,
  OperationTypeNode,
} from 'graphql';
import type { JsonObject } from '../text/json.ts';
import type { OperationAnalysis } from './analysis.ts';
import { expansionBudget } from './expansion.ts';
import { BYTES, type Footprint } from './footprint.ts';
import { hasNullArgument, type Incremental, isSwitchedOn } from './incremental.ts';
import type { InlineLiteral } from './inline-literals.ts';
import type { PrivateNames } from './names.ts';
import { printTemplate, type Template, type UpstreamDocument } from './print.ts';
import type { RuledField } from './ruled-fields.ts';
import {
  collectFields,
  definitionOf,
  type FieldGroup,
  fieldsIn,
  objectTypesOf,
  runningFields,
  type Selection,
  withoutRepeats,
} from './selections.ts';
import {
  asValue,
  type Choices,
  isUnchecked,
  type ObjectShape,
  rootShape,
  shapeOfFields,
  UNCHECKED,
  type ValueShape,
} from './shape.ts';

/** What to do with the upstream's response. */
export interface ResponsePlan {
  /** The shape of `data`. */
  readonly shape: ValueShape;
  readonly names: PrivateNames;
  /** True only when `data` is known to need no check and no edit. */
  readonly mayPassUnread: boolean;
  /** Whether a rule on objects or a guard that reads `self` may have to be decided in it. */
  readonly hasChecks: boolean;
}

export interface Variant {
  /** Tells it from the other variants of its plan. */
  readonly key: string;
  /** What the upstream is asked. Absent when scrim answers alone. */
  readonly document: UpstreamDocument | undefined;
  /** The same, with literals in place of some variables that carry presets. */
  documentWith?(literals: ReadonlyMap<string, InlineLiteral>): UpstreamDocument;
  /** The top-level fields that scrim answers itself. */
  readonly local: readonly FieldGroup[];
  /** The omitted fields that would have run. The rest are skipped, or beneath one of these. */
  readonly wouldHaveRun: ReadonlySet<RuledField>;
  /** The fields that run, and have a guard with a fetch. */
  readonly runningFetchers: ReadonlySet<RuledField>;
  readonly response: ResponsePlan;
  /** What it keeps alive, which outlasts its place in the plan. Absent when it is the only one. */
  readonly footprint?: Footprint;
  /** The same with `@defer` and `@stream`. Undefined when these values leave none to follow. */
  inParts?(values: Readonly<JsonObject>): IncrementalVariant | undefined;
}

/** Its `response` is for an upstream that answers whole after all, or for all parts together. */
export interface IncrementalVariant extends Variant {
  /** The shape of the first part, which leads to those of the others. */
  readonly initial: ValueShape;
}

export interface Variants {
  of(values: Readonly<JsonObject>, omitted: ReadonlySet<RuledField>): Variant;
  /** Whether there is just one, which needs neither the selections nor the template any more. */
  readonly isConstant: boolean;
  /** The length of the document with nothing left out. */
  readonly documentLength: number;
}

const MAX_VARIANTS = 8;
const NONE: ReadonlySet<RuledField> = new Set();

export function planVariants(analysis: OperationAnalysis, template: Template): Variants {
  const { tree, ruledFields, names } = analysis;
  const whole = printTemplate(template);
  const isConstant =
    ruledFields.all.length === 0 &&
    !analysis.incremental &&
    template.kind !== OperationTypeNode.SUBSCRIPTION &&
    isAllUnchecked(analysis, NONE);
  if (isConstant) {
    const response = { shape: UNCHECKED, names, mayPassUnread: true, hasChecks: false };
    return constant(whole, response);
  }

  const cache = new Map<string, Variant>();
  let footprint = analysis.footprint.newPart();
  function of(values: Readonly<JsonObject>, omitted: ReadonlySet<RuledField>): Variant {
    let key = '';
    for (const name of tree.conditions) {
      key += values[name] === true ? 't' : 'f';
    }
    for (const { id } of omitted) {
      key += ` ${id}`;
    }
    let variant = cache.get(key);
    if (!variant) {
      const conditions = [...tree.conditions].map((name) => [name, values[name] === true]);
      const choices = { conditions: Object.fromEntries(conditions), omitted };
      if (cache.size >= MAX_VARIANTS) {
        cache.clear();
        footprint.release();
        footprint = analysis.footprint.newPart();
      }
      variant = planVariant(key, analysis, choices, template, whole, footprint.newPart());
      cache.set(key, variant);
    }
    return variant;
  }
  return { of, isConstant, documentLength: whole.query.length };
}

/** Separate, so that the closure does not keep the analysis and the template in memory. */
function constant(document: UpstreamDocument, response: ResponsePlan): Variants {
  const variant = {
    key: '',
    document,
    local: [],
    wouldHaveRun: NONE,
    runningFetchers: NONE,
    response,
  };
  return { of: () => variant, isConstant: true, documentLength: document.query.length };
}

function planVariant(
  key: string,
  analysis: OperationAnalysis,
  choices: Choices,
  template: Template,
  whole: UpstreamDocument,
  footprint: Footprint,
): Variant {
  const { tree, context, names, ruledFields, withChecks } = analysis;
  const { omitted, conditions } = choices;
  const groups = collectFields(tree.selections, tree.root, context.view.schema, conditions);
  const forwardedRoot = rootShape(analysis, choices, footprint);
  const isForwarded = needsUpstream(forwardedRoot, template.kind);
  const root = isForwarded ? forwardedRoot : answeredAlone(forwardedRoot);
  const mayPassUnread = isForwarded && isAllUnchecked(analysis, omitted);
  const shape = asValue(() => root);
  let document: UpstreamDocument | undefined;
  if (isForwarded) {
    document = omitted.size > 0 ? printTemplate(template, omitted) : whole;
  }
  const fetchers = ruledFields.all.filter(
    (ruled) => !omitted.has(ruled) && ruled.guards.some(({ fetch }) => fetch),
  );
  const hasChecks = withChecks.size > 0;
  // The key and three sets may each have an entry for every ruled field.
  const entries = tree.conditions.size + 4 * (omitted.size + fetchers.length);
  footprint.add(BYTES.variant + BYTES.mapEntry * entries);
  footprint.add(groups.reduce((sum, { length }) => sum + BYTES.copy + BYTES.reference * length, 0));
  footprint.add(document === whole ? 0 : documentBytes(document));
  const variant: Variant = {
    key,
    footprint,
    document,
    documentWith: (literals) =>
      printTemplate(template, omitted, literals, expansionBudget(context.limits)),
    local: root.ownFields
      .filter(({ source }) => source === 'local')
      .map(({ position }) => groups[position] as FieldGroup),
    wouldHaveRun: fieldsReached(omitted, analysis, choices),
    runningFetchers: fieldsReached(new Set(fetchers), analysis, choices),
    response: { shape: mayPassUnread ? UNCHECKED : shape, names, mayPassUnread, hasChecks },
  };
  const { incremental } = analysis;
  if (!incremental || !isForwarded) {
    return variant;
  }
  const withParts = { ...choices, incremental };
  const inParts = incrementalVariants(variant, analysis, withParts, template, footprint);
  return { ...variant, inParts };
}

function documentBytes(document: UpstreamDocument | undefined): number {
  const { query = '', variables = [] } = document ?? {};
  return BYTES.character * query.length + BYTES.reference * variables.length;
}

const NOTHING_LATER: Incremental = { deferred: new Map(), streamed: new Map() };

function incrementalVariants(
  variant: Variant,
  analysis: OperationAnalysis,
  choices: Required<Choices>,
  template: Template,
  ofVariant: Footprint,
): Variant['inParts'] {
  const { omitted, incremental } = choices;
  const withDirectives = { ...template, isIncremental: true };
  const uses = [...incremental.deferred.values(), ...incremental.streamed.values()];
  const directives = uses.map(({ directive }) => directive);
  const cache = new Map<string, IncrementalVariant>();
  let footprint: Footprint | undefined;
  ofVariant.add(2 * BYTES.mapEntry * uses.length);

  function plan(switchedOn: Incremental): IncrementalVariant {
    footprint?.release();
    footprint = ofVariant.newPart();
    const merged = rootShape(analysis, { ...choices, incremental: NOTHING_LATER }, footprint);
    const initial = rootShape(analysis, { ...choices, incremental: switchedOn }, footprint);
    const document = printTemplate(withDirectives, omitted);
    footprint.add(BYTES.variant + documentBytes(document));
    return {
      ...variant,
      footprint,
      document,
      documentWith: (literals) =>
        printTemplate(withDirectives, omitted, literals, expansionBudget(analysis.context.limits)),
      response: { ...variant.response, shape: asValue(() => merged), mayPassUnread: false },
      initial: asValue(() => initial),
    };
  }

  return (values) => {
    const isOn = ([, { directive }]: [unknown, { directive: DirectiveNode }]): boolean =>
      isSwitchedOn(directive, values);
    const switches = directives.map((directive) => isSwitchedOn(directive, values));
    if (!switches.includes(true) || directives.some((it) => hasNullArgument(it, values))) {
      return undefined;
    }
    const key = switches.map(Number).join('');
    let found = cache.get(key);
    if (!found) {
      // Clients seldom change a switch, and each entry holds a document and its shapes.
      cache.clear();
      found = plan({
        deferred: new Map([...incremental.deferred].filter(isOn)),
        streamed: new Map([...incremental.streamed].filter(isOn)),
      });
      cache.set(key, found);
    }
    return found;
  };
}

function isAllUnchecked(analysis: OperationAnalysis, omitted: ReadonlySet<RuledField>): boolean {
  return fieldsIn(analysis.tree.selections).every((field) => isUnchecked(field, analysis, omitted));
}

/**
 * This must not depend on what is hidden. So an operation whose fields are all skipped, or that
 * asks only for `__typename`, goes upstream like any other.
 */
function needsUpstream(
  { upstreamFields, ownFields }: ObjectShape,
  kind: OperationTypeNode,
): boolean {
  if (ownFields.length > 0) {
    return upstreamFields.some(({ coordinate }) => !coordinate.endsWith('.__typename'));
  }
  // A subscription without a field is not valid.
  return upstreamFields.length > 0 || kind !== OperationTypeNode.SUBSCRIPTION;
}

/** All that is left for the upstream is `__typename`, which scrim knows too. */
function answeredAlone({ typeName, upstreamFields, ownFields }: ObjectShape): ObjectShape {
  const typenames = upstreamFields.map((field) => ({ ...field, source: 'local' as const }));
  const fields = [...ownFields, ...typenames].sort((a, b) => a.position - b.position);
  return shapeOfFields(typeName, fields);
}

/** Those of `wanted` that are neither skipped nor beneath an omitted field. */
function fieldsReached(
  wanted: ReadonlySet<RuledField>,
  analysis: OperationAnalysis,
  { conditions, omitted }: Choices,
): ReadonlySet<RuledField> {
  if (wanted.size === 0) {
    return NONE;
  }
  const { tree, context, ruledFields, withRules } = analysis;
  const { schema } = context.view;
  const reached = new Set<RuledField>();
  const visited = new Map<readonly Selection[], Set<GraphQLCompositeType>>();

  function visit(selections: readonly Selection[], declared: GraphQLCompositeType): void {
    const types = visited.get(selections) ?? new Set();
    if (types.has(declared) || reached.size === wanted.size) {
      return;
    }
    visited.set(selections, types.add(declared));
    const distinct = withoutRepeats(selections, declared).filter(mayHoldRules);
    for (const type of objectTypesOf(schema, declared)) {
      visitObject(distinct, type);
    }
  }

  function mayHoldRules(selection: Selection): boolean {
    return selection.kind === 'fragment' || withRules.has(selection);
  }

  function visitObject(selections: readonly Selection[], type: GraphQLObjectType): void {
    for (const field of runningFields(selections, type, schema, conditions)) {
      const ruled = ruledFields.of(field).get(type);
      if (ruled && wanted.has(ruled)) {
        reached.add(ruled);
      }
      const runs = !ruled || !omitted.has(ruled);
      if (runs && withRules.has(field) && field.selections.length > 0) {
        const { type: declared } = definitionOf(type, field.definition.name);
        visit(field.selections, getNamedType(declared) as GraphQLCompositeType);
      }
    }
  }

  visit(tree.selections, tree.root);
  return reached;
}
