import { Refusal } from '../refusal.ts';
import type { MULTIPART_MIXED } from '../upstream/incremental-formats.ts';

export const JSON_TYPE = 'application/json';
export const GRAPHQL_TYPE = 'application/graphql-response+json';
export const EVENT_STREAM = 'text/event-stream';
export const MULTIPART = 'multipart/form-data';

export type ResponseMediaType =
  typeof JSON_TYPE | typeof GRAPHQL_TYPE | typeof EVENT_STREAM | typeof MULTIPART_MIXED;

export interface MediaRange {
  readonly type: string;
  /** Each as `name=value`, in lower case and without quotes. */
  readonly parameters: readonly string[];
  readonly quality: number;
  readonly isUtf8: boolean;
}

const QUALITY = /;\s*q=([\d.]+)/;
const CHARSET = /;\s*charset="?([^\s";]*)/;

export function readRange(text: string): MediaRange {
  const range = text.toLowerCase();
  const charset = CHARSET.exec(range)?.[1] ?? 'utf-8';
  const [type = '', ...parameters] = range.split(';');
  return {
    type: type.trim(),
    parameters: parameters.map((parameter) => parameter.replace(/[\s"]/g, '')),
    quality: Number(QUALITY.exec(range)?.[1] ?? 1),
    isUtf8: charset === 'utf-8' || charset === 'utf8',
  };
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
