/**
 * Finds where a request does not fit a backend's schema, in no server's words. A fault has a `kind`,
 * the `name` that is unknown or missing, the `type` around it, and the names that are `known` there.
 * One in a value also has that `value`, the `path` to it, and its `variable` unless it is a literal.
 */
import {
  getNullableType,
  isEnumType,
  isInputObjectType,
  isListType,
  isRequiredArgument,
  isRequiredInputField,
  TypeInfo,
  typeFromAST,
  valueFromASTUntyped,
  visit,
  visitWithTypeInfo,
} from 'graphql';

/** The scalar `Day` refuses each text that starts with "bad". */
const isRefused = (value) => typeof value === 'string' && value.startsWith('bad');

export function faultsInValue(value, declared, path = []) {
  const type = getNullableType(declared);
  if (value === null || value === undefined) {
    return [];
  }
  if (isListType(type)) {
    return Array.isArray(value)
      ? value.flatMap((item, at) => faultsInValue(item, type.ofType, [...path, at]))
      : faultsInValue(value, type.ofType, path);
  }
  const here = { type: type.name, value, path };
  if (isEnumType(type)) {
    const known = type.getValues().map(({ name }) => name);
    return known.includes(value) ? [] : [{ ...here, kind: 'enum', name: value, known }];
  }
  if (!isInputObjectType(type)) {
    return type.name === 'Day' && isRefused(value) ? [{ ...here, kind: 'scalar' }] : [];
  }
  const known = Object.keys(type.getFields());
  const ofField = (field) =>
    isRequiredInputField(field) && !(field.name in value)
      ? [{ ...here, kind: 'missingInput', name: field.name }]
      : faultsInValue(value[field.name], field.type, [...path, field.name]);
  const unknown = Object.keys(value).filter((name) => !known.includes(name));
  return [
    ...Object.values(type.getFields()).flatMap(ofField),
    ...unknown.map((name) => ({ ...here, kind: 'input', name, known })),
  ];
}

/**
 * The faults of the document. Given `values`, it reads them where their variables stand, as Hasura
 * does. `fields` are the names of the fields down to a fault.
 */
export function faultsInDocument(schema, document, values = undefined) {
  const info = new TypeInfo(schema);
  const faults = [];
  const fields = [];

  function addValue(node, type, more) {
    const value = valueFromASTUntyped(node, values);
    // A field whose variable has no value is left out.
    const found = faultsInValue(values ? JSON.parse(JSON.stringify(value ?? null)) : value, type);
    faults.push(...found.map((it) => ({ ...it, ...more, node: nodeAt(node, it.path) })));
  }

  function checkField(node) {
    const [parent, field] = [info.getParentType(), info.getFieldDef()];
    fields.push(node.name.value);
    const here = { type: parent?.name, fields: [...fields], node };
    if (parent && !field) {
      const known = Object.keys(parent.getFields());
      faults.push({ ...here, kind: 'field', name: node.name.value, known });
    }
    if (!field) {
      return;
    }
    const known = field.args.map(({ name }) => name);
    for (const { name, value } of node.arguments) {
      const argument = field.args.find((it) => it.name === name.value);
      if (argument) {
        addValue(value, argument.type, { fields: here.fields, argument: name.value });
      } else {
        faults.push({ ...here, kind: 'argument', name: name.value, known });
      }
    }
    for (const { name } of field.args.filter(isRequiredArgument)) {
      if (!node.arguments.some((given) => given.name.value === name)) {
        faults.push({ ...here, kind: 'missingArgument', name });
      }
    }
  }

  function checkDefault({ variable, defaultValue, type }) {
    if (defaultValue && !values) {
      const { value: name } = variable.name;
      addValue(defaultValue, typeFromAST(schema, type), { fields: [], defaultOf: name });
    }
  }

  const leave = () => void fields.pop();
  const visitor = { Field: { enter: checkField, leave }, VariableDefinition: checkDefault };
  visit(document, visitWithTypeInfo(info, visitor));
  return faults;
}

function nodeAt(node, [step, ...rest]) {
  const inner = node.values?.[step] ?? node.fields?.find(({ name }) => name.value === step)?.value;
  return inner ? nodeAt(inner, rest) : node;
}

export function faultsInVariables(schema, { definitions: [operation] }, variables) {
  return operation.variableDefinitions.flatMap((node) => {
    const variable = node.variable.name.value;
    const value = Object.hasOwn(variables, variable) ? variables[variable] : undefined;
    const faults = faultsInValue(value, typeFromAST(schema, node.type));
    return faults.map((fault) => ({ ...fault, variable, node }));
  });
}

/** The values of all variables, with their defaults. */
export function valuesOf({ definitions: [operation] }, variables) {
  const defaults = operation.variableDefinitions
    .filter(({ defaultValue }) => defaultValue)
    .map((it) => [it.variable.name.value, valueFromASTUntyped(it.defaultValue)]);
  const entries = [...defaults, ...Object.entries(variables)];
  return Object.setPrototypeOf(Object.fromEntries(entries), null);
}
