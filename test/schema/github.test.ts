import { schema as github } from '@octokit/graphql-schema';
import { buildClientSchema, getIntrospectionQuery, validateSchema } from 'graphql';
import { expect, test } from 'vitest';
import { startProxy } from '../support/proxy.ts';
import { startUpstream } from '../support/upstream.ts';

test("GitHub's schema is served to two roles", async () => {
  const policy = {
    version: 1,
    roles: { reader: { allow: ['*'], except: ['Mutation.*', '*.email'] }, owner: { allow: ['*'] } },
    restrict: { 'Enterprise*': 'owner' },
  };
  const upstream = await startUpstream(
    'type Query { viewer: User } type User { login: String email: String }',
    {
      viewer: { login: 'l', email: 'e' },
    },
  );
  const { send } = await startProxy({ sdl: github.idl, upstream, policy });
  const as = (role, query) => send(query, { claims: { roles: [role] } });
  const [reader, owner] = await Promise.all(
    ['reader', 'owner'].map(async (role) =>
      buildClientSchema((await as(role, getIntrospectionQuery())).data),
    ),
  );

  expect([validateSchema(reader), validateSchema(owner)]).toEqual([[], []]);
  expect(Object.keys(reader.getTypeMap()).filter((name) => name.startsWith('Enterprise'))).toEqual(
    [],
  );
  expect([reader.getMutationType(), owner.getMutationType().name]).toEqual([null, 'Mutation']);
  expect((await as('owner', '{ viewer { login email } }')).data).toEqual({
    viewer: { login: 'l', email: 'e' },
  });
  expect((await as('reader', '{ viewer { login email } }')).code).toBe('GRAPHQL_VALIDATION_FAILED');
  expect((await as('reader', '{ viewer { login } }')).data).toEqual({ viewer: { login: 'l' } });
});
