/** Runs a query or a mutation with `@defer` or `@stream`, for a client that can read parts. */
import { incrementalOperation } from '../operation/authorize.ts';
import type { LocalValues } from '../operation/introspection.ts';
import { FailedPart, type HeaderList, Refusal } from '../refusal.ts';
import { MAX_ADDED_BYTES } from '../response/added-bytes.ts';
import { type FirstPart, Publisher } from '../response/incremental/publisher.ts';
import { Received } from '../response/incremental/received.ts';
import { wholeBody } from '../response/incremental/whole.ts';
import { clientBodyInSteps, type ResponseOptions } from '../response/response.ts';
import { stringifyJson } from '../text/json.ts';
import { upstreamFailed } from '../upstream/failure.ts';
import { INCREMENTAL_FORMATS, type IncrementalFormat } from '../upstream/incremental-formats.ts';
import { hasNext } from '../upstream/message.ts';
import type { UpstreamRequest, UpstreamResponse } from '../upstream/upstream.ts';
import type { Dependencies } from './dependencies.ts';
import { filterOptions, forward, upstreamRequest } from './forward.ts';
import { PayloadReader } from './payload-reader.ts';
import type { GraphQLResponse, RequestContext, ResultStream } from './request.ts';
import { reservePlan } from './retention.ts';
import type { SlicedJobs } from './sliced-jobs.ts';
import type { AuthorizedRequest, IncrementalRequest } from './stages.ts';

const PIECES_PER_SLICE = 250;
const NOT_ACCEPTABLE = 406;

/** A response of the upstream's, with all that is needed to answer the client. */
interface Exchange {
  readonly request: IncrementalRequest;
  readonly response: UpstreamResponse;
  readonly headers: HeaderList;
  readonly options: ResponseOptions;
  readonly jobs: SlicedJobs;
}

/** Undefined when the operation is to be sent without its directives, and answered whole. */
export function inParts(
  authorized: AuthorizedRequest,
  { formats }: RequestContext,
): IncrementalRequest | undefined {
  const { variables, files } = authorized.request;
  if (!formats?.length || files) {
    return undefined;
  }
  const operation = incrementalOperation(authorized.operation, variables);
  return operation && { ...authorized, operation, formats };
}

/** Undefined when the upstream cannot send the parts of a query, which is then to be asked whole. */
export async function respondInParts(
  request: IncrementalRequest,
  context: RequestContext,
  dependencies: Dependencies,
  local: LocalValues | undefined,
): Promise<GraphQLResponse | ResultStream | undefined> {
  const forwarded = upstreamRequest(request, context, dependencies) as UpstreamRequest;
  reservePlan(request, context);
  const formats = formatsToAskFor(request);
  const response = await forward({ ...forwarded, formats }, request, context, dependencies);
  const { later } = response;
  // gqlgen without its multipart transport sends the first part alone.
  const isCutShort = !later && hasNext(response.body);
  if (request.plan.kind === 'query' && (isCutShort || response.status === NOT_ACCEPTABLE)) {
    later?.close();
    return undefined;
  }
  if (isCutShort) {
    throw upstreamFailed('The response has only the first of its parts.');
  }

  try {
    const headers = dependencies.contextRules.toClient(response.headers);
    const options = reportingOnce(filterOptions(request, context, dependencies, local));
    const exchange = { request, response, headers, options, jobs: dependencies.filterJobs };
    if (!later) {
      return wholeResponse(exchange, response.body);
    }
    const reader = new PayloadReader(later, context.memory);
    return await relay(exchange, reader, dependencies.maxIncrementalBytes + MAX_ADDED_BYTES);
  } catch (error) {
    later?.close();
    throw error;
  }
}

/**
 * Apollo Server answers 406 when it does not speak the preferred format, and only a query can be
 * sent again. It always speaks the current one.
 */
function formatsToAskFor({ plan, formats }: IncrementalRequest): readonly IncrementalFormat[] {
  const preferred = plan.kind === 'query' ? formats : [];
  return [...new Set([...preferred, ...INCREMENTAL_FORMATS])];
}

async function relay(
  exchange: Exchange,
  reader: PayloadReader,
  maxBytes: number,
): Promise<GraphQLResponse | ResultStream> {
  const { request, response, headers, options } = exchange;
  const { operation } = request;
  const { later } = reader;
  const opening = reader.first(response.body);
  if (!opening.data) {
    later.close();
    const { errors, extensions, hasData } = opening;
    const json = stringifyJson({ errors, data: hasData ? null : undefined, extensions });
    return wholeResponse(exchange, new TextEncoder().encode(json));
  }

  const received = new Received(opening, opening.data, operation.variant.response);
  if (!request.formats.includes(received.format) || response.status !== 200) {
    while (!received.isComplete) {
      received.add(await reader.next());
    }
    later.close();
    return wholeResponse(exchange, wholeBody(received, operation.variant.response));
  }

  const publisher = new Publisher(received, operation, options, maxBytes, (bytes) =>
    reader.reserve(bytes),
  );
  const first = await firstPart(publisher, reader);
  if (!first.hasNext) {
    later.close();
    return { status: 200, headers, body: new TextEncoder().encode(first.text) };
  }
  const { format } = received;
  const stop = (reason: Refusal): void => later.close(reason);
  const results = parts(first.text, publisher, reader);
  return { results, headers, incremental: { format, stop, ended: later.closed } };
}

async function firstPart(publisher: Publisher, reader: PayloadReader): Promise<FirstPart> {
  for (;;) {
    const work = publisher.first();
    let step = work.next();
    for (let pieces = 1; !step.done; pieces++) {
      await restAfter(pieces);
      step = work.next();
    }
    if (step.value) {
      return step.value;
    }
    publisher.add(await reader.next());
  }
}

/** Ends as soon as the client has all, even if parts of withheld objects are still to come. */
async function* parts(
  first: string,
  publisher: Publisher,
  reader: PayloadReader,
): AsyncGenerator<string> {
  try {
    yield first;
    yield* inSlices(publisher.payloads());
    while (!publisher.isComplete) {
      publisher.add(await reader.next());
      yield* inSlices(publisher.payloads());
    }
  } catch (error) {
    throw error instanceof Refusal ? new FailedPart(error, publisher.failure(error.errors)) : error;
  } finally {
    reader.later.close();
  }
}

async function* inSlices(payloads: Iterable<string | undefined>): AsyncGenerator<string> {
  let pieces = 0;
  for (const payload of payloads) {
    if (payload === undefined) {
      pieces++;
      await restAfter(pieces);
    } else {
      yield payload;
    }
  }
}

/** One payload of the upstream's may hold thousands of items, which must not hold up other callers. */
function restAfter(pieces: number): Promise<void> | undefined {
  return pieces % PIECES_PER_SLICE === 0
    ? new Promise((resolve) => setTimeout(resolve))
    : undefined;
}

async function wholeResponse(
  { request, response, headers, options, jobs }: Exchange,
  json: Uint8Array,
): Promise<GraphQLResponse> {
  const { status } = response;
  // The parts were read as UTF-8, whatever the type of the whole declares.
  const described = response.later ? [] : response.headers;
  const whole = { status, headers: described, body: json };
  const body = await jobs.run(clientBodyInSteps(whole, request.operation, headers, options));
  return { status, headers, body };
}

/** Each part is filtered on its own, and the log would otherwise have a line for each. */
function reportingOnce(options: ResponseOptions): ResponseOptions {
  const reported = new Set<unknown>();
  return {
    ...options,
    onFailedChecks(failures, undecided) {
      const newFailures = failures.filter(({ failed }) => !reported.has(failed.condition));
      const newFields = undecided.filter((coordinate) => !reported.has(coordinate));
      for (const key of [...newFailures.map(({ failed }) => failed.condition), ...newFields]) {
        reported.add(key);
      }
      options.onFailedChecks?.(newFailures, newFields);
    },
  };
}
