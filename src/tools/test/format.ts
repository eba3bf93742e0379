/** The shape of a policy's test file. Its JSON Schema is generated from this. */
import { z } from 'zod';

const text = z.string().min(1, 'must not be empty');
const values = z.record(z.string(), z.unknown());
const list = <Item extends z.ZodType>(item: Item, about: string): z.ZodOptional<z.ZodArray<Item>> =>
  z.array(item).min(1, 'must not be empty').optional().describe(about);

const request = {
  query: text.optional().describe('The document.'),
  file: z
    .union([text, z.array(text).min(1, 'must not be empty')])
    .optional()
    .describe(
      'Files or folders of operations and fragments, from this file. Each operation in them is tried.',
    ),
  operationName: text.optional().describe('Tries only the operation of this name.'),
  variables: values
    .optional()
    .describe('The values of its variables. Without them, only the document is judged.'),
  trusted: z
    .boolean()
    .optional()
    .describe('Takes the document as listed in a manifest, for untrustedDocuments.'),
  fetched: z
    .record(z.string(), values)
    .optional()
    .describe("Guarded fields, each with the data that the upstream gives for its guard's fetch."),
};

const hasOneSource = ({ query, file }: { query?: unknown; file?: unknown }): boolean =>
  (query === undefined) !== (file === undefined);
const ONE_SOURCE = { error: 'must have either query or file' };

const allowed = z
  .strictObject({
    ...request,
    sends: values
      .optional()
      .describe('Arguments that presets touch, each with the value that the upstream must get.'),
  })
  .refine(hasOneSource, ONE_SOURCE);

const refused = z
  .strictObject({
    ...request,
    code: z
      .enum([
        'GRAPHQL_VALIDATION_FAILED',
        'BAD_USER_INPUT',
        'FIELD_UNAVAILABLE',
        'FORBIDDEN',
        'UNAUTHENTICATED',
        'LIMIT_EXCEEDED',
      ])
      .optional()
      .describe('The error code that the caller must get.'),
  })
  .refine(hasOneSource, ONE_SOURCE);

const sample = z
  .strictObject({
    type: text.optional().describe('The type of the object.'),
    field: text.optional().describe('A field of the object, as in Type.field.'),
    self: values.optional().describe('The object, with every value that its rules read.'),
    args: values.optional().describe("The field's arguments."),
    fetched: values.optional().describe("The data that the upstream gives for its guard's fetch."),
  })
  .refine(({ type, field }) => (type === undefined) !== (field === undefined), {
    error: 'must have either type or field',
  })
  .refine(({ type, args, fetched }) => !(type && (args || fetched)), {
    error: 'has a type, and only a field has args or fetched',
  })
  .meta({ id: 'sample' });

const EXPECTATIONS = ['sees', 'doesNotSee', 'runs', 'doesNotRun', 'gets', 'doesNotGet'] as const;

const test = z
  .strictObject({
    name: text.optional().describe('The fact that this test states.'),
    roles: z
      .array(text)
      .optional()
      .describe('The roles of a signed-in caller. [] is one with none.'),
    anonymous: z.literal(true).optional().describe('A caller with no credential.'),
    claims: values
      .optional()
      .describe("The token's claims, for presets, guards and roles with a condition."),
    sees: list(text, 'Coordinates or patterns, of which every match must be visible.'),
    doesNotSee: list(text, 'Coordinates or patterns, of which every match must be hidden.'),
    runs: list(
      z.union([text, allowed]),
      'Operations that must run whole, but for what each object decides.',
    ),
    doesNotRun: list(
      z.union([text, refused]),
      'Operations that the policy must refuse, whole or in part.',
    ),
    gets: list(sample, 'Sample objects, or fields of them, that the caller must get.'),
    doesNotGet: list(sample, 'Sample objects, or fields of them, that the caller must not get.'),
  })
  .refine(({ roles, anonymous }) => (roles === undefined) !== (anonymous === undefined), {
    error: 'must have either roles or "anonymous: true"',
  })
  .refine(({ anonymous, claims }) => !(anonymous && claims), {
    error: 'is anonymous, and so has no claims',
  })
  .refine((given) => EXPECTATIONS.some((key) => given[key]), {
    error: 'must have sees, doesNotSee, runs, doesNotRun, gets or doesNotGet',
  });

export const policyTestFormat = z.strictObject({
  $schema: z.string().optional().describe('The JSON Schema for editors. scrim does not read it.'),
  version: z.literal(1).describe('The version of this format.'),
  tests: z
    .array(test)
    .min(1, 'must not be empty')
    .describe('Each is one caller, and what to expect for them.'),
});

export type GivenTest = z.output<typeof test>;
export type GivenSample = z.output<typeof sample>;
export type GivenOperation = z.output<typeof allowed> & z.output<typeof refused>;
