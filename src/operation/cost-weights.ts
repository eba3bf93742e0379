/** The weights in an operation's cost: of fields, of types, and of the inputs that are given. */
import {
  type ArgumentNode,
  type DirectiveNode,
  type GraphQLArgument,
  type GraphQLInputType,
  type GraphQLNamedType,
  getNamedType,
  isAbstractType,
  isCompositeType,
  isInputObjectType,
} from 'graphql';
import { type JsonObject, own } from '../text/json.ts';
import { literalValue } from '../text/syntax.ts';
import type { PlanContext } from './context.ts';
import type { FieldDefinition } from './selections.ts';

type Values = Readonly<JsonObject>;

/** An argument whose variable has no value is left out. */
export function argumentValues(args: readonly ArgumentNode[], values: Values): Values {
  const given = args.map(({ name, value }) => [name.value, literalValue(value, values)] as const);
  return Object.fromEntries(given.filter(([, value]) => value !== undefined));
}

/** The weights for one request. */
export class Weights {
  readonly #context: PlanContext;
  readonly #values: Values;
  /** By input value or directive. One large variable may be used thousands of times. */
  readonly #known = new Map<object, number>();

  constructor(context: PlanContext, values: Values) {
    this.#context = context;
    this.#values = values;
  }

  ofField(coordinate: string, field: FieldDefinition, args: Values): number {
    const weight = this.#declared(coordinate) ?? this.#ofType(getNamedType(field.type));
    return weight + this.#ofArguments(coordinate, field.args, args);
  }

  ofDirectives(directives: readonly DirectiveNode[]): number {
    return directives.reduce((sum, directive) => sum + this.#ofDirective(directive), 0);
  }

  get #isEmpty(): boolean {
    return this.#context.rules.costs.weights.size === 0;
  }

  #declared(coordinate: string): number | undefined {
    const { index, costs } = this.#context.rules;
    const element = this.#isEmpty ? undefined : index.byCoordinate.get(coordinate);
    return element && costs.weights.get(element);
  }

  #ofType(type: GraphQLNamedType): number {
    const weight = this.#declared(type.name);
    if (weight !== undefined || !isAbstractType(type) || this.#isEmpty) {
      return weight ?? Number(isCompositeType(type));
    }
    const objects = this.#context.view.schema.getPossibleTypes(type);
    return Math.max(0, ...objects.map((object) => this.#ofType(object)));
  }

  #ofDirective(directive: DirectiveNode): number {
    const name = directive.name.value;
    const declared = this.#context.view.schema.getDirective(name)?.args ?? [];
    return this.#remembered(directive, () =>
      this.#ofArguments(
        `@${name}`,
        declared,
        argumentValues(directive.arguments ?? [], this.#values),
      ),
    );
  }

  #ofArguments(owner: string, declared: readonly GraphQLArgument[], args: Values): number {
    return declared.reduce(
      (sum, { name, type }) => sum + this.#ofInput(`${owner}(${name}:)`, type, own(args, name)),
      0,
    );
  }

  /** The weight of an argument or input field and of all that is in its value, if it is given. */
  #ofInput(coordinate: string, type: GraphQLInputType, value: unknown): number {
    return value === undefined ? 0 : (this.#declared(coordinate) ?? 0) + this.#ofValue(value, type);
  }

  #ofValue(value: unknown, type: GraphQLInputType): number {
    const named = getNamedType(type);
    if (!isInputObjectType(named) || typeof value !== 'object' || value === null) {
      return 0;
    }
    return this.#remembered(value, () => {
      if (Array.isArray(value)) {
        return value.reduce((sum, item) => sum + this.#ofValue(item, named), 0);
      }
      let sum = this.#declared(named.name) ?? 0;
      for (const [name, inner] of Object.entries(value)) {
        const field = named.getFields()[name];
        sum += field ? this.#ofInput(`${named.name}.${name}`, field.type, inner) : 0;
      }
      return sum;
    });
  }

  #remembered(key: object, weigh: () => number): number {
    if (this.#isEmpty) {
      return 0;
    }
    const weight = this.#known.get(key) ?? weigh();
    this.#known.set(key, weight);
    return weight;
  }
}
