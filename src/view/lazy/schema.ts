import {
  type GraphQLDirective,
  type GraphQLInterfaceType,
  type GraphQLNamedType,
  type GraphQLObjectType,
  GraphQLSchema,
  isInterfaceType,
  isObjectType,
} from 'graphql';
import type { Index } from '../elements.ts';

export type TypeMap = Record<string, GraphQLNamedType>;
type Implementations = ReturnType<GraphQLSchema['getImplementations']>;

/**
 * A schema that is given its type map. graphql-js's constructor would find the types by reading
 * every field of each, so it gets none of them.
 */
export class LazySchema extends GraphQLSchema {
  readonly #index: Index;
  readonly #types: TypeMap;
  readonly #directives: readonly GraphQLDirective[];
  readonly #implementations = new Map<string, Implementations>();

  constructor(index: Index, types: TypeMap, directives: readonly GraphQLDirective[]) {
    super({ description: index.schema.description, assumeValid: true });
    this.#index = index;
    this.#types = types;
    this.#directives = directives;
  }

  override getQueryType(): GraphQLObjectType | undefined {
    return this.#root(this.#index.schema.getQueryType());
  }

  override getMutationType(): GraphQLObjectType | undefined {
    return this.#root(this.#index.schema.getMutationType());
  }

  override getSubscriptionType(): GraphQLObjectType | undefined {
    return this.#root(this.#index.schema.getSubscriptionType());
  }

  override getTypeMap(): TypeMap {
    return this.#types;
  }

  override getDirectives(): readonly GraphQLDirective[] {
    return this.#directives;
  }

  override getImplementations({ name }: GraphQLInterfaceType): Implementations {
    const implementations = this.#implementations.get(name) ?? this.#findImplementations(name);
    this.#implementations.set(name, implementations);
    return implementations;
  }

  #root(type: GraphQLObjectType | null | undefined): GraphQLObjectType | undefined {
    return type ? (this.#types[type.name] as GraphQLObjectType | undefined) : undefined;
  }

  /** The index lists implementers by name, as the type map does. */
  #findImplementations(name: string): Implementations {
    const own = this.#types[name] as GraphQLInterfaceType;
    const types = (this.#index.byCoordinate.get(name)?.subtypes ?? [])
      .map((subtype) => this.#types[subtype.name])
      // The stand-in for a hidden Query has its name, but not its interfaces.
      .filter((type) => type && 'getInterfaces' in type && type.getInterfaces().includes(own));
    return { objects: types.filter(isObjectType), interfaces: types.filter(isInterfaceType) };
  }
}
