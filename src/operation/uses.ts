import {
  type ExecutableDefinitionNode,
  type GraphQLInputType,
  type GraphQLSchema,
  getNamedType,
  isEnumType,
  isInputObjectType,
  isInputType,
  TypeInfo,
  typeFromAST,
  visit,
  visitWithTypeInfo,
} from 'graphql';
import { isJsonObject, type JsonObject, own } from '../text/json.ts';
import { type Element, indexOf } from '../view/elements.ts';
import type { Operation } from './parse.ts';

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
  const visitor = visitWithTypeInfo(info, {
    NamedType: ({ name }) => note(name.value, schema.getType(name.value)),
    Directive: ({ name }) => note(`@${name.value}`, info.getDirective()),
    Field({ name }) {
      if (info.getParentType()) {
        note(`${info.getParentType()}.${name.value}`, info.getFieldDef());
      }
    },
    Argument({ name }) {
      const owner = info.getDirective()?.toString() ?? fieldCoordinate();
      if (owner) {
        note(`${owner}(${name.value}:)`, info.getArgument());
      }
    },
    ObjectField({ name }) {
      const type = getNamedType(info.getParentInputType());
      if (isInputObjectType(type)) {
        note(`${type}.${name.value}`, false);
      }
    },
    EnumValue({ value }) {
      const type = getNamedType(info.getInputType());
      if (isEnumType(type)) {
        note(`${type}.${value}`, false);
      }
    },
    VariableDefinition(node) {
      const type = typeFromAST(schema, node.type);
      if (isInputType(type)) {
        pending.push([own(variables, node.variable.name.value), type]);
      }
    },
    FragmentSpread({ name }) {
      const fragment = fragments.get(name.value);
      if (fragment) {
        reached.add(fragment);
      }
    },
  });
  for (const node of reached) {
    visit(node, visitor);
  }

  for (const [value, declared] of pending) {
    const type = getNamedType(declared);
    if (Array.isArray(value)) {
      for (const item of value) {
        pending.push([item, type]);
      }
    } else if (isEnumType(type) && typeof value === 'string') {
      note(`${type}.${value}`, false, `${type}.?`);
    } else if (isInputObjectType(type) && isJsonObject(value)) {
      for (const [name, inner] of Object.entries(value)) {
        note(`${type}.${name}`, false, `${type}.?`);
        const field = type.getFields()[name];
        if (field) {
          pending.push([inner, field.type]);
        }
      }
    }
  }
  return { elements: [...elements], unknown: [...unknown] };
}
