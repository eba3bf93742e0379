/**
 * A misfit is an error that says that the request does not fit the upstream's schema. It can name
 * or suggest what is hidden, and quote a preset. It is told by its shape alone.
 */
import type { GraphQLFormattedError } from 'graphql';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { isPath } from './tree.ts';
import {
  ABOUT_NAMES,
  AROUND_REASON,
  BEFORE_EXECUTION,
  COERCION,
  GENERAL_CODE,
  INVALID_START,
  INVALID_VALUE,
  LIMIT,
  MISFIT_CODES,
  UNMISTAKABLE,
} from './wordings.ts';

export interface Misfit {
  /** As the upstream wrote it. */
  readonly error: JsonObject;
  /** Set when a custom scalar may have refused a value: its own words, which may be empty. */
  readonly reason?: string;
  /** What the error tells of that value: the upstream's variable, the way into it, its type. */
  readonly variable?: string;
  readonly path?: readonly string[];
  readonly type?: string;
  /** A code that the scalar gave. */
  readonly code?: string;
}

export const REJECTED: GraphQLFormattedError = {
  message: 'The upstream rejected the request.',
  extensions: { code: 'UPSTREAM_FAILED' },
};

/** A message can quote megabytes. This much of its start and of its end tells its shape. */
const READ_LENGTH = 1000;

/** `hasData` tells whether the response has an object as `data`. */
export function misfitOf(error: JsonObject, hasData: boolean): Misfit | undefined {
  const message = typeof error.message === 'string' ? shortened(error.message) : '';
  const code = codeOf(error);
  const hasPath = isPath(error.path);
  const hasMisfitCode = (code !== undefined && MISFIT_CODES.has(code)) || citesSpecification(error);

  if (UNMISTAKABLE.test(message) || (!hasPath && ABOUT_NAMES.test(message))) {
    return { error };
  }
  // A gateway gives a subgraph's errors a path.
  if (message.startsWith('Variable ') || !hasPath || hasMisfitCode) {
    const invalid = invalidValue(error, message);
    if (invalid) {
      return invalid;
    }
  }
  if (hasPath) {
    return hasMisfitCode ? { error } : undefined;
  }
  if (BEFORE_EXECUTION.test(message) || COERCION.test(message)) {
    return { error };
  }
  // By the specification, an error that points into the document and has no path is of validation.
  const isOfValidation = !hasData && hasLocations(error) && isWithoutOwnCode(code);
  if (LIMIT.test(message) || !(hasMisfitCode || isOfValidation)) {
    return undefined;
  }
  // graphql-js reports a scalar's own error for a literal as it is.
  const mayBeScalars = code === 'GRAPHQL_VALIDATION_FAILED' || code === undefined;
  return mayBeScalars ? { error, reason: message } : { error };
}

export function codeOf({ extensions }: JsonObject): string | undefined {
  const code = isJsonObject(extensions)
    ? (extensions.code ?? extensions.classification)
    : undefined;
  return typeof code === 'string' ? code : undefined;
}

export function quotesOnlyNames(message: string): boolean {
  const start = shortened(message);
  return UNMISTAKABLE.test(start) || ABOUT_NAMES.test(start);
}

function shortened(message: string): string {
  return message.length > 2 * READ_LENGTH
    ? `${message.slice(0, READ_LENGTH)}...${message.slice(-READ_LENGTH)}`
    : message;
}

/** Hot Chocolate's validation errors have no code, and link to the rule that was broken. */
function citesSpecification({ extensions }: JsonObject): boolean {
  return isJsonObject(extensions) && typeof extensions.specifiedBy === 'string';
}

function invalidValue(error: JsonObject, message: string): Misfit | undefined {
  const wordings = [...INVALID_VALUE, INVALID_START];
  const groups = wordings.map((wording) => wording.exec(message)).find(Boolean)?.groups;
  if (!groups) {
    return undefined;
  }
  if (COERCION.test(message)) {
    return { error };
  }
  const { variable, type, reason = '' } = groups;
  const around = AROUND_REASON.exec(reason);
  return {
    error,
    reason: around ? (around[1] ?? around[2] ?? '') : reason,
    variable,
    // graphql-java's messages have no path. In the others, none means the variable itself.
    path: 'path' in groups ? (groups.path?.match(/\w+/g) ?? []) : undefined,
    type: type?.match(/\w+/)?.[0],
    code: scalarsCode(error),
  };
}

function scalarsCode({ extensions }: JsonObject): string | undefined {
  const code = isJsonObject(extensions) ? extensions.code : undefined;
  const isOwn = typeof code === 'string' && !GENERAL_CODE.test(code) && !MISFIT_CODES.has(code);
  return isOwn ? code : undefined;
}

function hasLocations({ locations }: JsonObject): boolean {
  return Array.isArray(locations) && locations.length > 0;
}

function isWithoutOwnCode(code: string | undefined): boolean {
  return code === undefined || code === 'ValidationError';
}
