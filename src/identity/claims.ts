import { type JsonObject, RawJson } from '../text/json.ts';

export type Claims = Readonly<JsonObject>;

/** A string, or the digits of a number: some issuers number their users and groups. */
export function textOf(value: unknown): string | undefined {
  if (typeof value === 'string') {
    return value;
  }
  if (typeof value === 'number') {
    return String(value);
  }
  return value instanceof RawJson ? value.text : undefined;
}

/** The texts in a claim that is one value or a list of them. */
export function textsOf(value: unknown, separator?: string): string[] {
  const texts: string[] = [];
  for (const item of Array.isArray(value) ? value : [value]) {
    const text = textOf(item);
    if (!text) {
      continue;
    }
    if (separator === undefined) {
      texts.push(text);
    } else {
      for (const part of text.split(separator)) {
        if (part.trim()) {
          texts.push(part.trim());
        }
      }
    }
  }
  return texts;
}

export function scopesOf({ scope, scp }: Claims): string[] {
  // An entry of a list is one scope, whatever it holds.
  const read = (value: unknown): string[] => textsOf(value, Array.isArray(value) ? undefined : ' ');
  return scp === undefined ? read(scope) : [...new Set([...read(scope), ...read(scp)])];
}
