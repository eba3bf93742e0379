/** Turns what the pipeline gives into HTTP answers. */
import type { Answer } from '../gateway/call.ts';
import { type HeaderList, Refusal } from '../refusal.ts';
import { concat } from '../text/bytes.ts';
import { stringifyJson } from '../text/json.ts';
import { bytesOf } from './bytes.ts';
import type { HttpAnswer } from './http.ts';
import { type AnswerType, GRAPHQL_TYPE, JSON_TYPE } from './media.ts';

/** Every answer depends on who asked, so no shared cache may keep one. */
export const NO_STORE = 'private, no-store';

export function contentType(type: AnswerType): string {
  return type === GRAPHQL_TYPE ? `${GRAPHQL_TYPE}; charset=utf-8` : `${JSON_TYPE}; charset=utf-8`;
}

function headersOf(type: AnswerType, passed: HeaderList): string[] {
  const headers = ['content-type', contentType(type), 'cache-control', NO_STORE];
  for (const [name, value] of passed) {
    headers.push(name, value);
  }
  return headers;
}

export function errorsOf({ errors }: Refusal): string {
  return stringifyJson({ errors });
}

export function resultAnswer({ headers, body }: Answer, type: AnswerType): HttpAnswer {
  return { status: 200, headers: headersOf(type, headers), body };
}

export function refusalAnswer(refusal: Refusal, type: AnswerType): HttpAnswer {
  const status = refusal.status ?? (type === JSON_TYPE ? 200 : 400);
  const headers = headersOf(type, refusal.headers);
  const lacks = (header: string): boolean => !refusal.headers.some(([name]) => name === header);
  if (status === 401 && lacks('www-authenticate')) {
    headers.push('www-authenticate', 'Bearer');
  }
  if (status === 405 && lacks('allow')) {
    headers.push('allow', 'POST');
  }
  return { status, headers, body: errorsOf(refusal) };
}

/** Every entry's cookies are kept. Of any other header, the first entry that has it decides. */
export function batchAnswer(entries: readonly (Answer | Refusal)[], type: AnswerType): HttpAnswer {
  const headers: HeaderList[number][] = [];
  for (const entry of entries) {
    const taken = new Set(headers.map(([name]) => name));
    headers.push(...entry.headers.filter(([name]) => name === 'set-cookie' || !taken.has(name)));
  }
  const items = entries.flatMap((entry, index) => [
    index === 0 ? '[' : ',',
    entry instanceof Refusal ? errorsOf(entry) : entry.body,
  ]);
  return resultAnswer({ headers, body: concat([...items, ']'].map(bytesOf)) }, type);
}
