/** What rules on objects and incremental delivery need of the filter. No plan asks for it yet. */
import { expect, test } from 'vitest';
import { PrivateNames } from '../../src/operation/names.ts';
import { shapeOfFields, UNCHECKED } from '../../src/operation/shape.ts';
import { filterResponse } from '../../src/response/filter.ts';
import { jsonKey } from '../../src/text/json-reader.ts';

const field = (key, value = UNCHECKED, source = 'upstream') => ({
  key,
  upstreamKey: key,
  upstreamKeyJson: jsonKey(key),
  source,
  value,
});
const objectOf = (fields, check) => {
  const shape = shapeOfFields(
    'T',
    fields.map((it, position) => ({ ...it, position })),
  );
  return { kind: 'object', isNonNull: true, shape: () => ({ ...shape, check }) };
};

const ownOrders = {
  keys: new Set(['_scrim_buyer']),
  holds: (values, { claims }) => values._scrim_buyer?.id === claims.sub,
};
const order = objectOf([field('id'), field('margin', UNCHECKED, 'denied')], ownOrders);
const shape = objectOf([field('orders', { kind: 'list', isNonNull: false, item: order })]);

function filter(result, sub, path) {
  const plan = { shape, names: new PrivateNames(''), mayPassUnread: false };
  const body = new TextEncoder().encode(JSON.stringify(result));
  const filtered = filterResponse(body, plan, {
    caller: { claims: { sub } },
    maskErrors: false,
    path,
  });
  const { data, errors } = JSON.parse(new TextDecoder().decode(filtered));
  return { data, errors: errors.map(({ message, path }) => `${path.join('.')} ${message}`) };
}

const orders = ['u1', 'u2'].map((id, at) => ({ id: at, _scrim_buyer: { id } }));
const errorsAt = (...start) =>
  orders.map(({ id }) => ({ message: `of ${id}`, path: [...start, 'orders', id, 'id'] }));

test.each([
  ['u1', 0],
  ['u2', 1],
])('it decides for %s at the end of an object, and takes back what it did within', (sub, id) => {
  expect(filter({ errors: errorsAt(), data: { orders } }, sub)).toEqual({
    data: { orders: [{ id, margin: null }] },
    errors: [`orders.0.id of ${id}`, 'orders.0.margin You may not access "margin".'],
  });
});

test('it starts at any path', () => {
  expect(filter({ data: { orders }, errors: errorsAt('shops', 3) }, 'u2', ['shops', 3])).toEqual({
    data: { orders: [{ id: 1, margin: null }] },
    errors: ['shops.3.orders.0.id of 1', 'shops.3.orders.0.margin You may not access "margin".'],
  });
});
