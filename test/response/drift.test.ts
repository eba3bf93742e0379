/** The upstream has gained something since scrim loaded its schema. */
import { expect, test } from 'vitest';
import { ALLOW_ALL, hide } from '../support/policies.ts';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

const loaded = `type Query { nodes: [Node]  found: [Found!]  stages: [Stage] }
  interface Node { name: String }  type Product implements Node { name: String }  type Memo implements Node { name: String }
  union Found = Product  enum Stage { OPEN }`;
const gained = `type Payslip implements Node { name: String }
  extend union Found = Payslip  extend enum Stage { FRAUD }`;
const product = { __typename: 'Product', name: 'Pan' };
const payslip = { __typename: 'Payslip', name: '900k' };

async function start(policy, more = []) {
  const nodes = [payslip, product, payslip, ...more];
  const data = { nodes, found: nodes, stages: ['FRAUD', 'OPEN'] };
  const upstream = await startUpstream(`${loaded} ${gained}`, data);
  const { send, logs } = await startProxy({ sdl: loaded, upstream, policy });
  const drift = () => logs.filter(({ message }) => message === 'schema drift');
  return { send, drift };
}

test.each([
  [
    'an implementer',
    '{ nodes { name } }',
    { nodes: [null, { name: 'Pan' }, null] },
    'Node',
    'Payslip',
  ],
  [
    'one whose type is asked',
    '{ nodes { name __typename } }',
    { nodes: [null, product, null] },
    'Node',
    'Payslip',
  ],
  [
    'a union member',
    '{ found { ... on Node { name } } }',
    { found: [{ name: 'Pan' }] },
    'Found',
    'Payslip',
  ],
  ['an enum value', '{ stages }', { stages: [null, 'OPEN'] }, 'Stage', 'FRAUD'],
])(
  '%s is withheld though nothing is hidden, and logged once',
  async (_, query, data, coordinate, found) => {
    const { send, drift } = await start(ALLOW_ALL);
    expect((await send(query)).body).toEqual({ data });
    expect((await send(query)).body).toEqual({ data });
    expect(drift()).toMatchObject([{ level: 'warn', coordinate, found }]);
  },
);

test('a hidden type is no drift', async () => {
  const { send, drift } = await start(hide('Memo'), [{ __typename: 'Memo' }]);
  expect((await send('{ nodes { name } }')).data.nodes).toEqual([
    null,
    { name: 'Pan' },
    null,
    null,
  ]);
  expect(drift()).toMatchObject([{ found: 'Payslip' }]);
});

test('audit mode withholds nothing', async () => {
  const { send } = await start({ ...ALLOW_ALL, onHidden: 'audit' });
  const { data } = await send('{ nodes { __typename name } stages }');
  expect(data).toEqual({ nodes: [payslip, product, payslip], stages: ['FRAUD', 'OPEN'] });
});
