import {
  buildSchema,
  GraphQLSchema,
  lexicographicSortSchema,
  printSchema,
  validateSchema,
} from 'graphql';
import { expect } from 'vitest';
import { createView } from '../../src/index.ts';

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
