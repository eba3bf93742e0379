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

/** A warning, if an upstream with this schema would refuse the query. */
export function sessionWarning(
  settings: SessionSettings | undefined,
  schema: GraphQLSchema,
): Problem | undefined {
  const [error] = settings?.query === undefined ? [] : validate(schema, parseQuery(settings.query));
  return error && { cause: `session.query does not fit the schema. ${error.message}` };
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

/** A path is believed once it reaches a fragment, or a scalar that may hold JSON. */
function checkSelected(
  setting: string,
  [key, ...rest]: readonly string[],
  selections: readonly SelectionNode[] | undefined,
): void {
  const fields = selections?.filter((selection) => selection.kind === Kind.FIELD);
  if (key === undefined || !fields || fields.length !== selections?.length) {
    return;
  }
  const keys = fields.map(({ alias, name }) => (alias ?? name).value);
  const field = fields[keys.indexOf(key)];
  if (!field) {
    throw new InputError({
      cause: `session.${setting} names "${key}", which session.query does not select there.`,
      mend: didYouMean(key, keys),
    });
  }
  checkSelected(setting, rest, field.selectionSet?.selections);
}
