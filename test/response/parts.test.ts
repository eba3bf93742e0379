/** What the filter does to a response in parts. */
import { describe, expect, test } from 'vitest';
import { ACCEPT, FORMATS, merged, otherFormat } from '../support/parts.ts';
import { ALLOW_ALL } from '../support/policies.ts';
import { order, POLICY, startDeferring } from '../transport/deferring.ts';

const MASKED = 'The upstream reported an error.';
const entriesOf = (parts, list) => parts.flatMap((part) => part[list] ?? []);

describe.each(FORMATS)('in the format with %s', (format) => {
  test('a withheld object leaves no part, label or error, and the rest is renumbered', async () => {
    const { ask, logs } = await startDeferring(format);
    const { parts, text } = await ask(
      '{ orders { id ... @defer(label: "more") { note broken } } }',
    );
    expect(merged(parts)).toEqual({
      data: { orders: ['a', 'c'].map((id) => ({ id, note: `note ${id}`, broken: null })) },
      errors: [
        { message: 'broken a', path: ['orders', 0, 'broken'] },
        { message: 'broken c', path: ['orders', 1, 'broken'] },
      ],
      failed: [],
    });
    expect(text.match(/"label":"more"/g)).toHaveLength(2);
    expect(text).not.toMatch(/_scrim|note [xy]/);
    expect(logs.filter(({ message }) => message === 'objects withheld')).toHaveLength(1);
  });

  test('streamed items are dropped and renumbered, and initialCount counts those that stay', async () => {
    const { ask } = await startDeferring(format);
    const { parts } = await ask(
      '{ orders @stream(initialCount: 1) { id broken } items @stream { ... on Book { title } } }',
    );
    expect(parts[0].data).toEqual({ orders: [{ id: 'a', broken: null }], items: [] });
    const { data, errors } = merged(parts);
    expect(data.items).toEqual([{ title: 't1' }, { title: 't3' }]);
    expect(data.orders.map(({ id }) => id)).toEqual(['a', 'c']);
    expect(errors.map(({ path }) => path[1])).toEqual([0, 1]);
  });

  test.each([
    ['{ orders @stream { id } }', []],
    ['{ orders @stream(initialCount: 1) { id } }', []],
    ['{ orders @stream(initialCount: 1) { id } }', [order('a', 'u1')]],
    ['{ orders { id ... @defer { note } } }', []],
    ['{ orders { id ... @defer { id } } }', [order('a', 'u1')]],
  ])('%s is answered as if the withheld objects did not exist (%#)', async (query, own) => {
    const seen = [];
    for (const orders of [own, [order('x', 'u2'), ...own, order('y', 'u2')]]) {
      const { type, text } = await (await startDeferring(format, { data: { orders } })).ask(query);
      seen.push({ type, text });
    }
    expect(seen[1]).toEqual(seen[0]);
  });

  test('the response ends without waiting for the parts of a withheld object', async () => {
    const { ask, upstream } = await startDeferring(format);
    const { parts } = await ask('{ order(id: "x") { ... @defer { slow } } }');
    expect(parts).toEqual([{ data: { order: null } }]);
    await expect.poll(() => upstream.open.size).toBe(0);
  });

  test('what a guard reads is asked for outside the deferred fragment', async () => {
    const { ask, upstream } = await startDeferring(format);
    const { parts } = await ask('{ me { ... @defer { name email } } }');
    expect(merged(parts)).toMatchObject({
      data: { me: { name: 'Bo', email: null } },
      errors: [{ path: ['me', 'email'], extensions: { code: 'FORBIDDEN' } }],
    });
    expect(parts[0]).not.toHaveProperty('errors');
    expect(upstream.calls[0].query).toContain('me{...on User{..._scrim_f0} ... @defer');
  });

  test.each([
    ['a hidden value', '{ order(id: "a") { id ... @defer { note state } } }', ['order', 'state']],
    ['a denied field', '{ order(id: "a") { id } ... @defer { hello locked } }', ['locked']],
    ['an error', '{ order(id: "a") { id ... @defer { note code } } }', ['order', 'code']],
  ])('a null from %s ends its fragment, and nothing above it', async (_, query, path) => {
    const data = { order: order('a', 'u1', { state: 'HELD', code: new Error('No code') }) };
    const { parts } = await (await startDeferring(format, { data })).ask(query);
    expect(merged(parts)).toEqual({
      data: { order: { id: 'a' } },
      errors: [expect.objectContaining({ path })],
      failed: [path.slice(0, -1)],
    });
  });

  test('a null in an item ends the list after the items before it', async () => {
    const orders = [
      order('x', 'u2'),
      order('a', 'u1'),
      order('b', 'u1', { state: 'HELD' }),
      order('c', 'u1'),
    ];
    const { parts } = await (await startDeferring(format, { data: { orders } })).ask(
      '{ orders @stream { id state } }',
    );
    expect(merged(parts)).toEqual({
      data: { orders: [{ id: 'a', state: 'OPEN' }] },
      errors: [expect.objectContaining({ path: ['orders', 1, 'state'] })],
      failed: [['orders']],
    });
  });

  test("the upstream's failure of a list passes", async () => {
    async function* items() {
      yield { __typename: 'Book', title: 't' };
      throw new Error('The cursor broke.');
    }
    const { parts } = await (await startDeferring(format, { data: { items } })).ask(
      '{ items @stream { __typename } }',
    );
    expect(merged(parts)).toMatchObject({
      errors: [{ message: 'The cursor broke.' }],
      failed: [['items']],
    });
  });

  test("a fragment that fails in another caller's object does not tell why", async () => {
    const orders = [order('x', 'u2', { code: new Error('code of x') }), order('a', 'u1')];
    const { ask } = await startDeferring(format, { data: { orders } });
    const { parts, text } = await ask('{ orders { id } ... @defer { orders { code } } }');
    expect(merged(parts)).toMatchObject({ errors: [{ message: MASKED }], failed: [[]] });
    expect(text).not.toContain('code of x');
  });

  test("a fragment that selects the same key on another type does not show a withheld object's error", async () => {
    const found = order('x', 'u2', { __typename: 'Order', code: new Error('code of x') });
    const { ask } = await startDeferring(format, { data: { found } });
    const { text } = await ask(`{
      found { ... on Order { key: code } }
      ... @defer { found { ... on Book { key: __typename } } }
    }`);
    expect(text).toMatch(/^(?!.*code of x).*"found":null/s);
  });

  test.each(['{ ...F ... @defer { ...F } }', '{ ... @defer { ...F } ... @defer { ...F hello } }'])(
    'a list that is streamed in two fragments comes once: %s',
    async (operation) => {
      const { ask } = await startDeferring(format);
      const { parts } = await ask(`${operation} fragment F on Query { orders @stream { id } }`);
      expect(merged(parts)).toMatchObject({
        data: { orders: [{ id: 'a' }, { id: 'c' }] },
        failed: [],
      });
    },
  );

  test('maskErrors holds in every part', async () => {
    const { ask } = await startDeferring(format, { config: { maskErrors: true } });
    const { parts } = await ask('{ order(id: "a") { ... @defer { broken } } }');
    expect(merged(parts).errors).toEqual([{ message: MASKED, path: ['order', 'broken'] }]);
  });

  test('introspection in a deferred fragment is answered from the view', async () => {
    const { ask } = await startDeferring(format);
    const { parts } = await ask('{ hello ... @defer { __type(name: "Memo") { name } } }');
    expect([parts[0].data, merged(parts).data]).toEqual([
      { hello: 'hi' },
      { hello: 'hi', __type: null },
    ]);
  });

  test('in audit mode everything passes, and none of what scrim added', async () => {
    const { ask } = await startDeferring(format, { policy: { ...POLICY, onHidden: 'audit' } });
    const query = '{ items { ... on Book @defer { title } } }';
    const items = [{}, { title: 't1' }, {}, { title: 't3' }];
    for (const accept of [ACCEPT[format], ACCEPT[otherFormat(format)], 'application/json']) {
      expect(merged((await ask(query, { accept })).parts).data).toEqual({ items });
    }
  });

  test('put together for another format, the null of a failed fragment propagates on', async () => {
    const data = { order: order('a', 'u1', { code: new Error('No code') }) };
    const { ask } = await startDeferring(format, { data, policy: ALLOW_ALL });
    const query = '{ hello order(id: "a") { id ... @defer { note code } } }';
    const { parts } = await ask(query, { accept: ACCEPT[otherFormat(format)] });
    expect(parts).toEqual([
      {
        errors: [{ message: 'No code', path: ['order', 'code'] }],
        data: { hello: 'hi', order: null },
      },
    ]);
  });
});

test('the current format sends no field twice, and has ids without gaps', async () => {
  const { ask } = await startDeferring('ids');
  const { parts } = await ask(
    '{ orders { id ... @defer { id } } ... @defer(label: "all") { orders { id note } } }',
  );
  expect(entriesOf(parts, 'pending').map(({ id }) => id)).toEqual(['0', '1', '2']);
  expect(entriesOf(parts, 'incremental')).toEqual([
    { id: '0', subPath: ['orders', 0], data: { note: 'note a' } },
    { id: '0', subPath: ['orders', 1], data: { note: 'note c' } },
  ]);
});

test('the failure of a fragment that was never announced is passed over', async () => {
  const { ask, script } = await startDeferring('ids');
  const completed = [{ id: '9', errors: [{ message: 'Nested' }] }, { id: '0' }];
  script([
    { data: {}, pending: [{ id: '0', path: [], label: 'l' }], hasNext: true },
    { incremental: [{ id: '0', data: { hello: 'hi' } }], completed, hasNext: false },
  ]);
  const { parts } = await ask('{ ... @defer(label: "l") { hello } }');
  expect(merged(parts)).toEqual({ data: { hello: 'hi' }, errors: [], failed: [] });
});

test('an object is held until what its rule reads has come', async () => {
  const { ask, script } = await startDeferring('ids');
  script([
    {
      data: { orders: [{ id: 'x' }, { id: 'a' }] },
      pending: [{ id: '7', path: [], label: 'l' }],
      hasNext: true,
    },
    {
      incremental: [
        { id: '7', subPath: ['orders', 0], data: { READ: 'u2' } },
        { id: '7', subPath: ['orders', 1], data: { READ: 'u1' } },
        { id: '7', data: { hello: 'hi' } },
      ],
      completed: [{ id: '7' }],
      hasNext: false,
    },
  ]);
  const { parts } = await ask('{ orders { id } ... @defer(label: "l") { hello } }');
  expect(parts[0].data).toEqual({ orders: [{ id: 'a' }] });
});

describe('from a server of the older format', () => {
  const QUERY = '{ order(id: "a") { id ... @defer(label: "l") { note } } }';
  const FIRST = { data: { order: { READ: 'u1', id: 'a' } }, hasNext: true };
  const NOTE = { path: ['order'], label: 'l', data: { note: 'n' } };

  test.each([
    [
      'null in the place of a deferred field',
      [
        { ...FIRST, data: { order: { READ: 'u1', id: 'a', note: null } } },
        { incremental: [NOTE], hasNext: false },
      ],
    ],
    [
      'a part without its label',
      [FIRST, { incremental: [{ ...NOTE, label: undefined }], hasNext: true }],
    ],
    ['an entry as a payload of its own', [FIRST, { ...NOTE, hasNext: false }]],
    ['a heartbeat', [FIRST, {}, { incremental: [NOTE], hasNext: false }]],
    [
      'a fragment that it has not deferred',
      [{ data: { order: { READ: 'u1', id: 'a', note: 'n' } }, hasNext: true }, { hasNext: false }],
    ],
  ])('%s is understood', async (_, sent) => {
    const { ask, script } = await startDeferring('paths');
    script(sent);
    expect((await ask(QUERY)).parts).toEqual([
      { data: { order: { id: 'a' } }, hasNext: true },
      { incremental: [NOTE], hasNext: false },
    ]);
  });

  test('a part may come before the one that holds its object', async () => {
    const { ask, script } = await startDeferring('paths');
    script([
      { data: { order: null }, hasNext: true },
      { incremental: [NOTE], hasNext: true },
      { incremental: [{ path: [], label: 'outer', data: FIRST.data }], hasNext: false },
    ]);
    const { parts } = await ask(`{ ... @defer(label: "outer") ${QUERY} }`);
    expect(merged(parts).data).toEqual({ order: { id: 'a', note: 'n' } });
  });

  test("a field that runs twice cannot lend one object's owner to another", async () => {
    const { ask, script, logs } = await startDeferring('paths');
    script([
      { data: { order: { READ: 'u2', note: 'of u2' } }, hasNext: true },
      {
        incremental: [{ path: [], label: 'l', data: { order: { READ: 'u1', note: 'of u1' } } }],
        hasNext: false,
      },
    ]);
    const query = '{ order(id: "a") { note } ... @defer(label: "l") { order(id: "a") { note } } }';
    for (const accept of Object.values(ACCEPT)) {
      expect((await ask(query, { accept })).text).toMatch(/^(?!.*of u).*UPSTREAM_FAILED/s);
    }
    expect(logs.at(-1).cause).toBe('Two parts of the response have different objects at one path.');
  });

  test.each(['order(id: "a")', 'latest'])(
    "an error in the second run of %s is not judged by the first run's object",
    async (field) => {
      let runs = 0;
      const changing = () =>
        runs++ % 2 ? order('x', 'u2', { code: new Error('code of x') }) : order('a', 'u1');
      const { ask } = await startDeferring('paths', {
        data: { order: changing, latest: changing },
      });
      const query = `{ ${field} { code ... @defer { code } } ... @defer { ${field} { code } } }`;
      for (const accept of Object.values(ACCEPT)) {
        expect((await ask(query, { accept })).text).not.toContain('code of x');
      }
      expect(runs).toBe(4);
    },
  );

  test.each([
    [
      ['a', 'b'],
      ['b', 'a'],
    ],
    [['a'], ['a', 'b']],
    [['a', 'b'], ['b']],
  ])('a list that is %j and then %j is sent as each run gave it', async (...runs) => {
    const left = [...runs];
    const data = { orders: () => left.shift().map((id) => order(id, 'u1')) };
    const { ask } = await startDeferring('paths', { data, policy: ALLOW_ALL });
    const { parts } = await ask('{ orders { id } ... @defer { orders { id note } } }');
    expect([parts[0].data.orders, parts[1].incremental[0].data.orders]).toEqual([
      runs[0].map((id) => ({ id })),
      runs[1].map((id) => ({ id, note: `note ${id}` })),
    ]);
  });

  test('initialCount holds behind any number of withheld items', async () => {
    const { ask, script } = await startDeferring('paths');
    const [own, other] = [
      { READ: 'u1', id: 'a' },
      { READ: 'u2', id: 'x' },
    ];
    const items = [...Array(12_000).fill(other), own, own];
    script([
      { data: { orders: [other] }, hasNext: true },
      { incremental: [{ path: ['orders', 1], items }], hasNext: false },
    ]);
    const { parts } = await ask('{ orders @stream(initialCount: 1) { id } }');
    expect(parts[0].data).toEqual({ orders: [{ id: 'a' }] });
  });

  test("a part of one run's object cannot land on another's, by way of a run that has none", async () => {
    const { ask, script } = await startDeferring('paths');
    const run = (label, orders) => ({
      incremental: [{ path: [], label, data: { orders } }],
      hasNext: true,
    });
    script([
      { data: { orders: [{ READ: 'u2' }] }, hasNext: true },
      run('b', []),
      run('c', [{ READ: 'u1', note: 'of u1' }]),
      {
        incremental: [{ path: ['orders', 0], label: 'a', data: { note: 'of u2' } }],
        hasNext: false,
      },
    ]);
    const query = `{ orders { ... @defer(label: "a") { note } }
      ... @defer(label: "b") { orders { note } } ... @defer(label: "c") { orders { note } } }`;
    for (const accept of Object.values(ACCEPT)) {
      expect((await ask(query, { accept })).text).toMatch(/^(?!.*of u2).*UPSTREAM_FAILED/s);
    }
  });

  test('an error beneath a null is not shown by a fragment that does not select its field', async () => {
    const { ask, script } = await startDeferring('paths');
    const errors = [{ message: 'code of x', path: ['order', 'code'] }];
    script([
      { data: { order: null }, errors, hasNext: true },
      {
        incremental: [{ path: [], label: 'l', data: { order: { READ: 'u2', id: 'x' } } }],
        hasNext: false,
      },
    ]);
    const { text } = await ask(
      '{ order(id: "x") { code } ... @defer(label: "l") { order(id: "x") { id } } }',
    );
    expect(text).not.toMatch(/code of x|"x"/);
  });

  test.each([
    ['an error without a path', { errors: [{ message: 'about x' }] }],
    ['extensions', { extensions: { trace: 'about x' } }],
  ])('%s of a later part cannot tell of what a rule withholds', async (_, more) => {
    const { ask, script } = await startDeferring('paths');
    script([FIRST, { incremental: [{ ...NOTE, ...more }], ...more, hasNext: false }]);
    const { text, parts } = await ask(QUERY);
    expect(merged(parts).data.order.note).toBe('n');
    expect(text).not.toContain('about x');
  });

  test('extensions and every digit pass', async () => {
    const { ask, script } = await startDeferring('paths');
    script([
      '{"data":{},"extensions":{"cost":1.10},"hasNext":true}',
      '{"incremental":[{"path":[],"label":"l","data":{"big":9007199254740993}}],"extensions":{"ms":2},"hasNext":false}',
    ]);
    const { text } = await ask('{ ... @defer(label: "l") { big } }');
    expect(text).toMatch(/"cost":1\.10.*"ms":2.*"big":9007199254740993/s);
  });

  test('a list that lacks an item in its middle fails', async () => {
    const { ask, script } = await startDeferring('paths');
    const items = [{ _scrim_type: 'Book', title: 'late' }];
    script([
      { data: { items: [] }, hasNext: true },
      { incremental: [{ path: ['items', 1], items }], hasNext: false },
    ]);
    const { parts } = await ask('{ items @stream { ... on Book { title } } }');
    expect(merged(parts)).toEqual({
      data: { items: [] },
      errors: [{ message: MASKED }],
      failed: [['items']],
    });
  });

  test.each([
    ['is no JSON', ['{"incremental":'], undefined],
    ['has a bad path', [{ incremental: [{ ...NOTE, path: [{}] }] }], undefined],
    ['has an unknown id', [{ incremental: [{ id: '1', data: {} }], hasNext: false }], undefined],
    ['has items for an object', [{ incremental: [{ path: ['order'], items: [1] }] }], undefined],
    ['never comes', [], undefined],
    ['is cut short', [], '\r\ncontent-type: application/json\r\n\r\n{"incr'],
  ])('a part that %s ends what is pending with UPSTREAM_FAILED', async (_, later, end) => {
    const { ask, script, logs } = await startDeferring('paths');
    script([FIRST, ...later], end);
    expect(merged((await ask(QUERY)).parts)).toMatchObject({
      errors: [{ extensions: { code: 'UPSTREAM_FAILED' } }],
      failed: [['order']],
    });
    expect(logs.at(-1)).toMatchObject({ level: 'warn', cause: expect.any(String) });
  });

  test('a first part without data is an ordinary refusal', async () => {
    const { ask, script } = await startDeferring('paths');
    script([
      {
        errors: [{ message: 'Cannot query field "note" on type "Order". Did you mean "secret"?' }],
        hasNext: false,
      },
    ]);
    const { status, text } = await ask(QUERY);
    expect([status, text.includes('secret')]).toEqual([502, false]);
  });
});
