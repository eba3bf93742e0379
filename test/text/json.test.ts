import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseJson, RawJson, stringifyJson } from '../../src/text/json.ts';
import { MalformedJson } from '../../src/text/json-scan.ts';
import { readJsonValue } from '../../src/text/json-values.ts';
import { weightOfJson, weightOfValue } from '../../src/text/json-weight.ts';
import { runs } from '../properties/dice.ts';
import { retained } from '../support/heap.ts';

function read(text) {
  const reading = readJsonValue(Buffer.from(text));
  for (let slices = 1; ; slices++) {
    const { done, value } = reading.next();
    if (done) {
      return { value, slices };
    }
  }
}

const list = (count, item) => `[${Array.from({ length: count }, (_, at) => item(at))}]`;

test('the parser that can pause gives what the native one gives', () => {
  const space = fc.constantFrom(undefined, 1, '\t');
  fc.assert(
    fc.property(fc.jsonValue({ stringUnit: 'binary' }), space, (value, indent) => {
      const text = JSON.stringify(value, null, indent);
      expect(read(text).value).toStrictEqual(JSON.parse(text));
    }),
    runs(500),
  );
});

test('it refuses what the native one refuses', () => {
  const token = fc.constantFrom(...'{}[]:,"\\ 01-.e', '"a"', 'null', 'true', '"a":');
  const accepts = (parse, fault) => {
    try {
      parse();
      return true;
    } catch (error) {
      expect(error).toBeInstanceOf(fault);
      return false;
    }
  };
  fc.assert(
    fc.property(fc.string({ unit: token, maxLength: 7 }), (text) => {
      const expected = accepts(() => JSON.parse(text), SyntaxError);
      expect(accepts(() => read(text), MalformedJson)).toBe(expected);
    }),
    runs(3000),
  );
});

test.each([
  '{"__proto__":{"a":1.0},"constructor":1,"toJSON":2}',
  '{"5":1.0,"1000":[],"4294967294":{},"a":null}',
  '[9007199254740993,1e3,-0,0.10,123456789012345,"1.0",[],{}]',
  `[${'1'.repeat(100)}]`,
])('%s is printed as it was read', (text) => {
  expect(stringifyJson(parseJson(text))).toBe(text);
});

test('beside raw JSON, the rest is printed as the native printer does', () => {
  const rest = { gone: undefined, items: [undefined, Number.NaN], date: new Date(0), text: '"\n' };
  expect(stringifyJson([new RawJson('1.0'), rest])).toBe(`[1.0,${JSON.stringify(rest)}]`);
});

test.each([
  ['a long list', list(200_000, () => '{}')],
  ['a deep list', `${'['.repeat(50_000)}${']'.repeat(50_000)}`],
])('%s is read in many slices', (_, text) => {
  expect(read(text).slices).toBeGreaterThan(10);
});

test('what stands in a string weighs as text', () => {
  const text = JSON.stringify([list(1000, () => '{"a":[1,2]}')]);
  expect(weightOfJson(Buffer.from(text))).toBeLessThan(3 * text.length);
});

test.each([
  ['empty objects', () => '{}'],
  ['lists of one item', () => '[1]'],
  ['exact numbers', (at) => `${at}.0`],
  ['short strings', (at) => `"${at.toString(36)}"`],
  ['two-byte strings', (at) => `"€${String(at).padEnd(40, 'x')}"`],
  ['keys that never repeat', (at) => `{"k${at.toString(36)}":{}}`],
  ['small indexes as keys', () => '{"32":1}'],
  ['large indexes as keys', () => '{"1000":1.0}'],
  ['rows', (at) => `{"id":"p${at}","name":"Product ${at}","price":1.5}`],
])('the weight of %s is at least the heap that they take', async (_, item) => {
  const text = Buffer.from(list(50_000, item)).toString();
  for (const parse of [parseJson, () => read(text).value]) {
    const { bytes, value } = await retained(() => parse(text));
    expect(bytes).toBeGreaterThan(1_000_000);
    expect(weightOfJson(Buffer.from(text))).toBeGreaterThan(bytes);
    expect(weightOfValue(value)).toBeGreaterThan(bytes);
  }
});
