/** graphql-js's `validateSchema`, a few types at a time. */
import {
  type GraphQLError,
  type GraphQLNamedType,
  type GraphQLSchema,
  validateSchema,
} from 'graphql';
import type { Steps } from '../steps.ts';

const TYPES_PER_STEP = 20;

export function* validateInSteps(schema: GraphQLSchema): Steps<readonly GraphQLError[]> {
  const types = Object.values(schema.getTypeMap());
  for (let at = 0; at < types.length; at += TYPES_PER_STEP) {
    if (validateSchema(narrowed(schema, types.slice(at, at + TYPES_PER_STEP))).length > 0) {
      // Every part repeats the errors of the roots and directives. One pass gives each once.
      return validateSchema(schema);
    }
    yield;
  }
  // Here graphql-js remembers the result, or it would validate again before the first document.
  schema.__validationErrors = [];
  return [];
}

/** The schema, but listing only `types`. It still knows every type's implementers. */
function narrowed(schema: GraphQLSchema, types: readonly GraphQLNamedType[]): GraphQLSchema {
  const part: GraphQLSchema = Object.create(schema);
  part.getTypeMap = () => Object.fromEntries(types.map((type) => [type.name, type]));
  return part;
}
