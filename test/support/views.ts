import {
  buildSchema,
  GraphQLSchema,
  getNamedType,
  isAbstractType,
  isInterfaceType,
  lexicographicSortSchema,
  print,
  printSchema,
  validateSchema,
} from 'graphql';
import { expect } from 'vitest';
import { createView } from '../../src/index.ts';
import { readPolicy } from '../../src/policy/policy.ts';
import { readSchema } from '../../src/schema/read.ts';
import { finish } from '../../src/steps.ts';
import { decideFates } from '../../src/view/lazy/fates.ts';
import { buildLazyView } from '../../src/view/lazy/view.ts';
import { bindRules } from '../../src/view/rules.ts';

const canonical = (schema) => printSchema(lexicographicSortSchema(schema));
const text = (policy) => (typeof policy === 'string' ? policy : JSON.stringify(policy, null, 1));

/** Builds a view, and asserts that it is a valid schema. */
export function viewOf(schema, policy, roles = []) {
  const view = createView({ schema, policy: text(policy), roles });
  if (view) {
    expect(validateSchema(new GraphQLSchema({ ...view.toConfig(), assumeValid: false }))).toEqual(
      [],
    );
  }
  return view;
}

export function expectView(schema, policy, expected, roles = []) {
  expect(canonical(viewOf(schema, policy, roles))).toBe(canonical(buildSchema(expected)));
}

/** The names of the Query fields in a view. */
export function queryFields(schema, policy, roles = []) {
  return Object.keys(viewOf(schema, policy, roles)?.getQueryType().getFields() ?? {});
}

export const rulesOf = (sdl, policy) =>
  bindRules(
    readSchema([{ name: 'schema', text: sdl }]),
    readPolicy({ name: 'policy', text: text(policy) }),
  );

export const lazyViewOf = (visibility) =>
  finish(buildLazyView(visibility.rules.index, finish(decideFates(visibility))));

/**
 * All that graphql-js can read from a view, in its order. A reference to a type that is not the
 * view's own of that name throws, so equal descriptions also mean that no path leads out.
 */
export function describeView({ schema, hasEmptyQuery }, { withLiterals = true } = {}) {
  const reference = (type) => {
    if (type && getNamedType(type) !== schema.getType(getNamedType(type).name)) {
      throw new Error(`${type} is not the view's own.`);
    }
    return type && String(type);
  };
  const member = (it) => [
    [it.name, it.description, it.deprecationReason, reference(it.type), it.value],
    [it.defaultValue, withLiterals && it.astNode?.defaultValue && print(it.astNode.defaultValue)],
    it.args?.map(member),
  ];
  const types = Object.values(schema.getTypeMap());
  const describe = (type) => [
    [String(type[Symbol.toStringTag]), type.name, type.description],
    [type.isOneOf, type.specifiedByURL],
    Object.entries(type.getFields?.() ?? {}).map(([key, field]) => [key, member(field)]),
    type.getValues?.().map(member),
    type.getInterfaces?.().map(reference),
    isAbstractType(type) && schema.getPossibleTypes(type).map(reference),
    isAbstractType(type) && types.filter((other) => schema.isSubType(type, other)).map(reference),
    isInterfaceType(type) && schema.getImplementations(type).interfaces.map(reference),
  ];
  return [
    [hasEmptyQuery, schema.description, Object.keys(schema.getTypeMap())],
    ['query', 'mutation', 'subscription'].map((kind) => reference(schema.getRootType(kind))),
    ...schema.getDirectives().map((it) => [member(it), it.locations, it.isRepeatable]),
    ...types.map(describe),
  ].map((part) => JSON.stringify(part));
}
