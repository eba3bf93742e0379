import { Refusal } from '../refusal.ts';

export const JSON_TYPE = 'application/json';
export const GRAPHQL_TYPE = 'application/graphql-response+json';
export const EVENT_STREAM = 'text/event-stream';
export const MULTIPART = 'multipart/form-data';

export type ResponseMediaType = typeof JSON_TYPE | typeof GRAPHQL_TYPE | typeof EVENT_STREAM;

interface MediaRange {
  readonly type: string;
  readonly quality: number;
  readonly isUtf8: boolean;
}

const QUALITY = /;\s*q=([\d.]+)/;
const CHARSET = /;\s*charset="?([^\s";]*)/;
const MAX_CACHED_HEADERS = 64;
const MAX_CACHED_LENGTH = 256;

function readRange(text: string): MediaRange {
  const range = text.toLowerCase();
  const charset = CHARSET.exec(range)?.[1] ?? 'utf-8';
  return {
    type: range.split(';', 1).join().trim(),
    quality: Number(QUALITY.exec(range)?.[1] ?? 1),
    isUtf8: charset === 'utf-8' || charset === 'utf8',
  };
}

/**
 * Chooses among `offered` by an `Accept` header. Clients send few distinct headers, so the choices
 * are cached.
 */
export function negotiator(
  offered: readonly ResponseMediaType[],
): (accept: string | undefined) => ResponseMediaType {
  const known = new Map<string, ResponseMediaType>();
  return (accept) => {
    if (!accept) {
      return JSON_TYPE;
    }
    let type = known.get(accept);
    if (type) {
      return type;
    }
    type = choose(offered, accept);
    if (known.size >= MAX_CACHED_HEADERS) {
      known.clear();
    }
    if (accept.length <= MAX_CACHED_LENGTH) {
      known.set(accept, type);
    }
    return type;
  };
}

/**
 * The highest quality wins. In a tie, a named type beats a wildcard, and then the first one named
 * wins.
 */
function choose(offered: readonly ResponseMediaType[], accept: string): ResponseMediaType {
  const ranges = accept.split(',').map(readRange);
  const indexOf = (type: string): number =>
    ranges.findIndex((range) => range.type === type && range.isUtf8);
  const wildcard = indexOf('application/*') >= 0 ? indexOf('application/*') : indexOf('*/*');
  const [best] = offered
    .map((type) => {
      const named = indexOf(type);
      // A wildcard never selects an event stream.
      const range = named < 0 && type !== EVENT_STREAM ? ranges[wildcard] : ranges[named];
      return { type, quality: range?.quality ?? 0, rank: named < 0 ? ranges.length : named };
    })
    .filter(({ quality }) => quality > 0)
    .sort((a, b) => b.quality - a.quality || a.rank - b.rank);
  if (best) {
    return best.type;
  }
  throw new Refusal('BAD_REQUEST', `The Accept header must allow one of: ${offered.join(', ')}.`, {
    status: 406,
  });
}

/** The type of a POST's body, without its parameters. It is empty when none is given. */
export function bodyType(contentType = '', contentEncoding = 'identity'): string {
  if (contentEncoding.toLowerCase() !== 'identity') {
    throw unsupportedBody('The body must not be compressed.');
  }
  if (contentType === JSON_TYPE) {
    return JSON_TYPE;
  }
  const { type, isUtf8 } = readRange(contentType);
  if (!isUtf8) {
    throw unsupportedBody('The charset of the body must be utf-8.');
  }
  return type;
}

export function unsupportedBody(message: string): Refusal {
  return new Refusal('BAD_REQUEST', message, { status: 415 });
}
