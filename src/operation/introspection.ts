/**
 * Answers `__schema`, `__type`, `_service` and `_empty` from the view. graphql-js supplies the
 * resolvers. Its executor is not used, since it cannot pause, stop at a budget or keep a default's
 * literal.
 */
import {
  __InputValue,
  __Schema,
  type GraphQLObjectType,
  type GraphQLResolveInfo,
  getNamedType,
  isEnumType,
  isObjectType,
} from 'graphql';
import { limitExceeded, Refusal } from '../refusal.ts';
import type { JsonObject } from '../text/json.ts';
import { literalValue, printLiteral } from '../text/syntax.ts';
import { byName, defaultLiteral, type InputValue } from '../view/elements.ts';
import { printSubgraph } from '../view/federation/sdl.ts';
import { printView } from '../view/print.ts';
import type { View } from '../view/view.ts';
import type { AuthorizedOperation } from './authorize.ts';
import type { PlanContext } from './context.ts';
import { introspectionBudget } from './introspection-budget.ts';
import { collectFields, type FieldGroup, selectionsBeneath } from './selections.ts';

/** Lets other requests run. */
export type Pace = () => Promise<void>;

/** The JSON of the top-level fields that scrim answers itself, by response key. */
export type LocalValues = ReadonlyMap<string, Uint8Array>;

/** How much text is written between two pauses. */
const SLICE = 40_000;

/** How to answer one field, for any object that it is asked of. */
interface Step {
  readonly label: string;
  resolve(source: unknown): unknown;
  write(value: unknown): string;
}

export async function localValues(
  { plan, variant, values }: AuthorizedOperation,
  pace: Pace,
): Promise<LocalValues> {
  const { context } = plan;
  const { schema } = context.view;
  const root = schema.getRootType(plan.kind) ?? (schema.getQueryType() as GraphQLObjectType);
  const budget = introspectionBudget(schema);
  let spent = 0;
  let pausedAt = 0;

  function spend(text: string): string {
    spent += text.length + 1;
    if (spent > budget) {
      throw limitExceeded('introspectionBytes', budget);
    }
    return text;
  }

  function stepsOf(group: FieldGroup, type: GraphQLObjectType): Step[] {
    const groups = collectFields(selectionsBeneath(group), type, schema, values);
    return groups.map((inner) => stepOf(inner, type));
  }

  function stepOf(group: FieldGroup, parent: GraphQLObjectType): Step {
    const resolve = resolverOf(group, parent, context, values);
    return { label: `"${group[0].key}":`, resolve, write: writerOf(group) };
  }

  function writerOf(group: FieldGroup): Step['write'] {
    const type = getNamedType(group[0].definition.type);
    const object = isObjectType(type) ? type : undefined;
    const enumType = isEnumType(type) ? type : undefined;
    let steps: Step[] | undefined;
    return function write(value: unknown): string {
      if (value === null || value === undefined) {
        return spend('null');
      }
      if (Array.isArray(value)) {
        return `[${value.map(write).join(spend(','))}]`;
      }
      if (!object) {
        return spend(JSON.stringify(enumType ? enumType.serialize(value) : value));
      }
      steps ??= stepsOf(group, object);
      let text = spend('');
      for (const step of steps) {
        text += `${text && ','}${spend(step.label)}${step.write(step.resolve(value))}`;
      }
      return `{${text}}`;
    };
  }

  /** The lists under `__schema` grow with the schema, so this pauses between their items. */
  async function writeSchema(group: FieldGroup): Promise<string> {
    const fields: string[] = [];
    for (const { label, resolve, write } of stepsOf(group, __Schema)) {
      const value = resolve(schema);
      const items: string[] = [];
      for (const item of Array.isArray(value) ? value : [value]) {
        items.push(write(item));
        if (spent - pausedAt >= SLICE) {
          pausedAt = spent;
          await pace();
        }
      }
      fields.push(label + (Array.isArray(value) ? `[${items.join()}]` : items.join()));
    }
    return `{${fields.join()}}`;
  }

  function writeRootField(group: FieldGroup): string {
    const { resolve, write } = stepOf(group, root);
    return write(resolve(undefined));
  }

  const written = new Map<string, Uint8Array>();
  for (const group of variant.local) {
    const [{ key, definition }] = group;
    const json = definition.name === '__schema' ? await writeSchema(group) : writeRootField(group);
    written.set(key, new TextEncoder().encode(json));
  }
  return written;
}

function resolverOf(
  [{ definition, arguments: given }]: FieldGroup,
  parent: GraphQLObjectType,
  context: PlanContext,
  values: Readonly<JsonObject>,
): Step['resolve'] {
  const { schema } = context.view;
  const { name } = definition;
  if (name === '_service') {
    return () => ({});
  }
  if (name === 'sdl' && parent.name === '_Service') {
    return () => sdlOf(context);
  }
  if (name === 'types' && parent === __Schema) {
    return () => Object.values(schema.getTypeMap()).sort(byName);
  }
  if (name === 'defaultValue' && parent === __InputValue) {
    return (input) => defaultText(input as InputValue);
  }
  const args = Object.fromEntries(
    given.map(({ name, value }) => [name.value, literalValue(value, values)]),
  );
  const info = { schema, parentType: parent } as GraphQLResolveInfo;
  return (source) => definition.resolve?.(source, args, undefined, info);
}

/** The arguments of the built-in directives and of introspection have a value and no literal. */
function defaultText(input: InputValue): string | undefined {
  const literal = defaultLiteral(input);
  return literal ? printLiteral(literal) : JSON.stringify(input.defaultValue);
}

const sdls = new WeakMap<View, string>();

function sdlOf({ view, rules }: PlanContext): string {
  const { subgraph } = rules.schema;
  // From SDL without the directives, a gateway would expose what they keep from its clients.
  if (subgraph && !subgraph.isRead) {
    const detail = { cause: subgraph.reason };
    throw new Refusal('UPSTREAM_FAILED', 'The upstream gave no SDL.', { detail });
  }
  const sdl = sdls.get(view) ?? (subgraph ? printSubgraph(view, subgraph) : printView(view));
  sdls.set(view, sdl);
  return sdl;
}
