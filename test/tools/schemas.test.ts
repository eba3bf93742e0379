import { expect, test } from 'vitest';
import { z } from 'zod';
import { configFormat } from '../../src/node/config/config.ts';
import { policyFormat } from '../../src/policy/format.ts';
import { policyTestFormat } from '../../src/tools/test/format.ts';

const FORMATS = {
  policy: policyFormat,
  'policy-test': policyTestFormat,
  // A flag may give any key, so the file needs none.
  config: configFormat
    .partial({ upstream: true, policy: true })
    .extend({ $schema: policyFormat.shape.$schema }),
};

// `npm run schemas` runs this with --update, and so writes the files.
test.each(Object.entries(FORMATS))(
  'schemas/%s.json is current (if not: npm run schemas)',
  async (name, format) => {
    const { $schema, ...schema } = z.toJSONSchema(format, {
      io: 'input',
      // The newest draft that every editor reads.
      target: 'draft-7',
      override({ jsonSchema }) {
        // These are scrim's own marks, and a strict validator refuses unknown keywords.
        delete jsonSchema.file;
        delete jsonSchema.id;
      },
    });
    const text = JSON.stringify(
      { $schema, title: `scrim ${name.replace('-', ' ')}`, ...schema },
      undefined,
      2,
    );
    await expect(`${text}\n`).toMatchFileSnapshot(`../../schemas/${name}.json`);
  },
);
