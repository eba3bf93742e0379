/** Reads `session.query`, and checks that it selects what the other keys name. */
import {
  type DocumentNode,
  type GraphQLSchema,
  Kind,
  type OperationDefinitionNode,
  parse,
  print,
  type SelectionNode,
  validate,
} from 'graphql';
import type { SessionSettings } from '../../identity/settings.ts';
import { InputError, messageOf, type Problem } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';

export interface SessionQuery {
  readonly query: string;
  readonly operationName: string;
  /** The way from `data` to the claims, and from those to the subject. */
  readonly claims: readonly string[];
  readonly subject: readonly string[];
}

const OPERATION_NAME = 'ScrimSession';

const DEFAULTS = [
  { setting: 'subject', claim: 'id', loss: 'callers have no claim "sub"' },
  {
    setting: 'rolesClaim',
    claim: 'roles',
    loss: 'it names no role. If that is meant, write rolesClaim: []',
  },
] as const;

export function readSessionQuery(text: string, settings: SessionSettings): SessionQuery {
  const document = parseQuery(text);
  const operation = onlyQuery(document);
  const operationName = operation.name?.value ?? OPERATION_NAME;
  const named = { ...operation, name: { kind: Kind.NAME, value: operationName } } as const;
  const definitions = document.definitions.map((it) => (it === operation ? named : it));

  const root = operation.selectionSet.selections;
  const claims = settings.claims?.split('.') ?? [onlyKey(root)];
  const subject = settings.subject?.split('.') ?? ['id'];
  checkSelected('claims', claims, root);
  if (settings.subject !== undefined) {
    checkSelected('subject', [...claims, ...subject], root);
  }
  if (typeof settings.rolesClaim === 'string') {
    checkSelected('rolesClaim', [...claims, ...settings.rolesClaim.split('.')], root);
  }
  return { query: print({ ...document, definitions }), operationName, claims, subject };
}

/** A query that an upstream with this schema would refuse, or that gives nobody a name or a role. */
export function sessionWarnings(
  settings: SessionSettings | undefined,
  schema: GraphQLSchema,
): Problem[] {
  if (settings?.query === undefined) {
    return [];
  }
  const document = parseQuery(settings.query);
  const [error] = validate(schema, document);
  const { claims } = readSessionQuery(settings.query, settings);
  const root = onlyQuery(document).selectionSet.selections;
  const unset = DEFAULTS.filter(({ setting }) => settings[setting] === undefined);
  return [
    ...(error ? [{ cause: `session.query does not fit the schema. ${error.message}` }] : []),
    ...unset
      .filter(({ claim }) => unselected([...claims, claim], root))
      .map(({ setting, claim, loss }) => ({
        cause: `session.query selects no "${claim}", so ${loss}.`,
        mend: `Select it, or set session.${setting}.`,
      })),
  ];
}

function parseQuery(text: string): DocumentNode {
  try {
    return parse(text);
  } catch (error) {
    throw new InputError({ cause: `session.query cannot be read. ${messageOf(error)}` });
  }
}

function onlyQuery({ definitions }: DocumentNode): OperationDefinitionNode {
  const [operation, ...others] = definitions.filter((it) => it.kind === Kind.OPERATION_DEFINITION);
  if (operation?.operation === 'query' && !others[0] && !operation.variableDefinitions?.length) {
    return operation;
  }
  throw new InputError({
    cause: 'session.query must be one query, without variables.',
    mend: 'Write it as "{ me { id roles } }".',
  });
}

function onlyKey(root: readonly SelectionNode[]): string {
  const [field, ...others] = root;
  if (field?.kind === Kind.FIELD && others.length === 0) {
    return (field.alias ?? field.name).value;
  }
  throw new InputError({
    cause: 'session.query has more than one field, so it is not clear which gives the claims.',
    mend: 'Name it in session.claims.',
  });
}

function checkSelected(
  setting: string,
  path: readonly string[],
  root: readonly SelectionNode[],
): void {
  const missing = unselected(path, root);
  if (missing) {
    throw new InputError({
      cause: `session.${setting} names "${missing.key}", which session.query does not select there.`,
      mend: didYouMean(missing.key, missing.among),
    });
  }
}

/** The first key of a path that is not selected. Fragments and scalars may hold any. */
function unselected(
  [key, ...rest]: readonly string[],
  selections: readonly SelectionNode[] | undefined,
): { readonly key: string; readonly among: readonly string[] } | undefined {
  const fields = selections?.filter((selection) => selection.kind === Kind.FIELD);
  if (key === undefined || !fields || fields.length !== selections?.length) {
    return undefined;
  }
  const among = fields.map(({ alias, name }) => (alias ?? name).value);
  const field = fields[among.indexOf(key)];
  return field ? unselected(rest, field.selectionSet?.selections) : { key, among };
}
