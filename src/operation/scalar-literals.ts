/**
 * The upstream would fill a variable of an input type with the defaults of hidden input fields. In
 * a custom scalar's literal, that value is just data, which a resolver may return or store. So
 * scrim coerces such a variable by the view, and sends the result as a value of the scalar:
 *
 *     query($i: In) { echo(j: { k: $i }) }
 *     ->   query($_scrim_0: JSON) { echo(j: { k: $_scrim_0 }) }
 */
import {
  type ArgumentNode,
  type GraphQLArgument,
  type GraphQLInputType,
  type GraphQLNamedInputType,
  getNamedType,
  isInputObjectType,
  Kind,
  type ValueNode,
} from 'graphql';
import { isCustomScalar } from './input-values.ts';
import type { PrivateNames } from './names.ts';
import type { Variable } from './variables.ts';

/** A variable of scrim's own, which carries the coerced value of one of the client's. */
export interface EmbeddedVariable {
  readonly name: string;
  readonly scalar: GraphQLNamedInputType;
  readonly source: Variable;
}

export class ScalarLiterals {
  readonly #inputObjects: ReadonlyMap<string, Variable>;
  readonly #names: PrivateNames;
  readonly #embedded = new Map<string, EmbeddedVariable>();
  #hasAny = false;

  constructor(variables: readonly Variable[], names: PrivateNames) {
    const inputObjects = variables.filter(({ type }) => isInputObjectType(getNamedType(type)));
    this.#inputObjects = new Map(inputObjects.map((variable) => [variable.name, variable]));
    this.#names = names;
  }

  /** The variables that `rewrite` has put in so far. */
  get embedded(): EmbeddedVariable[] {
    return [...this.#embedded.values()];
  }

  /** Whether `rewrite` has met a value of a custom scalar. */
  get hasAny(): boolean {
    return this.#hasAny;
  }

  /** The arguments as the upstream gets them. */
  rewrite(nodes: readonly ArgumentNode[], definitions: readonly GraphQLArgument[]): ArgumentNode[] {
    return nodes.map((node) => {
      const { type } = definitions.find(({ name }) => name === node.name.value) as GraphQLArgument;
      return { ...node, value: this.#value(node.value, type) };
    });
  }

  #value(node: ValueNode, type: GraphQLInputType): ValueNode {
    const named = getNamedType(type);
    const isScalar = isCustomScalar(named);
    this.#hasAny ||= isScalar;
    if (node.kind === Kind.LIST) {
      return { ...node, values: node.values.map((item) => this.#value(item, named)) };
    }
    if (node.kind === Kind.OBJECT) {
      const fields = node.fields.map((field) => {
        const inner = isInputObjectType(named) ? named.getFields()[field.name.value] : undefined;
        return { ...field, value: this.#value(field.value, inner?.type ?? named) };
      });
      return { ...node, fields };
    }
    if (node.kind !== Kind.VARIABLE || !isScalar) {
      return node;
    }
    const source = this.#inputObjects.get(node.name.value);
    return source ? { ...node, name: { ...node.name, value: this.#embed(source, named) } } : node;
  }

  #embed(source: Variable, scalar: GraphQLNamedInputType): string {
    const key = `${source.name} ${scalar.name}`;
    const embedded = this.#embedded.get(key) ?? { name: this.#names.newVariable(), scalar, source };
    this.#embedded.set(key, embedded);
    return embedded.name;
  }
}
