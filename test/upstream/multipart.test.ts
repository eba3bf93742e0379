import { createServer } from 'node:http';
import { describe, expect, test } from 'vitest';
import { limitExceeded } from '../../src/refusal.ts';
import { RawJson } from '../../src/text/json.ts';
import { FilePlaceholder } from '../../src/upstream/upload.ts';
import { startStreamingUpstream } from '../support/streaming-upstream.ts';
import { listen } from '../support/upstream.ts';
import { staying, textOf, WIRES } from './wires.ts';

const SDL = 'scalar Any type Query { a: Int } type Mutation { save(value: Any): Boolean }';
const start = () => startStreamingUpstream(SDL, { save: true });
const at = (key) => new FilePlaceholder(key);

async function* streamOf(...items) {
  for (const item of items) {
    if (item instanceof Error) {
      throw item;
    }
    yield item;
  }
}

function upload(key, text, more = {}) {
  return {
    key,
    filename: `${key}.txt`,
    contentType: 'text/plain',
    content: streamOf(Buffer.from(text)),
    ...more,
  };
}

function saving(value, ...files) {
  return {
    query: 'mutation($value:Any){save(value:$value)}',
    variables: { value },
    headers: {},
    files: streamOf(...files),
  };
}

describe.each(WIRES)('over %s', (_, connect) => {
  test('files go where their placeholders are, in any order, under a preflight header', async () => {
    const upstream = await start();
    const value = { id: new RawJson('9007199254740993'), list: [at('b'), at('a')], again: at('b') };
    const request = saving(value, upload('a', ''), upload('stray', 'x'), upload('b', 'B\r\n--'));
    expect(textOf(await connect(upstream.url).send(request, staying()))).toBe(
      '{"data":{"save":true}}',
    );
    const [{ map, files, variables, text, headers }] = upstream.calls;
    expect(map).toEqual({
      0: ['variables.value.list.0', 'variables.value.again'],
      1: ['variables.value.list.1'],
    });
    expect(files.map(({ name, type }) => `${name} ${type}`)).toEqual([
      'a.txt text/plain',
      'b.txt text/plain',
    ]);
    expect(await Promise.all(variables.value.list.map((file) => file.text()))).toEqual([
      'B\r\n--',
      '',
    ]);
    expect(text).toContain('{"id":9007199254740993,"list":[null,null],"again":null}');
    expect(headers['apollo-require-preflight']).toBe('true');
  });

  test("a file's key, name and type cannot add a header or a part", async () => {
    const upstream = await start();
    const key = 'operations';
    const file = upload(key, 'x', {
      filename: 'é"; name="map"\r\nX: y\\',
      contentType: 'text/plain\r\nX: y',
    });
    await connect(upstream.url).send(saving(at(key), file), staying());
    expect(upstream.calls[0].text).toContain(
      'name="0"; filename="é%22; name=%22map%22%0D%0AX: y%5C"\r\nContent-Type: application/octet-stream\r\n\r\nx\r\n',
    );
  });

  test('without a placeholder, the request is plain JSON', async () => {
    const upstream = await start();
    await connect(upstream.url).send(saving(1, upload('a', 'x')), staying());
    expect(upstream.calls).toMatchObject([{ transport: 'http' }]);
  });

  test('a file reaches the upstream while it is still coming in', async () => {
    let received = '';
    const server = createServer((request, response) =>
      request.on('data', (chunk) => (received += chunk)).on('end', () => response.end()),
    );
    async function* content() {
      yield Buffer.from('first half');
      await expect.poll(() => received).toContain('first half');
      yield Buffer.from(', second half');
    }
    await connect(await listen(server)).send(
      saving(at('a'), upload('a', '', { content: content() })),
      staying(),
    );
    expect(received).toContain('first half, second half');
  });

  test("a file's own refusal is the answer, and the upstream never gets a whole request", async () => {
    const upstream = await start();
    const refusal = limitExceeded('fileBytes', 1);
    const request = saving(
      at('a'),
      upload('a', '', { content: streamOf(Buffer.from('x'), refusal) }),
    );
    await expect(connect(upstream.url).send(request, staying())).rejects.toBe(refusal);
    expect(upstream.calls).toEqual([]);
  });

  test('a placeholder whose file never comes is a bad request', async () => {
    const upstream = await start();
    const sent = connect(upstream.url).send(
      saving([at('a'), at('b')], upload('a', 'x')),
      staying(),
    );
    await expect(sent).rejects.toMatchObject({ code: 'BAD_REQUEST', status: 400 });
    expect(upstream.calls).toEqual([]);
  });
});
