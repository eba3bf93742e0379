import { randomBytes } from 'node:crypto';
import { describe, expect, test } from 'vitest';
import { hide } from '../support/policies.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { bearer, codeOf, sha256, uploadForm } from './clients.ts';
import { RUNTIMES } from './runtimes.ts';

const sdl = `
  scalar Upload
  input Post { files: [Upload] title: String seal: Upload owner: Upload }
  type Query { hello: String }
  type Mutation { save(post: Post!): [String] }`;
const describeFile = async (file) =>
  `${file.name} ${sha256(Buffer.from(await file.arrayBuffer()))}`;
const rootValue = { save: ({ post }) => post.files.map(describeFile) };
const policy = {
  ...hide('Post.seal'),
  presets: { 'Post.owner': { claim: 'sub' } },
  limits: { bodyBytes: 2000 },
};
const save = (post) => ({
  query: 'mutation($post: Post!) { save(post: $post) }',
  variables: { post },
});
const ONE = save({ files: [null] });
const FIRST = { a: ['variables.post.files.0'] };

describe.each(Object.entries(RUNTIMES))('through %s', (_, startRuntime) => {
  async function start(uploads = { maxFiles: 2, maxFileBytes: 300_000 }) {
    const upstream = await startStreamingUpstream(sdl, rootValue);
    const proxy = await startRuntime({ sdl, upstream, policy, config: { uploads } });
    async function post(form, headers = { 'apollo-require-preflight': 'true' }) {
      const init = {
        method: 'POST',
        body: form,
        headers: { ...(await bearer()), ...headers },
        duplex: 'half',
      };
      const response = await proxy.fetch(proxy.url, init);
      const body = await response.json();
      return { status: response.status, ...body, code: codeOf(body), error: body.errors?.[0] };
    }
    return { upstream, post };
  }

  test('files arrive whole, each wherever the map puts it, beside the preset', async () => {
    const { post, upstream } = await start();
    const large = randomBytes(300_000);
    const map = {
      a: ['variables.post.files.0', 'variables.post.files.2'],
      b: ['variables.post.files.1'],
    };
    const { data } = await post(
      uploadForm(save({ files: [null, null, null] }), map, { b: '', a: large }),
    );
    expect(data.save).toEqual([
      `a.txt ${sha256(large)}`,
      `b.txt ${sha256('')}`,
      `a.txt ${sha256(large)}`,
    ]);
    expect(upstream.calls[0].text).toMatch(/owner\W+u1/);
  });

  test('a file flows to the upstream while the client is still sending it', async () => {
    const { post, upstream } = await start();
    const whole = new Response(uploadForm(ONE, FIRST, { a: 'x'.repeat(1000) }));
    const bytes = Buffer.from(await whole.arrayBuffer());
    const reached = new Promise((resolve) => upstream.server.once('request', resolve));
    async function* body() {
      yield bytes.subarray(0, -500);
      await reached;
      yield bytes.subarray(-500);
    }
    const headers = {
      'content-type': whole.headers.get('content-type'),
      'graphql-require-preflight': '1',
    };
    expect((await post(body(), headers)).data.save).toEqual([`a.txt ${sha256('x'.repeat(1000))}`]);
  });

  test('a form that a browser would post without a preflight is refused', async () => {
    const { post, upstream } = await start(true);
    const { status, error } = await post(uploadForm(ONE, FIRST, { a: 'x' }), {});
    expect([status, error.message]).toEqual([
      400,
      expect.stringContaining('GraphQL-Require-Preflight'),
    ]);
    expect(upstream.calls).toEqual([]);
  });

  test('the map reaches no hidden or preset input, and nothing but a custom scalar', async () => {
    const { post, upstream } = await start();
    for (const name of ['seal', 'owner', 'title', 'unknown']) {
      const map = { a: [`variables.post.${name}`] };
      expect((await post(uploadForm(save({ files: [] }), map, { a: 'x' }))).code, name).toBe(
        'BAD_REQUEST',
      );
      expect(
        (await post(uploadForm(save({ files: [], [name]: null }), map, { a: 'x' }))).code,
        name,
      ).toBe('BAD_USER_INPUT');
    }
    expect((await post(uploadForm(save(null), { a: ['variables.post'] }, { a: 'x' }))).code).toBe(
      'BAD_USER_INPUT',
    );
    expect(upstream.calls).toEqual([]);
  });

  test('the map replaces only a null that stands under the variables', async () => {
    const { post, upstream } = await start();
    const operations = {
      ...save({ files: [null], title: 't' }),
      operationName: null,
      extensions: { a: null },
    };
    const paths = [
      ...['query', 'operationName', 'extensions.a', 'variables', 'variables.post.title', '', 7],
      ...['1', '00', '-1', 'length', '0.key'].map((key) => `variables.post.files.${key}`),
      ...['__proto__', '__proto__.__proto__', 'constructor.prototype.__proto__'].map(
        (key) => `variables.${key}`,
      ),
    ];
    const maps = [
      ...paths.map((path) => ({ a: [path] })),
      { a: [] },
      { a: FIRST.a[0] },
      [],
      { ...FIRST, b: FIRST.a },
    ];
    for (const map of maps) {
      const answer = await post(uploadForm(operations, map, { a: 'x' }));
      expect([answer.status, answer.error.message], JSON.stringify(map)).toEqual([
        400,
        expect.stringContaining('"map"'),
      ]);
    }
    expect(upstream.calls).toEqual([]);
  });

  test('past a limit the answer names it, and the upstream never gets a whole request', async () => {
    const { post, upstream } = await start();
    const three = Object.fromEntries(
      [0, 1, 2].map((index) => [index, [`variables.post.files.${index}`]]),
    );
    const forms = {
      maxFileBytes: uploadForm(ONE, FIRST, { a: randomBytes(300_001) }),
      maxFiles: uploadForm(save({ files: [null, null, null] }), three, { 0: 'x', 1: 'x', 2: 'x' }),
      bodyBytes: uploadForm(save({ files: [null], title: 'x'.repeat(2000) }), FIRST, { a: 'x' }),
    };
    for (const [limit, form] of Object.entries(forms)) {
      expect(await post(form)).toMatchObject({
        status: 413,
        error: { extensions: { code: 'LIMIT_EXCEEDED', limit } },
      });
    }
    expect(upstream.calls).toEqual([]);
  });

  test('a form that breaks the spec is refused with its cause', async () => {
    const { post, upstream } = await start();
    const reordered = uploadForm(ONE, FIRST, { a: 'x' });
    reordered.delete('operations');
    reordered.set('operations', JSON.stringify(ONE));
    const twice = uploadForm(ONE, FIRST, { a: 'x' });
    twice.append('a', new File(['y'], 'a.txt'));
    const cases = [
      [reordered, 'in that order'],
      [twice, 'twice'],
      [uploadForm(ONE, FIRST), 'lacks a file'],
      [uploadForm(ONE, FIRST, { a: 'x', b: 'y' }), 'does not name'],
      [uploadForm('{', FIRST), '"operations" is not valid JSON'],
      [uploadForm(ONE, '{'), '"map" is not valid JSON'],
      [uploadForm([ONE], FIRST), 'cannot hold a batch'],
    ];
    for (const [form, cause] of cases) {
      expect(await post(form)).toMatchObject({
        status: 400,
        error: { message: expect.stringContaining(cause) },
      });
    }
    expect(upstream.calls).toEqual([]);
  });
});
