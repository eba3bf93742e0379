import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readAtMost } from '../../src/text/bytes.ts';
import { readParts } from '../../src/transport/uploads/parts.ts';

const TYPE = 'multipart/form-data; boundary=--b-1';
const part = (name, content, more = '') =>
  `----b-1\r\nContent-Disposition: form-data; name="${name}"${more}\r\n\r\n${content}\r\n`;
const formOf = (contents, end = '\r\n') =>
  Buffer.from(
    `${contents.map((text, index) => part(index, text, '; filename="é"\r\nContent-Type: a/b')).join('')}----b-1--${end}`,
  );

async function read(chunks, type = TYPE) {
  const parts = [];
  for await (const { name, filename, contentType, content } of readParts(chunks, type)) {
    parts.push([
      name,
      filename,
      contentType,
      Buffer.from(await readAtMost(content, Infinity, Error)).toString(),
    ]);
  }
  return parts;
}

test('the parts are the same however the body is cut into chunks', async () => {
  const content = fc.string({
    unit: fc.constantFrom('\r', '\n', '\r\n', '-', '--', '\r\n----b', 'b', 'é'),
    maxLength: 6,
  });
  const sizes = fc.array(fc.integer({ min: 1, max: 40 }), { minLength: 1 });
  const property = fc.asyncProperty(
    fc.array(content, { minLength: 1, maxLength: 3 }),
    fc.constantFrom('', '\r\n', '\r\nepilogue'),
    sizes,
    async (contents, end, lengths) => {
      const [body, chunks] = [formOf(contents, end), []];
      for (let at = 0; at < body.length; at += chunks.at(-1).length) {
        chunks.push(body.subarray(at, at + lengths[chunks.length % lengths.length]));
      }
      expect(await read(chunks)).toEqual(
        contents.map((text, index) => [`${index}`, 'é', 'a/b', text]),
      );
    },
  );
  await fc.assert(property, { seed: 1, numRuns: 1000 });
});

test('a body that is cut short anywhere is refused', async () => {
  const body = formOf(['one', 'two'], '');
  for (let length = 0; length < body.length; length++) {
    await expect(read([body.subarray(0, length)]), `${length}`).rejects.toMatchObject({
      code: 'BAD_REQUEST',
    });
  }
});

test.each([
  ['no boundary', part('a', 'x'), 'multipart/form-data'],
  ['a file name that cannot be decoded', part('a', 'x', "; filename*=utf-8''%ff"), TYPE],
  ['a repeated header', part('a', 'x', '\r\nContent-Disposition: form-data; name="b"'), TYPE],
  [
    'a part whose headers never end',
    `----b-1\r\nContent-Disposition: form-data; name="a"\r\n${part('b', 'x')}`,
    TYPE,
  ],
])('a body with %s is refused', async (_, text, type) => {
  await expect(read([Buffer.from(`${text}----b-1--`)], type)).rejects.toMatchObject({
    code: 'BAD_REQUEST',
  });
});

test('content that is not read is skipped', async () => {
  const names = [];
  for await (const { name } of readParts([formOf(['one', 'two'])], TYPE)) {
    names.push(name);
  }
  expect(names).toEqual(['0', '1']);
});
