/** Reading a schema in steps gives what graphql-js gives in one go. */
import { schema as github } from '@octokit/graphql-schema';
import fc from 'fast-check';
import {
  buildClientSchema,
  buildSchema,
  graphqlSync,
  introspectionFromSchema,
  validateSchema,
} from 'graphql';
import { expect, test } from 'vitest';
import { readSchema, readSchemaInSteps } from '../../src/schema/read.ts';
import { finishInSlices } from '../../src/steps.ts';
import { introspect } from '../../src/upstream/introspect.ts';
import { drawn, runs } from '../properties/dice.ts';
import { drawSchema } from '../properties/schemas.ts';
import { describeView } from '../support/views.ts';

const read = (text) => readSchema([{ name: 'schema', text }]);

function outcomeOf(work) {
  try {
    return { value: work() };
  } catch (error) {
    return { message: error.message, problems: error.problems };
  }
}

test('SDL gives the schema that buildSchema gives', () => {
  const property = fc.property(
    drawn((dice) => drawSchema(dice, false)),
    (sdl) => {
      const schema = buildSchema(sdl, { assumeValidSDL: true });
      expect(describeView(read(sdl))).toEqual(describeView({ schema }));
    },
  );
  fc.assert(property, runs(10));
});

test("GitHub's introspection gives the schema that buildClientSchema gives", () => {
  // Only scrim keeps the literals of the defaults.
  const described = (schema) => describeView({ schema }, { withLiterals: false });
  const { schema } = read(JSON.stringify(github.json));
  expect(described(schema)).toEqual(described(buildClientSchema(github.json)));
});

const SMALL = 'type Query { a(x: In = { y: 1 }): [Int!] } input In { y: Int }';

test.each([
  ['an unknown type', (field) => Object.assign(field.type.ofType.ofType, { name: 'Gone' })],
  ['an input as its type', (field) => Object.assign(field, { type: field.args[0].type })],
  ['a wrapper around nothing', (field) => Object.assign(field.type, { ofType: null })],
  ['no arguments', (field) => Object.assign(field, { args: null })],
  ['a bad name', (field) => Object.assign(field, { name: 'a-b' })],
  ['a default that is no value', (field) => Object.assign(field.args[0], { defaultValue: '{' })],
])("an introspected field with %s is refused in graphql-js's words", (_, spoil) => {
  const result = structuredClone(introspectionFromSchema(buildSchema(SMALL)));
  spoil(result.__schema.types.find(({ name }) => name === 'Query').fields[0]);
  const { message } = outcomeOf(() => buildClientSchema(result));
  expect(() => read(JSON.stringify(result))).toThrow(message.slice(0, 200).replace(/\.$/, ''));
});

test("the faults of types that lie far apart are each reported once, in graphql-js's order", () => {
  const types = Array.from({ length: 100 }, (_, at) => `type T${at} { a: Int }`);
  const sdl = ['type A { __a: Int }', ...types, 'input B { b: B! }'].join('\n');
  const { problems } = outcomeOf(() => read(sdl));
  const errors = validateSchema(buildSchema(sdl));
  expect(errors).toHaveLength(3);
  expect(problems.map(({ cause, place }) => [cause, place.line])).toEqual(
    errors.map(({ message, locations }) => [message, locations?.[0].line]),
  );
});

test('introspection JSON with a slip is refused with its line', () => {
  expect(() => read('{ "__schema": {\n"types": []\n"directives": [] } }')).toThrow(/^schema:3: /);
});

test('an unchanged introspection is not built again, whatever else the response has', async () => {
  let schema = buildSchema(SMALL);
  let calls = 0;
  const upstream = {
    async send({ query: source }) {
      const result = { ...graphqlSync({ schema, source }), extensions: { call: calls++ } };
      return { status: 200, body: new TextEncoder().encode(JSON.stringify(result)) };
    },
  };
  const previous = await introspect(upstream);
  expect((await introspect(upstream, {}, { previous })).schema).toBe(previous.schema);
  schema = buildSchema(SMALL.replace('y: 1', 'y: 2'));
  const changed = await introspect(upstream, {}, { previous });
  expect(changed.schema.getQueryType().getFields().a.args[0].defaultValue).toEqual({ y: 2 });
});

test('work ends when a pause rejects', async () => {
  const steps = readSchemaInSteps([{ name: 'schema', text: github.idl }]);
  const stop = () => Promise.reject(new Error('stopped'));
  await expect(finishInSlices(steps, stop)).rejects.toThrow('stopped');
});
