/** The policy that `scrim init` prints. */
import { readPolicy } from '../policy/policy.ts';
import { InputError } from '../text/problem.ts';
import { isAccessDirective } from '../view/access-directives.ts';
import { looksLikeAccessRule } from '../view/access-names.ts';
import { readAnnotations } from '../view/annotations.ts';
import { type Element, type Index, indexOf } from '../view/elements.ts';
import { bindRules, isFederationField } from '../view/rules.ts';
import type { UpstreamSchema } from '../view/upstream-schema.ts';
import { requiredOriginals } from './mirrored-fields.ts';
import { grouped } from './wording.ts';

const SECRET = /password|secret|apiKey|api_key|privateKey|private_key/i;
const OWNER = /^(user|customer|owner|account|tenant|buyer)_?id$/i;
const OFTEN_PUBLIC = /^(product|article|post|book)s?$/;
/** The fields that lead from a connection or a page to its items. */
const WRAPPING = ['edges', 'node', 'nodes', 'items', 'pageInfo'];
const MAX_HINTS = 12;
const MAX_IMPLEMENTERS = 6;
const FOR_ADMINS = '{ requires: admin }';

export function starterPolicy(upstream: UpstreamSchema): string {
  const index = indexOf(upstream.schema);
  const rootFields =
    index.query?.children.filter((field) => !isFederationField(field, index)) ?? [];
  const objectFields = rootFields.filter(({ type }) => type?.kind === 'object');
  const originalsOf = requiredOriginals(index);
  const lineOf = (field: Element): string => entryOf(field, originalsOf(field), index).join(', ');
  const example =
    objectFields.find(({ name }) => OFTEN_PUBLIC.test(name)) ?? objectFields[0] ?? rootFields[0];
  return [
    '# Who sees what. Nothing is visible until a role allows it, and a caller gets the union of their roles.',
    '# A field is visible only if some field of its type is, so allow both. The end of this file lists them.',
    'version: 1',
    '',
    'roles:',
    '  everyone: # every caller, with a token or without',
    `    allow: []${example ? ` # as in [${lineOf(example)}]` : ''}`,
    '  authenticated: # every caller with a valid token',
    '    allow: []',
    "  admin: # whoever has this name in their token's roles claim. Add your own roles like it.",
    '    allow: ["*"]',
    "    # except: [Type.field] # narrows this role's own allow list",
    '    # inherits: [support] # whoever holds this role also holds those',
    '',
    '# A hidden field also leaves the filters, sorts, aggregates and inputs that repeat it.',
    'mirrors:',
    '  infer: true',
    '  # except: [Input.field] # stays although its field is hidden, as a write-only password does',
    '',
    ...directiveLines(upstream, index),
    ...hintLines(index),
    ...index.roots.flatMap((root) => [
      '',
      `# Each field of ${root.name} with the types that it returns and the fields that it must be given, to paste into an allow list:`,
      ...root.children.map((field) => `#   ${lineOf(field)},`),
    ]),
  ].join('\n');
}

/** A root field, with the patterns that make the types it returns visible, and its `originals`. */
function entryOf(
  field: Element,
  originals: readonly Element[],
  { roots, schema }: Index,
): string[] {
  const hasId = (type: Element | undefined): boolean =>
    type?.children.some(({ name }) => name === 'id') ?? false;
  const types = new Set<Element>();
  const add = ({ type }: Element): void => {
    // Root types are left out: a payload may return Query, and `Query.*` would open everything.
    const objects = (type ? [type, ...type.subtypes] : []).filter(
      (each) => each.kind === 'object' && !roots.includes(each),
    );
    if (objects.length <= MAX_IMPLEMENTERS) {
      for (const object of objects) {
        types.add(object);
      }
    }
  };
  const ids = new Set<string>();
  add(field);
  for (const type of types) {
    if (hasId(type)) {
      continue;
    }
    const isPayload = type === field.type && field.parent?.definition === schema.getMutationType();
    for (const inner of type.children) {
      // An entity in a payload gets only its id, so that allowing a sign-in does not open `User.*`.
      if (isPayload && hasId(inner.type)) {
        if (inner.type?.kind === 'object' && !roots.includes(inner.type)) {
          ids.add(`${inner.type.name}.id`);
        }
      } else if (isPayload || WRAPPING.includes(inner.name)) {
        add(inner);
      }
    }
  }
  const given = originals.filter(({ parent }) => !parent || !types.has(parent));
  const fields = new Set([...ids, ...given.map(({ coordinate }) => coordinate)]);
  return [field.coordinate, ...[...types].map(({ name }) => `${name}.*`), ...fields];
}

/** Maps each directive whose name suggests access control, so that what it marks starts hidden. */
function directiveLines(upstream: UpstreamSchema, index: Index): string[] {
  const uses = grouped(readAnnotations(index), ({ name }) => name);
  const blank = readPolicy({ name: 'policy', text: 'version: 1' });
  const isStandard = (name: string): boolean =>
    isAccessDirective(blank, uses.get(name)?.[0].standardName ?? name);
  const argumentsOf = (name: string): string[] => [
    ...new Set(uses.get(name)?.flatMap(({ args }) => Object.keys(args))),
  ];
  const names = [...uses.keys()].filter(
    (name) => isStandard(name) || looksLikeAccessRule(name, argumentsOf(name)),
  );

  const binds = (name: string, mapping: string | undefined): boolean => {
    const entries = names.flatMap((other) => {
      const value = other === name ? mapping : FOR_ADMINS;
      return value ? [`"${other}": ${value}`] : [];
    });
    try {
      bindRules(
        upstream,
        readPolicy({ name: 'policy', text: `{ version: 1, directives: { ${entries} } }` }),
      );
      return true;
    } catch (error) {
      if (error instanceof InputError) {
        return false;
      }
      throw error;
    }
  };
  const lines = names.flatMap((name) => {
    if (isStandard(name) && binds(name, undefined)) {
      return [];
    }
    const [argument, ...others] = argumentsOf(name);
    const byArgument = `{ argument: ${argument}, match: all }`;
    const namesRoles = others.length === 0 && /role|requires|permission/i.test(argument ?? '');
    return [`  ${name}: ${namesRoles && binds(name, byArgument) ? byArgument : FOR_ADMINS}`];
  });
  const heading =
    "# The schema's own directives, read as restrictions. These are guesses from their names: check them.";
  return lines.length > 0 ? [heading, 'directives:', ...lines, ''] : [];
}

/** The other sections of a policy, each with examples that work once their `#` is removed. */
function hintLines({ types, query }: Index): string[] {
  const fields = types.flatMap(({ kind, children }) => (kind === 'object' ? children : []));
  const secrets = fields.filter(
    ({ name, type }) => SECRET.test(name) && (!type || type.kind === 'scalar'),
  );
  const inputs = query?.children.flatMap(({ children }) => children) ?? [];
  const owner = inputs.find(({ name }) => OWNER.test(name))?.coordinate ?? 'Type.field(userId:)';
  const byId = inputs.find(
    ({ name, parent }) => name === 'id' && /^(user|customer|account)$/.test(parent?.name ?? ''),
  );
  return [
    '# These beat every allow, and also reach types, arguments, input fields and enum values. [] is nobody.',
    'restrict:',
    ...secrets.slice(0, MAX_HINTS).map(({ coordinate }) => `  # ${coordinate}: []`),
    ...(secrets.length === 0 ? ['  # Type.field: [support, admin]'] : []),
    '',
    '# Hidden from the caller, and filled in from their token.',
    'presets:',
    `  # ${owner}: { claim: sub, unless: [admin] }`,
    '',
    '# Which objects a caller gets, by whatever path.',
    'objects:',
    "  # Type: { when: 'self.ownerId == claims.sub', unless: admin }",
    '',
    '# Visible, but fetched only when the condition is true.',
    'guards:',
    `  # ${byId?.parent?.coordinate ?? 'Type.field'}: 'args.id == claims.sub || "admin" in roles'`,
  ];
}
