/**
 * How real servers word a fault. `errorOf(fault, scalar)` gives the error, and `scalar` tells how the
 * scalar throws: its `reason(value)`, whether as a GraphQL error (`isBare`), and with which `code`.
 */
import { inspect } from 'graphql/jsutils/inspect.js';
import { suggestionList } from 'graphql/jsutils/suggestionList.js';

const locationsOf = ({ node }) => [{ line: 1, column: node.loc.startToken.column }];
const stepsOf = (path) =>
  path.map((it) => (typeof it === 'number' ? `[${it}]` : `.${it}`)).join('');

const JS = { quote: (text) => `"${text}"`, show: inspect };
const PYTHON = { quote: (text) => `'${text}'`, show: repr };

function repr(value) {
  if (typeof value === 'string') {
    const escaped = JSON.stringify(value).slice(1, -1).replaceAll('\\"', '"');
    const isDouble = value.includes("'") && !value.includes('"');
    return isDouble ? `"${escaped}"` : `'${escaped.replaceAll("'", "\\'")}'`;
  }
  if (Array.isArray(value)) {
    return `[${value.map(repr).join(', ')}]`;
  }
  if (value === null || typeof value !== 'object') {
    return String(value ?? 'None');
  }
  const members = Object.entries(value).map(([key, inner]) => `'${key}': ${repr(inner)}`);
  return `{${members.join(', ')}}`;
}

function suggestion({ name, known }, quote, what = '') {
  const names = suggestionList(name, known).map(quote);
  return names.length > 0 ? ` Did you mean ${what}${names.join(' or ')}?` : '';
}

function words16(fault, scalar, { quote: q, show }) {
  const { kind, name, type, value, variable, path } = fault;
  const field = fault.fields?.at(-1);
  const reason = () => scalar.reason(value);
  const around = variable
    ? `Expected type ${q(type)}. `
    : `Expected value of type ${q(type)}, found ${inspect(value)}; `;
  const text = {
    field: () => `Cannot query field ${q(name)} on type ${q(type)}.${suggestion(fault, q)}`,
    argument: () =>
      `Unknown argument ${q(name)} on field ${q(`${type}.${field}`)}.${suggestion(fault, q)}`,
    missingArgument: () =>
      `Field ${q(field)} argument ${q(name)} of type ${q('ID!')} is required, but it was not provided.`,
    input: () => `Field ${q(name)} is not defined by type ${q(type)}.${suggestion(fault, q)}`,
    missingInput: () =>
      `Field ${q(variable ? name : `${type}.${name}`)} of required type ${q('ID!')} was not provided.`,
    enum: () =>
      `Value ${q(name)} does not exist in ${q(type)} enum.${suggestion(fault, q, 'the enum value ')}`,
    scalar: () => (scalar.isBare ? reason() : around + reason()),
  }[kind]();
  if (!variable) {
    return text;
  }
  const place = path.length > 0 ? ` at ${q(variable + stepsOf(path))}` : '';
  return `Variable ${q(`$${variable}`)} got invalid value ${show(value)}${place}; ${text}`;
}

function words17(fault, scalar, style) {
  const { kind, name, type, value, variable, path } = fault;
  const { quote: q } = style;
  const found = `${variable ? style.show(value) : inspect(value)}.`;
  const expected = `Expected value of type ${q(type)}`;
  const changed = {
    missingArgument: () =>
      `Argument ${q(`${type}.${fault.fields.at(-1)}(${name}:)`)} of type ${q('ID!')} is required, but it was not provided.`,
    input() {
      const offer = suggestion(fault, q);
      const joint = offer ? `.${offer} Found` : ', found';
      return `${expected} not to include unknown field ${q(name)}${joint}: ${found}`;
    },
    missingInput: () => `${expected} to include required field ${q(name)}, found: ${found}`,
    scalar: () =>
      scalar.isBare
        ? scalar.reason(value)
        : `${expected}, but encountered error ${q(scalar.reason(value))}; found: ${found}`,
  };
  const text = changed[kind]?.() ?? words16({ ...fault, variable: undefined }, scalar, style);
  if (!variable) {
    return text;
  }
  const place = path.length > 0 ? ` at ${stepsOf(path)}` : '';
  return `Variable ${q(`$${variable}`)} has invalid value${place}: ${text}`;
}

/** With `hasCodes`, it is Apollo Server. */
const likeGraphqlJs = (words, style, hasCodes) => (fault, scalar) => {
  const isBare = fault.kind === 'scalar' && scalar.isBare;
  const own = isBare ? scalar.code : undefined;
  const apollos = fault.variable ? (own ?? 'BAD_USER_INPUT') : 'GRAPHQL_VALIDATION_FAILED';
  const code = hasCodes ? apollos : own;
  return {
    message: words(fault, scalar, style),
    locations: isBare && !fault.variable ? undefined : locationsOf(fault),
    extensions: code && { code },
  };
};

function javaNode(value) {
  if (Array.isArray(value)) {
    return `ArrayValue{values=[${value.map(javaNode).join(', ')}]}`;
  }
  if (value === null || typeof value !== 'object') {
    return `StringValue{value='${value}'}`;
  }
  const fields = Object.entries(value).map(
    ([name, inner]) => `ObjectField{name='${name}', value=${javaNode(inner)}}`,
  );
  return `ObjectValue{objectFields=[${fields.join(', ')}]}`;
}

function javaDocumentWords({ kind, name, type, value, fields, argument, path, defaultOf }, scalar) {
  if (defaultOf) {
    return `Validation error (BadValueForDefaultArg) : Bad default value '${javaNode(value)}' for type '${type}'`;
  }
  const rule = (title, text) => `Validation error (${title}@[${fields.join('/')}]) : ${text}`;
  const wrong = (node, text) =>
    rule('WrongType', `argument '${argument}${stepsOf(path)}' with value '${node}' ${text}`);
  const enumNode = `EnumValue{name='${name}'}`;
  return {
    field: () => rule('FieldUndefined', `Field '${name}' in type '${type}' is undefined`),
    argument: () => rule('UnknownArgument', `Unknown field argument '${name}'`),
    missingArgument: () => rule('MissingFieldArgument', `Missing field argument '${name}'`),
    input: () => wrong(javaNode(value), `contains a field not in '${type}': '${name}'`),
    missingInput: () => wrong(javaNode(value), `is missing required fields '[${name}]'`),
    enum: () =>
      wrong(
        enumNode,
        `is not a valid '${type}' - Literal value not in allowable values for enum '${type}' - '${enumNode}'`,
      ),
    scalar: () => wrong(javaNode(value), `is not a valid '${type}' - ${scalar.reason(value)}`),
  }[kind]();
}

function javaVariableWords({ kind, name, type, value, variable }, scalar) {
  const invalid = `Variable '${variable}' has an invalid value:`;
  return {
    input: () =>
      `The variables input contains a field name '${name}' that is not defined for input object type '${type}' `,
    missingInput: () => `${invalid} Field '${name}' has coerced Null value for NonNull type 'ID!'`,
    enum: () => `${invalid} Invalid input for enum '${type}'. No value found for name '${name}'`,
    scalar: () => `${invalid} ${scalar.reason(value)}`,
  }[kind]();
}

function javaError(fault, scalar) {
  const code = fault.kind === 'scalar' ? scalar.code : undefined;
  return {
    message: (fault.variable ? javaVariableWords : javaDocumentWords)(fault, scalar),
    locations: fault.variable && fault.kind === 'input' ? undefined : locationsOf(fault),
    extensions: { code, classification: 'ValidationError' },
  };
}

function hasuraError({ kind, name, type, value, known, fields, argument, path }, scalar) {
  const message = {
    field: () => `field '${name}' not found in type: '${type}'`,
    argument: () => `'${fields.at(-1)}' has no argument named '${name}'`,
    missingArgument: () => `missing required field '${name}'`,
    input: () => `field '${name}' not found in type: '${type}'`,
    missingInput: () => `missing required field '${name}'`,
    enum: () => `expected one of the values ${repr(known)} for type '${type}', but found '${name}'`,
    scalar: () => scalar.reason(value),
  }[kind]();
  const selections = fields.map((field) => `.selectionSet.${field}`).join('');
  const inputs = argument ? `.args.${argument}${stepsOf(path)}` : '';
  const code = kind === 'scalar' ? 'parse-failed' : 'validation-failed';
  return { message, extensions: { path: `$${selections}${inputs}`, code } };
}

function gqlgenError(fault, scalar) {
  const { kind, name, type, variable, path } = fault;
  const extensions = { code: 'GRAPHQL_VALIDATION_FAILED' };
  if (!variable) {
    return { message: words16(fault, scalar, JS), locations: locationsOf(fault), extensions };
  }
  const messages = {
    input: 'unknown field',
    missingInput: 'must be defined',
    enum: `${name} is not a valid ${type}`,
  };
  const steps = kind === 'enum' ? path : [...path, name];
  return { message: messages[kind], path: ['variable', variable, ...steps], extensions };
}

/**
 * `status` and `data` go with the errors. Some servers stop at the first fault of the variables,
 * read variables where they are used, or leave custom scalars until their field runs.
 */
export const DIALECTS = {
  'graphql-js 16': { errorOf: likeGraphqlJs(words16, JS), status: 200 },
  'Apollo Server': { errorOf: likeGraphqlJs(words16, JS, true), status: 400 },
  'graphql-js 17': { errorOf: likeGraphqlJs(words17, JS), status: 200 },
  'graphql-core 3.2': { errorOf: likeGraphqlJs(words16, PYTHON), status: 400 },
  'graphql-core 3.3': { errorOf: likeGraphqlJs(words17, PYTHON), status: 200, data: null },
  'graphql-java': { errorOf: javaError, status: 200, stopsAtFirst: true },
  Hasura: { errorOf: hasuraError, status: 200, inlinesVariables: true },
  gqlgen: { errorOf: gqlgenError, status: 422, data: null, stopsAtFirst: true, isLate: true },
};
