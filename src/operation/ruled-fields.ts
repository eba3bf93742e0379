import type { FieldNode, ValueNode } from 'graphql';
import type { Condition, Facts } from '../policy/condition.ts';
import { sortValueNode } from '../text/graphql-internals.ts';
import type { JsonObject } from '../text/json.ts';
import { literalValue, printLiteral } from '../text/syntax.ts';
import type { Element } from '../view/elements.ts';
import { isFederationField } from '../view/rules.ts';
import type { PlanContext } from './context.ts';
import { checkRepresentations } from './entities.ts';
import { expansionBudget, spendOn } from './expansion.ts';
import { failedGuard } from './guards.ts';
import { isTouched, presetArgument } from './presets.ts';

/** A field of an object type with one set of arguments, where each request needs a look at their values. */
export interface RuledField {
  readonly field: Element;
  readonly literals: ReadonlyMap<string, ValueNode>;
  /** The arguments that presets touch, each with the variable that carries it. */
  readonly derived: ReadonlyMap<Element, string>;
  readonly guards: readonly Condition[];
  readonly takesRepresentations: boolean;
}

export interface RuledFields {
  readonly all: readonly RuledField[];
  /** Selections that merge get the same site, and so the same variables: they must merge upstream too. */
  at(type: string, node: FieldNode): RuledField | undefined;
}

/** What the caller brings to presets and guards. */
export interface Asker {
  readonly claims: Readonly<JsonObject>;
  facts(): Facts;
}

export interface Denial {
  readonly site: RuledField;
  readonly guard: Condition;
}

export function createSites({ rules, presets }: PlanContext, prefix: string): RuledFields {
  const isEnforcing = rules.policy.onHidden !== 'audit';
  const all: RuledField[] = [];
  const byArguments = new Map<string, Map<Element, RuledField>>();
  const byNode = new Map<FieldNode, Map<Element, RuledField>>();
  let variables = 0;

  /** The sites with the same arguments as `node`. They may be long, so they are printed and looked up once. */
  const sitesLike = (node: FieldNode): Map<Element, RuledField> => {
    const known = byNode.get(node);
    if (known) {
      return known;
    }
    const printed = (node.arguments ?? [])
      .map(({ name, value }) => `${name.value}:${printLiteral(sortValueNode(value))}`)
      .sort()
      .join();
    const like = byArguments.get(printed) ?? new Map<Element, RuledField>();
    byArguments.set(printed, like);
    byNode.set(node, like);
    return like;
  };

  return {
    all,
    at(type, node) {
      const field = isEnforcing
        ? rules.index.byCoordinate.get(`${type}.${node.name.value}`)
        : undefined;
      if (!field) {
        return undefined;
      }
      const touched = field.children.filter((argument) => isTouched(argument, presets));
      const guards = rules.guards.get(field) ?? [];
      const takesRepresentations =
        field.name === '_entities' && isFederationField(field, rules.index);
      if (touched.length === 0 && guards.length === 0 && !takesRepresentations) {
        return undefined;
      }

      const known = sitesLike(node).get(field);
      if (known) {
        return known;
      }
      const site = {
        field,
        literals: new Map(node.arguments?.map(({ name, value }) => [name.value, value])),
        derived: new Map(touched.map((argument) => [argument, `${prefix}${variables++}`])),
        guards,
        takesRepresentations,
      };
      sitesLike(node).set(field, site);
      all.push(site);
      return site;
    },
  };
}

/** Adds the derived variables to `values`, and gives the sites whose guards fail. */
export function visitSites(
  sites: readonly RuledField[],
  values: JsonObject,
  { presets, view, limits }: PlanContext,
  asker: Asker,
): Denial[] {
  const denials: Denial[] = [];
  if (sites.length === 0) {
    return denials;
  }
  const spend = expansionBudget(limits);
  const calls = sites.map((site) => {
    const args: JsonObject = Object.create(null);
    for (const [name, literal] of site.literals) {
      args[name] = literalValue(literal, values);
    }
    spendOn(args, spend);
    return { site, args };
  });
  for (const { site, args } of calls) {
    if (site.takesRepresentations) {
      checkRepresentations(args.representations, view.schema);
    }
    for (const [argument, variable] of site.derived) {
      args[argument.name] = presetArgument(argument, args[argument.name], presets, asker.claims);
      values[variable] = args[argument.name];
    }
    const guard =
      site.guards.length > 0
        ? failedGuard(site.field, site.guards, args, asker.facts())
        : undefined;
    if (guard) {
      denials.push({ site, guard });
    }
  }
  return denials;
}
