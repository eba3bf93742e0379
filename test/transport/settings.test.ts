import { expect, test } from 'vitest';
import { z } from 'zod';
import { checkShape } from '../../src/text/shape.ts';
import { transportSettings } from '../../src/transport/settings.ts';

const read = (value) => checkShape(z.strictObject(transportSettings), value, () => undefined);

test('batches and uploads are off until true or a mapping turns them on', () => {
  expect(read({})).toMatchObject({ batches: false, uploads: false });
  expect(read({ batches: true, uploads: { maxFiles: 2 } })).toMatchObject({
    batches: { maxEntries: 10 },
    uploads: { maxFiles: 2, maxFileBytes: 10_485_760 },
  });
});

test.each([
  [{ cors: { origins: ['https://app.example/'] } }, 'with no path'],
  [{ cors: { origins: ['app.example'] } }, 'such as https://app.example.com'],
  [{ cors: { origins: ['https://*.example'] } }, 'cors.origins.0 must not allow all of .example'],
  [{ cors: { origins: ['https://*.co.uk:8443'] } }, 'must not allow all of .co.uk'],
  [{ cors: { origins: ['https://*.a.example:443'] } }, 'default port'],
  [{ cors: { origins: ['https://*.a.example/'] } }, 'with no path'],
  ...['*', '*.com.', '*a.example', 'a.*.example', '*.*.example', '*.0.0.1', 'a.example:*'].map(
    (host) => [
      { cors: { origins: [`https://${host}`] } },
      'must have its "*" in front of a domain',
    ],
  ),
  [{ cors: { origins: ['null'] } }, 'such as https://app.example.com'],
  [
    { cors: { origins: ['*'], credentials: true } },
    'cors.credentials must not be true beside the origin "*"',
  ],
  [{ uploads: { maxFile: 1 } }, 'Did you mean "maxFiles"?'],
  [{ batches: { maxEntries: 0 } }, 'batches.maxEntries must be 1 or more.'],
])('%j is refused with its cause', (value, cause) => {
  expect(() => read(value)).toThrow(cause);
});
