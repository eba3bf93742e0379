/** Points references to the types of the same names in one view. */
import {
  type GraphQLDirective,
  GraphQLList,
  type GraphQLNamedType,
  GraphQLNonNull,
  type GraphQLType,
  isSpecifiedScalarType,
} from 'graphql';

export type TypesByName = Pick<ReadonlyMap<string, GraphQLNamedType>, 'get'>;

interface Typed {
  type: GraphQLType;
  readonly args?: readonly Typed[];
}

/** Changes `type` in place, so it must be the view's own. */
export function relinkType(type: GraphQLNamedType, types: TypesByName): void {
  if ('getFields' in type) {
    relinkMembers(Object.values(type.getFields()), types);
  }
  if ('getInterfaces' in type) {
    relinkList(type.getInterfaces(), types);
  }
  if ('getTypes' in type) {
    relinkList(type.getTypes(), types);
  }
}

export function relinkDirective({ args }: GraphQLDirective, types: TypesByName): void {
  relinkMembers(args, types);
}

/** Throws for a type that the view lacks, so that no fault can leave a way to a hidden one. */
export function relinked<Type extends GraphQLType>(type: Type, types: TypesByName): Type {
  if (type instanceof GraphQLNonNull || type instanceof GraphQLList) {
    const inner: GraphQLType = relinked(type.ofType, types);
    if (inner === type.ofType) {
      return type;
    }
    return (
      type instanceof GraphQLList ? new GraphQLList(inner) : new GraphQLNonNull(inner)
    ) as Type;
  }
  const named = type as GraphQLNamedType;
  const found = types.get(named.name);
  if (!found && !isSpecifiedScalarType(named)) {
    throw new Error(`A view refers to ${named.name}, which it lacks.`);
  }
  return (found ?? named) as Type;
}

function relinkMembers(members: readonly Typed[], types: TypesByName): void {
  for (const member of members) {
    member.type = relinked(member.type, types);
    relinkMembers(member.args ?? [], types);
  }
}

function relinkList(list: readonly GraphQLNamedType[], types: TypesByName): void {
  for (const [at, type] of list.entries()) {
    (list as GraphQLNamedType[])[at] = relinked(type, types);
  }
}
