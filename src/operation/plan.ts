import type { GraphQLObjectType, OperationTypeNode } from 'graphql';
import type { JsonObject } from '../text/json.ts';
import { survey } from './analysis.ts';
import type { PlanContext } from './context.ts';
import { costEstimator, type Estimate } from './cost.ts';
import { measure, type Size } from './measure.ts';
import { privateNames } from './names.ts';
import { nullify } from './nullify.ts';
import { type Operation, parseOperation } from './parse.ts';
import { type Forward, printTemplate } from './print.ts';
import { type Checked, rewrite, type Template } from './rewrite.ts';
import { createSites, type RuledField } from './ruled-fields.ts';
import { type ResponseField, shapeOf } from './shape.ts';
import { validateOperation } from './validate.ts';
import { declaredVariables, type Variable } from './variables.ts';

/** What to ask the upstream and what to do with its answer, for one outcome of the conditions and guards. */
export interface Variant {
  /** Absent when scrim answers alone. */
  readonly forward?: Forward;
  /** Absent when the upstream's answer can hold nothing hidden, and is complete as it is. */
  readonly filter?: {
    readonly checked: Checked;
    readonly type: GraphQLObjectType;
    readonly entries: readonly ResponseField[];
  };
}

/** A document that is checked against one context. All that can be done without the variables and the claims is done. */
export interface Plan {
  readonly context: PlanContext;
  readonly kind: OperationTypeNode;
  readonly name: string | undefined;
  readonly size: Size;
  readonly variables: readonly Variable[];
  readonly sites: readonly RuledField[];
  /** Whether `onHidden: nullify` replaced a part of it. */
  readonly isNullified: boolean;
  /** Present when the context has a cost limit. */
  readonly cost: Estimate | undefined;
  /** About how many bytes it keeps alive. */
  readonly bytes: number;
  variant(values: Readonly<JsonObject>, denied: readonly RuledField[]): Variant;
}

const MAX_VARIANTS = 8;

export function planOperation(
  text: string,
  operationName: string | undefined,
  context: PlanContext,
): Plan {
  const { schema } = context.view;
  const parsed = parseOperation(text, operationName, context.limits);
  const size = measure(parsed, context.limits);
  const names = privateNames(text);
  const { operation, placeholders } =
    context.rules.policy.onHidden === 'nullify'
      ? nullify(parsed, schema, names.typename)
      : { operation: parsed, placeholders: new Map() };
  validateOperation(operation, context);

  const variables = declaredVariables(operation, schema);
  const sites = createSites(context, names.prefix);
  const checked = {
    operation,
    variables,
    placeholders,
    survey: survey(operation, placeholders, context),
    sites,
    names,
    context,
  };
  const template = rewrite(checked);
  const forward = printTemplate(template, new Set());
  const isFiltered = checked.survey.filtered.size > 0;
  const cost = context.limits.cost === undefined ? undefined : costEstimator(operation, context);
  // A plan that only forwards lets go of the syntax tree, which is most of the memory.
  const treeBytes = isFiltered || cost || sites.all.length > 0 ? treeSize(operation, size) : 0;
  return {
    context,
    kind: parsed.definition.operation,
    name: parsed.definition.name?.value,
    size,
    variables,
    sites: sites.all,
    isNullified: placeholders.size > 0,
    cost,
    bytes: 1000 + treeBytes + 2 * text.length + forward.query.length * (isFiltered ? 20 : 2),
    variant: isFiltered ? variants(checked, template, forward) : always({ forward }),
  };
}

function always(variant: Variant): Plan['variant'] {
  return () => variant;
}

function variants(checked: Checked, template: Template, whole: Forward): Plan['variant'] {
  const { operation, variables, context, sites } = checked;
  const type = context.view.schema.getRootType(operation.definition.operation) as GraphQLObjectType;
  const switches = variables.filter(({ isCondition }) => isCondition).map(({ name }) => name);
  const positions = new Map(sites.all.map((site, at) => [site, at]));
  const cache = new Map<string, Variant>();
  return (values, deniedSites) => {
    let key = '';
    for (const name of switches) {
      key += values[name] === true ? 't' : 'f';
    }
    for (const site of deniedSites) {
      key += ` ${positions.get(site)}`;
    }
    const known = cache.get(key);
    if (known) {
      return known;
    }

    const denied = new Set(deniedSites);
    const conditions = Object.fromEntries(switches.map((name) => [name, values[name] === true]));
    const entries = shapeOf(checked, conditions, denied)(type);
    const isForwarded = entries.some(({ source }) => source === 'copied' || source === 'filtered');
    const forward = denied.size > 0 && isForwarded ? printTemplate(template, denied) : whole;
    const variant = {
      forward: isForwarded ? forward : undefined,
      filter: { checked, type, entries },
    };
    if (cache.size >= MAX_VARIANTS) {
      cache.clear();
    }
    cache.set(key, variant);
    return variant;
  };
}

/** Comments are not counted as tokens, but each is kept as one. A line holds at most one. */
function treeSize({ document }: Operation, { tokens, fields }: Size): number {
  return 500 * tokens + 400 * fields + 100 * (document.loc?.endToken.line ?? 0);
}
