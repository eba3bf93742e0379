/** The policy file's shape. Its JSON Schema is generated from this. */
import { z } from 'zod';
import type { Requirement } from './requirement.ts';

const name = z.string().min(1, 'must not be empty');
const count = z.int().positive('must be 1 or more');

const requirement: z.ZodType<Requirement> = z
  .lazy(() =>
    z.union([
      name,
      z.array(requirement),
      z.strictObject({
        all: z.array(requirement).min(1, 'must not be empty: write [] for nobody, or everyone'),
      }),
    ]),
  )
  .meta({
    id: 'requirement',
    description: 'A role, a list of which any must hold, or { all: [...] }. [] is nobody.',
  });

const limits = z
  .strictObject({
    bodyBytes: count.describe('The size of a request body or a socket message.'),
    tokens: count.describe('The lexical tokens of a document.'),
    depth: count.describe('How deeply fields nest.'),
    aliases: count.describe('The aliases of an operation, with fragments expanded.'),
    fields: count.describe('The fields of an operation, with fragments expanded.'),
    inputDepth: count.describe('How deeply lists and objects nest in a literal or a variable.'),
    cost: count.describe('The estimated cost of an operation.'),
    rate: z
      .string()
      .regex(
        /^[1-9]\d{0,8}\/(second|minute|hour|day)$/,
        'must be a count per second, minute, hour or day: 100/minute',
      )
      .describe('The operations of one caller, as in 100/minute.'),
  })
  .partial()
  .meta({ id: 'limits' });

const role = z.strictObject({
  inherits: z.array(name).optional().describe('Whoever holds this role also holds these.'),
  allow: z
    .array(z.string())
    .optional()
    .describe('Patterns for the fields of object types that this role sees.'),
  except: z
    .array(z.string())
    .optional()
    .describe("Patterns that narrow this role's own allow list."),
  when: z
    .string()
    .optional()
    .describe('A CEL condition over claims and roles. The role is held only when it is true.'),
  limits: limits.optional().describe('The most generous among the held roles beats the top level.'),
});

const directive = z
  .strictObject({
    argument: name.optional().describe("The directive's argument that names the roles."),
    match: z.enum(['any', 'all']).default('all').describe('Whether any of those roles is enough.'),
    requires: requirement
      .optional()
      .describe(
        'A fixed requirement, for a directive that names no roles. everyone says that it is no access rule.',
      ),
  })
  .refine(({ argument, requires }) => (argument === undefined) !== (requires === undefined), {
    error: 'must have either argument or requires',
  });

const unless = requirement.optional().describe('Who is exempt.');

const preset = z
  .strictObject({
    claim: z
      .union([name, z.array(name).min(1)])
      .optional()
      .describe('The claim to fill in: a key, a dotted path, or a list of keys.'),
    value: z.unknown().optional().describe('The fixed value to fill in.'),
    path: name
      .optional()
      .describe('Leaves the argument visible, and forces the value at this dotted path in it.'),
    unless,
  })
  .refine(({ claim, value }) => (claim === undefined) !== (value === undefined), {
    error: 'must have either claim or value',
  })
  .meta({ id: 'preset' });

const objectRule = z
  .strictObject({
    when: z.string().describe('A CEL condition over self, claims and roles.'),
    unless,
  })
  .meta({ id: 'objectRule' });

const guard = z
  .strictObject({
    when: z.string().describe('A CEL condition over args, self, fetched, claims and roles.'),
    unless,
    fetch: z
      .string()
      .optional()
      .describe("A query that runs first. Its variables are the field's arguments."),
    variables: z
      .record(z.string(), name)
      .optional()
      .describe("Further variables of the fetch, each a dotted path in the field's arguments."),
  })
  .meta({ id: 'guard' });

const mirrors = z.strictObject({
  infer: z.boolean().default(true).describe('Whether scrim finds mirrors by itself.'),
  except: z
    .array(z.string())
    .nullish()
    .describe('Patterns for what mirrors nothing, such as write-only inputs.'),
  also: z
    .record(z.string(), z.union([z.string(), z.array(z.string()).min(1)]))
    .nullish()
    .describe('Links that no name shows: each mirror, with the fields that it stands for.'),
});

const table = <Value extends z.ZodType>(
  value: Value,
  about: string,
): z.ZodOptional<z.ZodNullable<z.ZodRecord<z.ZodString, Value>>> =>
  z.record(z.string(), value).nullish().describe(about);

export const policyFormat = z.strictObject({
  $schema: z.string().optional().describe('The JSON Schema for editors. scrim does not read it.'),
  version: z.literal(1).describe('The version of this format.'),
  roles: table(
    role.nullable(),
    'What each role adds. A caller gets the union, and nothing is visible by default.',
  ),
  restrict: table(
    requirement,
    'Patterns with who may see them. Beats every allow, and all that match must hold.',
  ),
  directives: table(directive, "The SDL's own directives, read as restrictions."),
  presets: table(
    z.union([preset, z.array(preset).min(1)]),
    'Arguments and input fields that scrim fills in.',
  ),
  guards: table(
    z.union([z.string(), guard]),
    'Fields that a caller gets only when a CEL condition is true.',
  ),
  objects: table(
    z.union([z.string(), objectRule]),
    'Types whose objects a caller gets only when a CEL condition is true, by whatever path.',
  ),
  mirrors: mirrors
    .optional()
    .describe('Hides the filters, sorts, aggregates and patches of a field along with it.'),
  costs: table(
    z.number().nonnegative('must be 0 or more'),
    'The weights of fields, types, arguments and input fields.',
  ),
  limits: limits.nullish().describe('The limits for callers whose roles set none.'),
  introspection: requirement
    .default('everyone')
    .describe('Who may introspect, and gets suggestions in errors.'),
  untrustedDocuments: requirement
    .default('everyone')
    .describe('Who may send documents that no manifest lists.'),
  onHidden: z
    .enum(['reject', 'nullify', 'audit'])
    .default('reject')
    .describe(
      'Refuse an operation with a hidden field, make that field null, or enforce nothing and log.',
    ),
  unmatched: z
    .enum(['error', 'warn'])
    .default('error')
    .describe('Whether an exact coordinate that matches nothing stops the start.'),
});

export type PolicyFile = z.output<typeof policyFormat>;
