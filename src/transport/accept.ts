/** What a client's `Accept` header asks for. */

import { Refusal } from '../refusal.ts';
import { ownCopy } from '../text/heap-size.ts';
import {
  FORMAT_PARAMETERS,
  INCREMENTAL_FORMATS,
  type IncrementalFormat,
  MULTIPART_MIXED,
} from '../upstream/incremental-formats.ts';
import {
  EVENT_STREAM,
  GRAPHQL_TYPE,
  JSON_TYPE,
  type MediaRange,
  type ResponseMediaType,
  readRange,
} from './media.ts';
import type { TransportSettings } from './settings.ts';

type StreamType = typeof EVENT_STREAM | typeof MULTIPART_MIXED;

export interface Accepted {
  /** The preferred type for one result. It is multipart only for a client that accepts no other. */
  readonly type: ResponseMediaType;
  /** How the parts of a query or a mutation can be sent, and in which formats. */
  readonly incremental: StreamType | undefined;
  readonly formats: readonly IncrementalFormat[];
  readonly subscription: StreamType | undefined;
}

export const ONLY_JSON: Accepted = {
  type: JSON_TYPE,
  incremental: undefined,
  formats: [],
  subscription: undefined,
};

/** Hot Chocolate's name for the format of 2022-08-24. */
const OLDER_ALIAS = 'incrementalspec=v0.1';
const SUBSCRIPTION_PARAMETER = 'subscriptionspec=1.0';
const NAMES_PROTOCOL = /^(defer|incremental|subscription)spec=/;

const MAX_CACHED_HEADERS = 64;
const MAX_CACHED_LENGTH = 256;

/** Clients send few distinct headers, so the results are cached. */
export function negotiator({
  sse,
  multipart = sse,
}: TransportSettings['streams']): (accept: string | undefined) => Accepted {
  const offered: ResponseMediaType[] = [JSON_TYPE, GRAPHQL_TYPE];
  if (sse) {
    offered.push(EVENT_STREAM);
  }
  if (multipart) {
    offered.push(MULTIPART_MIXED);
  }
  const known = new Map<string, Accepted>();
  return (accept) => {
    if (!accept) {
      return ONLY_JSON;
    }
    let accepted = known.get(accept);
    if (accepted) {
      return accepted;
    }
    accepted = negotiate(offered, accept.split(',').map(readRange));
    if (known.size >= MAX_CACHED_HEADERS) {
      known.clear();
    }
    if (accept.length <= MAX_CACHED_LENGTH) {
      known.set(ownCopy(accept), accepted);
    }
    return accepted;
  };
}

/**
 * Clients list JSON before a stream, or after it, and either way expect a stream for what needs one.
 * So any that they name will do, and a wildcard selects none.
 */
function negotiate(offered: readonly ResponseMediaType[], ranges: readonly MediaRange[]): Accepted {
  const named = (type: StreamType): MediaRange[] =>
    ranges
      .filter((range) => offered.includes(type) && range.type === type)
      .filter(({ quality, isUtf8 }) => quality > 0 && isUtf8)
      .sort((a, b) => b.quality - a.quality);
  const [events, parts] = [named(EVENT_STREAM), named(MULTIPART_MIXED)];
  const preferred = choose(
    offered.filter((type) => type !== MULTIPART_MIXED),
    ranges,
  );
  if (!preferred && parts.length === 0) {
    const message = `The Accept header must allow one of: ${offered.join(', ')}.`;
    throw new Refusal('BAD_REQUEST', message, { status: 406 });
  }

  const otherwise = events.length > 0 ? EVENT_STREAM : undefined;
  const usesParts = preferred !== EVENT_STREAM && formatsOf(parts).length > 0;
  const subscribes = parts.some(({ parameters }) => parameters.includes(SUBSCRIPTION_PARAMETER));
  return {
    type: preferred ?? MULTIPART_MIXED,
    incremental: usesParts ? MULTIPART_MIXED : otherwise,
    formats: formatsOf(usesParts ? parts : events),
    subscription: subscribes ? MULTIPART_MIXED : otherwise,
  };
}

/** A range that names no protocol takes whatever format the upstream speaks. */
function formatsOf(ranges: readonly MediaRange[]): IncrementalFormat[] {
  const formats = ranges.flatMap(({ parameters }) => {
    const protocols = parameters.filter((parameter) => NAMES_PROTOCOL.test(parameter));
    return INCREMENTAL_FORMATS.filter(
      (format) => protocols.length === 0 || protocols.some((name) => isNameOf(format, name)),
    );
  });
  return [...new Set(formats)];
}

function isNameOf(format: IncrementalFormat, parameter: string): boolean {
  const isAlias = format === 'paths' && parameter === OLDER_ALIAS;
  return isAlias || parameter === FORMAT_PARAMETERS[format].toLowerCase();
}

/**
 * The highest quality wins. In a tie, a named type beats a wildcard, and then the first one named
 * wins.
 */
function choose(
  offered: readonly ResponseMediaType[],
  ranges: readonly MediaRange[],
): ResponseMediaType | undefined {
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
  return best?.type;
}
