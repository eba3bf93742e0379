import type { GraphQLFormattedError } from 'graphql';

/** Header names are in lower case. A name may repeat, as `set-cookie` does. */
export type HeaderList = readonly (readonly [name: string, value: string])[];

export function headerOf(headers: HeaderList, wanted: string): string | undefined {
  return headers.find(([name]) => name === wanted)?.[1];
}

/**
 * Every code of a refusal, with its usual status. Where there is none, the accepted media type
 * decides.
 */
const STATUS = {
  BAD_REQUEST: 400,
  GRAPHQL_PARSE_FAILED: undefined,
  GRAPHQL_VALIDATION_FAILED: undefined,
  BAD_USER_INPUT: undefined,
  LIMIT_EXCEEDED: undefined,
  PERSISTED_QUERY_NOT_FOUND: 200,
  PERSISTED_QUERY_NOT_SUPPORTED: 200,
  UNAUTHENTICATED: 401,
  FORBIDDEN: 403,
  RATE_LIMITED: 429,
  INTERNAL_SERVER_ERROR: 500,
  UPSTREAM_ERROR: 200,
  UPSTREAM_FAILED: 502,
  UNAVAILABLE: 503,
  UPSTREAM_TIMEOUT: 504,
} as const;

export type RefusalCode = keyof typeof STATUS;

export interface RefusalOptions {
  readonly status?: number;
  readonly headers?: HeaderList;
  /** Why, for the operator's log alone. */
  readonly detail?: Readonly<Record<string, unknown>>;
}

/** Ends a request without data. Any layer throws it, and the transport turns it into a response. */
export class Refusal extends Error {
  override readonly name = 'Refusal';
  readonly code: RefusalCode;
  readonly status: number | undefined;
  /** All that the caller is told. */
  readonly errors: readonly GraphQLFormattedError[];
  readonly headers: HeaderList;
  readonly detail: Readonly<Record<string, unknown>>;

  constructor(
    code: RefusalCode,
    told: string | readonly GraphQLFormattedError[],
    options: RefusalOptions = {},
  ) {
    const errors: readonly GraphQLFormattedError[] =
      typeof told === 'string' ? [{ message: told }] : told;
    super(errors[0]?.message);
    this.code = code;
    this.status = options.status ?? STATUS[code];
    this.errors = errors.map((error) => ({ ...error, extensions: { code, ...error.extensions } }));
    this.headers = options.headers ?? [];
    this.detail = options.detail ?? {};
  }

  /** The same refusal for the caller, with more for the operator. */
  withDetail(detail: Readonly<Record<string, unknown>>): Refusal {
    const { code, errors, status, headers } = this;
    return new Refusal(code, errors, { status, headers, detail: { ...this.detail, ...detail } });
  }
}

/** The upstream's own errors, without data. The code is for the log and the metrics alone. */
export class UpstreamRefusal extends Refusal {
  /** The JSON that the caller gets in place of `errors`. */
  readonly body: string;
  /** False for the errors with which the upstream ends a subscription. */
  readonly isResult: boolean;

  constructor(
    code: RefusalCode,
    body: string,
    isResult: boolean,
    options: RefusalOptions,
    told = "The upstream's own errors.",
  ) {
    super(code, told, options);
    this.body = body;
    this.isResult = isResult;
  }
}

/** A failure in the middle of a response in parts. The caller gets it as the last part. */
export class FailedPart extends UpstreamRefusal {
  constructor({ code, message, status, detail }: Refusal, part: string) {
    super(code, part, true, { status, detail }, message);
  }
}

export function limitExceeded(limit: string, value: number, options?: RefusalOptions): Refusal {
  const message = `The request exceeds the limit "${limit}" of ${value}.`;
  return new Refusal('LIMIT_EXCEEDED', [{ message, extensions: { limit, value } }], options);
}
