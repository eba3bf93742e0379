import fc from 'fast-check';
import { expect, test } from 'vitest';
import { drawn, runs, tally } from '../properties/dice.ts';
import { token } from '../support/issuer.ts';
import { asHeader, damage, damageText } from './inputs.ts';
import { REQUESTS, startTarget } from './target.ts';

const BEARER = `Bearer ${await token({ exp: 2 ** 32 })}`;
const ACCEPTS = [
  'application/json',
  'application/graphql-response+json;q=0.9, */*',
  'text/event-stream',
];

function drawHttp(dice) {
  const { pick, chance } = dice;
  const kind = pick(['document', 'document', 'body', 'body', 'batch', 'get', 'bytes', 'headers']);
  const share = kind === 'headers' ? 0.3 : 0.08;
  const sometimes = (text) => (chance(share) ? asHeader(damageText(dice, text)) : text);
  const headers = {
    accept: sometimes(pick(ACCEPTS)),
    'content-type': sometimes('application/json; charset=utf-8'),
    ...(chance(0.5) && { authorization: sometimes(BEARER) }),
  };
  const request = pick(REQUESTS);
  if (kind === 'headers') {
    return { headers, body: JSON.stringify(request) };
  }
  if (kind === 'document') {
    return {
      headers,
      body: JSON.stringify({ ...request, query: damageText(dice, request.query ?? '') }),
    };
  }
  if (kind === 'bytes') {
    return { headers, body: dice.sample(fc.uint8Array()) };
  }
  if (kind !== 'get') {
    return { headers, body: damage(dice, kind === 'batch' ? [request, pick(REQUESTS)] : request) };
  }
  const text = (value) =>
    typeof value === 'string' ? value : chance(0.5) ? damage(dice, value) : JSON.stringify(value);
  const search = new URLSearchParams(
    Object.entries(request).map(([name, value]) => [name, text(value)]),
  );
  return { method: 'GET', headers, search: `?${damageText(dice, String(search))}`.slice(0, 1500) };
}

test.each(['reject', 'nullify', 'audit'])(
  'damaged bodies, URLs and documents are survived (%s)',
  async (onHidden) => {
    const { survives } = await startTarget(onHidden);
    const seen = tally();
    const property = fc.asyncProperty(drawn(drawHttp), async (request) =>
      seen.count({ [(await survives(request)).code]: true }),
    );
    await fc.assert(property, runs(140));
    seen.expectShares({ answered: 0.1, BAD_REQUEST: 0.1, GRAPHQL_PARSE_FAILED: 0.03 });
    if (onHidden === 'reject') {
      seen.expectShares({ GRAPHQL_VALIDATION_FAILED: 0.02 });
    }
  },
);

function drawUpload(dice) {
  const sometimes = (value) => (dice.chance(0.25) ? damage(dice, value) : JSON.stringify(value));
  const part = (disposition, content) =>
    `--b\r\nContent-Disposition: form-data; ${disposition}\r\n\r\n${content}\r\n`;
  const query = 'mutation($f: Upload, $l: [Upload!]) { upload(file: $f, files: $l) }';
  const parts = [
    part('name="operations"', sometimes({ query, variables: { f: null, l: [null] } })),
    part('name="map"', sometimes({ 0: ['variables.f'], 1: ['variables.l.0'] })),
    part(
      'name="0"; filename="a.txt"\r\nContent-Type: text/plain',
      'a--\r\n-'.repeat(dice.pick([0, 1, 1, 200])),
    ),
    part(`name="1"; filename*=UTF-8''%C3%A9`, 'b'),
  ].map((text) => (dice.chance(0.15) ? damageText(dice, text) : text));
  if (dice.chance(0.15)) {
    parts.splice(dice.between(0, 3), dice.between(0, 1), dice.pick(parts));
  }
  const whole = `${parts.join('')}--b--\r\n`;
  const type = 'multipart/form-data; boundary=b';
  return {
    type: dice.chance(0.1) ? asHeader(damageText(dice, type)) : type,
    text: dice.chance(0.1) ? whole.slice(0, dice.between(0, whole.length)) : whole,
    cut: dice.between(0, whole.length),
  };
}

test('damaged multipart bodies are survived', async () => {
  const { survives } = await startTarget();
  const seen = tally();
  const property = fc.asyncProperty(drawn(drawUpload), async ({ type, text, cut }) => {
    const body = ReadableStream.from(
      [text.slice(0, cut), text.slice(cut)].filter(Boolean).map((it) => Buffer.from(it)),
    );
    const { code } = await survives({
      headers: { 'content-type': type, 'graphql-require-preflight': '1' },
      body,
    });
    seen.count({ [code]: true });
  });
  await fc.assert(property, runs(80));
  seen.expectShares({ answered: 0.1, BAD_REQUEST: 0.3 });
  expect((await survives({ body: '{"query":"{a}"}' })).code).toBe('answered');
});
