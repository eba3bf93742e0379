/**
 * Reads each value as the type that its key wants, since variables, flags and templates give only
 * text.
 */
import { isAbsolute, join } from 'node:path';
import { isJsonObject } from '../../text/json.ts';
import { type Path, readYaml, type YamlFile } from '../../text/yaml.ts';
import { isUrl } from './files.ts';

/** The part of a key's JSON Schema that describes its type. */
export interface Form {
  readonly type?: string | readonly string[];
  readonly file?: boolean;
  readonly anyOf?: readonly Form[];
  readonly oneOf?: readonly Form[];
  readonly items?: Form;
  readonly properties?: Readonly<Record<string, Form>>;
  readonly additionalProperties?: Form | boolean;
}

const BOOLEANS = new Map([
  ...['true', 'yes', 'on', '1'].map((word) => [word, true] as const),
  ...['false', 'no', 'off', '0'].map((word) => [word, false] as const),
]);
const NUMBER = /^-?\d+(\.\d+)?$/;

/**
 * The value of the flag or variable `name`. A list has commas, and whatever is nested is written as
 * JSON or YAML.
 */
export function fitText(name: string, text: string, form: Form): unknown {
  const forms = alternatives([form]);
  const isList = accepts(forms, 'array');
  const isNested =
    (isList && text.startsWith('[')) || (accepts(forms, 'object') && text.startsWith('{'));
  if (isNested) {
    return fitFileValue(readYaml({ name, text }), form, '.');
  }
  if (isList && (text.includes(',') || !accepts(forms, 'string'))) {
    return splitList(text);
  }
  return fitScalar(text, forms);
}

export function splitList(text: string): string[] {
  return text
    .split(',')
    .map((item) => item.trim())
    .filter(Boolean);
}

/** Converts the values of a config file. Relative paths in it start at `folder`. */
export function fitFileValue(yaml: YamlFile, form: Form, folder: string): unknown {
  function fit(
    value: unknown,
    given: readonly (Form | boolean | undefined)[],
    path: Path,
    inFileKey: boolean,
  ): unknown {
    const forms = alternatives(given);
    const isFile = inFileKey || forms.some(({ file }) => file);
    if (Array.isArray(value)) {
      const items = forms.map(({ items }) => items);
      return value.map((item, index) => fit(item, items, [...path, index], isFile));
    }
    if (isJsonObject(value)) {
      const formsOf = (key: string): typeof given =>
        forms.map((f) => f.properties?.[key] ?? f.additionalProperties);
      return Object.fromEntries(
        Object.entries(value).map(([key, item]) => [
          key,
          fit(item, formsOf(key), [...path, key], false),
        ]),
      );
    }
    // An audience such as 218300129471234567 is text to its issuer, and too long for a number.
    const isDigits =
      typeof value === 'number' && accepts(forms, 'string') && !accepts(forms, 'number', 'integer');
    const text = isDigits ? yaml.sourceOf(path) : value;
    if (typeof text !== 'string') {
      return value;
    }
    if (isFile && text !== '' && !isAbsolute(text) && !isUrl(text)) {
      return join(folder, text);
    }
    return fitScalar(text, forms);
  }
  return fit(yaml.value, [form], [], false);
}

/** Text that does not fit is returned unchanged, so that the config's validation reports it. */
function fitScalar(text: string, forms: readonly Form[]): unknown {
  if (accepts(forms, 'string')) {
    return text === 'false' && accepts(forms, 'boolean') ? false : text;
  }
  if (accepts(forms, 'number', 'integer') && NUMBER.test(text)) {
    return Number(text);
  }
  return accepts(forms, 'boolean') ? (BOOLEANS.get(text.toLowerCase()) ?? text) : text;
}

function alternatives(forms: readonly (Form | boolean | undefined)[]): Form[] {
  return forms.flatMap((form) =>
    typeof form === 'object' ? [form, ...alternatives(form.anyOf ?? form.oneOf ?? [])] : [],
  );
}

function accepts(forms: readonly Form[], ...types: string[]): boolean {
  return forms.flatMap(({ type }) => type ?? []).some((type) => types.includes(type));
}
