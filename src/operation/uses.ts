import {
  type ASTNode,
  type ExecutableDefinitionNode,
  type GraphQLEnumValue,
  type GraphQLInputField,
  type GraphQLInputType,
  type GraphQLNamedInputType,
  type GraphQLSchema,
  getNamedType,
  isEnumType,
  isInputObjectType,
  isInputType,
  isScalarType,
  Kind,
  TypeInfo,
  typeFromAST,
} from 'graphql';
import { isJsonObject, type JsonObject, own } from '../text/json.ts';
import { type Element, indexOf } from '../view/elements.ts';
import { keysOf } from './object-keys.ts';
import type { Operation } from './parse.ts';
import { walkAtOnce } from './walk.ts';

/** What an operation names, as the upstream's whole schema sees it. For the operator alone. */
export interface Uses {
  readonly elements: readonly Element[];
  /**
   * The coordinates that the schema lacks. `?` stands for a name from a variable's value, which is
   * never logged.
   */
  readonly unknown: readonly string[];
}

/** The operation need not be valid. */
export function usesOf(
  { definition, fragments }: Operation,
  variables: Readonly<JsonObject>,
  schema: GraphQLSchema,
): Uses {
  const { byCoordinate } = indexOf(schema);
  const elements = new Set<Element>();
  const unknown = new Set<string>();
  const note = (coordinate: string, isKnown: unknown, shown = coordinate): void => {
    const element = byCoordinate.get(coordinate);
    if (element) {
      elements.add(element);
    } else if (!isKnown) {
      unknown.add(shown.slice(0, 200));
    }
  };

  const pending: [unknown, GraphQLInputType][] = [];
  const reached = new Set<ExecutableDefinitionNode>([definition]);
  const info = new TypeInfo(schema);
  const fieldCoordinate = (): string | undefined =>
    info.getFieldDef() ? `${info.getParentType()}.${info.getFieldDef()?.name}` : undefined;

  function noteNode(node: ASTNode): void {
    if (node.kind === Kind.NAMED_TYPE) {
      note(node.name.value, schema.getType(node.name.value));
    } else if (node.kind === Kind.DIRECTIVE) {
      note(`@${node.name.value}`, info.getDirective());
    } else if (node.kind === Kind.FIELD && info.getParentType()) {
      note(`${info.getParentType()?.name}.${node.name.value}`, info.getFieldDef());
    } else if (node.kind === Kind.ARGUMENT) {
      const owner = info.getDirective()?.toString() ?? fieldCoordinate();
      if (owner) {
        note(`${owner}(${node.name.value}:)`, info.getArgument());
      }
    } else if (node.kind === Kind.OBJECT_FIELD) {
      const type = getNamedType(info.getParentInputType());
      if (isInputObjectType(type)) {
        note(`${type.name}.${node.name.value}`, false);
      }
    } else if (node.kind === Kind.ENUM) {
      const type = getNamedType(info.getInputType());
      if (isEnumType(type)) {
        note(`${type.name}.${node.value}`, false);
      }
    }
  }

  function enter(node: ASTNode): boolean {
    info.enter(node);
    noteNode(node);
    if (node.kind === Kind.VARIABLE_DEFINITION) {
      const type = typeFromAST(schema, node.type);
      if (isInputType(type)) {
        pending.push([own(variables, node.variable.name.value), type]);
      }
    }
    const fragment = node.kind === Kind.FRAGMENT_SPREAD && fragments.get(node.name.value);
    if (fragment) {
      reached.add(fragment);
    }
    return true;
  }

  for (const node of reached) {
    walkAtOnce(node, { enter, leave: (left) => info.leave(left) });
  }
  forEachMember(pending, (type, name) => note(`${type.name}.${name}`, false, `${type.name}.?`));
  return { elements: [...elements], unknown: [...unknown] };
}

/**
 * Finds the input fields and enum values in the values of variables, which may be megabytes. Each
 * is told once, and of the unknown names of a type only the first.
 */
function forEachMember(
  pending: [unknown, GraphQLInputType][],
  onMember: (type: GraphQLNamedInputType, name: string) => void,
): void {
  const seen = new Set<object>();

  function tell(
    type: GraphQLNamedInputType,
    name: string,
    member: GraphQLInputField | GraphQLEnumValue | null | undefined,
  ): void {
    if (!seen.has(member ?? type)) {
      seen.add(member ?? type);
      onMember(type, name);
    }
  }

  function look(value: unknown, type: GraphQLNamedInputType): void {
    if (Array.isArray(value)) {
      pending.push([value, type]);
    } else if (typeof value === 'string' && isEnumType(type)) {
      tell(type, value, type.getValue(value));
    } else if (isJsonObject(value) && isInputObjectType(type)) {
      const fields = type.getFields();
      for (const name of keysOf(value)) {
        const field = fields[name];
        tell(type, name, field);
        if (field && hasMembers(field.type)) {
          pending.push([value[name], field.type]);
        }
      }
    }
  }

  for (const [value, declared] of pending) {
    const type = getNamedType(declared);
    const items = Array.isArray(value) ? value : [value];
    for (const item of hasMembers(type) ? items : []) {
      look(item, type);
    }
  }
}

function hasMembers(type: GraphQLInputType): boolean {
  return !isScalarType(getNamedType(type));
}
