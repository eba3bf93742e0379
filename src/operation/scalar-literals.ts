/**
 * In a custom scalar's literal, a variable's value is just data, which a guard may compare and a
 * resolver may return. The upstream would first coerce it by its own schema: wrap it in a list,
 * turn a number into an ID, or fill in the defaults of hidden input fields. So scrim coerces it by
 * the view, and sends the result. An input object goes as a value of the scalar:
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
  getNullableType,
  isInputObjectType,
  isListType,
  Kind,
  type ValueNode,
} from 'graphql';
import { isCustomScalar } from './input-values.ts';
import type { PrivateNames } from './names.ts';
import type { Variable } from './variables.ts';

/** A variable of scrim's own, which carries the coerced value of one of the client's. */
export interface EmbeddedVariable {
  readonly name: string;
  readonly type: GraphQLInputType;
  readonly source: Variable;
}

export class ScalarLiterals {
  readonly #coerced: ReadonlyMap<string, Variable>;
  readonly #names: PrivateNames;
  readonly #embedded = new Map<string, EmbeddedVariable>();
  #hasAny = false;

  constructor(variables: readonly Variable[], names: PrivateNames) {
    const changing = variables.filter(({ type }) => coercionChanges(type));
    this.#coerced = new Map(changing.map((variable) => [variable.name, variable]));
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

  #value(node: ValueNode, type: GraphQLInputType, isWithinScalar = false): ValueNode {
    const named = getNamedType(type);
    this.#hasAny ||= isCustomScalar(named);
    if (node.kind === Kind.LIST) {
      const list = getNullableType(type);
      const values = node.values.map((item) =>
        isListType(list) ? this.#value(item, list.ofType) : this.#value(item, named, true),
      );
      return { ...node, values };
    }
    if (node.kind === Kind.OBJECT) {
      const fields = node.fields.map((field) => {
        const inner = isInputObjectType(named) ? named.getFields()[field.name.value] : undefined;
        return { ...field, value: this.#value(field.value, inner?.type ?? named, !inner) };
      });
      return { ...node, fields };
    }
    if (node.kind !== Kind.VARIABLE || !isWithinScalar) {
      return node;
    }
    const source = this.#coerced.get(node.name.value);
    if (!source) {
      return node;
    }
    return { ...node, name: { ...node.name, value: this.#embed(source, named) } };
  }

  #embed(source: Variable, scalar: GraphQLNamedInputType): string {
    const isInputObject = isInputObjectType(getNamedType(source.type));
    const type = isInputObject ? scalar : source.type;
    const key = `${source.name} ${type}`;
    const embedded = this.#embedded.get(key) ?? { name: this.#names.newVariable(), type, source };
    this.#embedded.set(key, embedded);
    return embedded.name;
  }
}

function coercionChanges(type: GraphQLInputType): boolean {
  const named = getNamedType(type);
  return isListType(getNullableType(type)) || isInputObjectType(named) || named.name === 'ID';
}
