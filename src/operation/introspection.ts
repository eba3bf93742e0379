/**
 * Answers `__schema`, `__type`, `_service` and `_empty` from the view. graphql-js supplies the resolvers. Its executor
 * is not used, since it can neither pause, nor stop at a budget, nor keep a default's literal.
 */
import {
  __InputValue,
  __Schema,
  __Type,
  type GraphQLEnumType,
  type GraphQLObjectType,
  type GraphQLOutputType,
  type GraphQLResolveInfo,
  type GraphQLSchema,
  getNamedType,
  isEnumType,
  isLeafType,
} from 'graphql';
import { limitExceeded } from '../refusal.ts';
import { type JsonObject, RawJson } from '../text/json.ts';
import { literalValue, printLiteral } from '../text/syntax.ts';
import { byName, defaultLiteral, type InputValue } from '../view/elements.ts';
import { printView } from '../view/print.ts';
import type { View } from '../view/view.ts';
import type { ResponseField } from './shape.ts';

/** Lets other requests run. */
export type Pace = () => Promise<void>;

/** How much text is written between two pauses. */
const SLICE = 40_000;

interface Step {
  readonly label: string;
  resolve(source: unknown): unknown;
  write(value: unknown): string;
}

/** The JSON of each local field among `entries`, by response key. */
export async function answerLocally(
  entries: readonly ResponseField[],
  view: View,
  values: Readonly<JsonObject>,
  pace: Pace,
): Promise<Map<string, RawJson>> {
  const { schema } = view;
  const budget = budgetOf(schema);
  let spent = 0;
  let pausedAt = 0;

  const spend = (text: string): string => {
    spent += text.length + 1;
    if (spent > budget) {
      throw limitExceeded('introspectionBytes', budget);
    }
    return text;
  };
  const argumentsOf = ({ node }: ResponseField): JsonObject =>
    Object.fromEntries(
      (node.arguments ?? []).map(({ name, value }) => [name.value, literalValue(value, values)]),
    );

  const stepOf = (parent: GraphQLObjectType, entry: ResponseField): Step => {
    const name = entry.node.name.value;
    const args = argumentsOf(entry);
    const info = { schema } as GraphQLResolveInfo;
    let resolve = (source: unknown): unknown =>
      parent.getFields()[name]?.resolve?.(source, args, undefined, info);
    if (name === '__typename') {
      resolve = () => parent.name;
    }
    if (parent === __Schema && name === 'types') {
      resolve = () => Object.values(schema.getTypeMap()).sort(byName);
    }
    if (parent === __InputValue && name === 'defaultValue') {
      resolve = (input) => defaultText(input as InputValue);
    }
    if (parent.name === '_Service' && name === 'sdl') {
      resolve = () => sdlOf(view);
    }
    return { label: `"${entry.key}":`, resolve, write: writerOf(entry.type, entry) };
  };

  const writerOf = (
    declared: GraphQLOutputType | undefined,
    entry: ResponseField,
  ): Step['write'] => {
    const type = getNamedType(declared);
    let steps: Step[] | undefined;
    const write = (value: unknown): string => {
      if (value === null || value === undefined) {
        return spend('null');
      }
      if (Array.isArray(value)) {
        return `[${value.map(write).join(spend(','))}]`;
      }
      if (!type || isLeafType(type)) {
        return spend(
          JSON.stringify(isEnumType(type) ? (type as GraphQLEnumType).serialize(value) : value),
        );
      }
      steps ??= entry
        .shape(type as GraphQLObjectType)
        .map((inner) => stepOf(type as GraphQLObjectType, inner));
      let text = spend('');
      for (const step of steps) {
        text += `${text && ','}${spend(step.label)}${step.write(step.resolve(value))}`;
      }
      return `{${text}}`;
    };
    return write;
  };

  /** The lists under `__schema` are what grows with the schema, so this pauses between their items. */
  const writeSchema = async (entry: ResponseField): Promise<string> => {
    const fields: string[] = [];
    for (const { label, resolve, write } of entry
      .shape(__Schema)
      .map((inner) => stepOf(__Schema, inner))) {
      const value = resolve(schema);
      const items: string[] = [];
      for (const item of Array.isArray(value) ? value : [value]) {
        items.push(write(item));
        if (spent - pausedAt < SLICE) {
          continue;
        }
        pausedAt = spent;
        await pace();
      }
      fields.push(label + (Array.isArray(value) ? `[${items.join()}]` : items.join()));
    }
    return `{${fields.join()}}`;
  };

  const answers = new Map<string, RawJson>();
  for (const entry of entries.filter(({ source }) => source === 'local')) {
    const name = entry.node.name.value;
    if (name === '__schema') {
      answers.set(entry.key, new RawJson(await writeSchema(entry)));
    }
    if (name === '__type') {
      answers.set(
        entry.key,
        new RawJson(writerOf(__Type, entry)(schema.getType(String(argumentsOf(entry).name)))),
      );
    }
    if (name === '_service') {
      answers.set(entry.key, new RawJson(writerOf(entry.type, entry)({})));
    }
  }
  return answers;
}

/** The arguments of the built-in directives and of introspection have a value and no literal. */
function defaultText(input: InputValue): string | undefined {
  const literal = defaultLiteral(input);
  return literal ? printLiteral(literal) : JSON.stringify(input.defaultValue);
}

const sdls = new WeakMap<View, string>();
const budgets = new WeakMap<GraphQLSchema, number>();

function sdlOf(view: View): string {
  const sdl = sdls.get(view) ?? printView(view);
  sdls.set(view, sdl);
  return sdl;
}

/** About three times the view's standard introspection. Cycles among the types would else allow gigabytes. */
function budgetOf(schema: GraphQLSchema): number {
  type Part = {
    name: string;
    description?: string | null;
    deprecationReason?: string | null;
    args?: readonly Part[];
  };
  const sum = (parts: readonly Part[]): number =>
    parts.reduce(
      (size, part) =>
        size +
        300 +
        3 * part.name.length +
        (part.description?.length ?? 0) +
        (part.deprecationReason?.length ?? 0) +
        sum(part.args ?? []),
      0,
    );
  let budget = budgets.get(schema);
  if (budget !== undefined) {
    return budget;
  }
  budget = 300_000 + sum(schema.getDirectives());
  for (const type of Object.values(schema.getTypeMap())) {
    budget += sum([type]);
    if ('getFields' in type) {
      budget += sum(Object.values(type.getFields()));
    }
    if ('getValues' in type) {
      budget += sum(type.getValues());
    }
    if ('getInterfaces' in type) {
      budget += 300 * type.getInterfaces().length;
    }
    if ('getTypes' in type) {
      budget += 300 * type.getTypes().length;
    }
  }
  budgets.set(schema, 3 * budget);
  return 3 * budget;
}
