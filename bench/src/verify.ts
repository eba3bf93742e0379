import assert from 'node:assert/strict';
import { buildSchema, type FormattedExecutionResult, graphql } from 'graphql';
import type { Case } from './cases.ts';
import { ask } from './load.ts';
import type { CannedUpstream } from './nginx.ts';
import type { Peer } from './peers.ts';
import { signTokens } from './tokens.ts';
import { rootValue, SDL } from './workload.ts';

const schema = buildSchema(SDL);
/** No load uses this token. */
const [recordedToken] = await signTokens(1);

/**
 * Has the upstream record its response to what this peer sends it, and compares the peer's response
 * with that of graphql-js. Returns the least size that a whole response can have.
 */
export async function verify(
  upstream: CannedUpstream,
  { body, tokens, write, hasErrors }: Case,
  { name, kind }: Peer,
  url: string,
): Promise<number> {
  const result = await graphql({
    schema,
    source: body.query,
    variableValues: body.variables,
    rootValue: rootValue({ isFiltered: kind === 'scrim', hasErrors }),
  });
  const expected = essentials(result);
  assert.equal(expected.errors !== undefined, hasErrors === true);

  upstream.record(schema, rootValue({ hasErrors }), { write, token: recordedToken });
  // The first request makes the recording, and the second gets it from nginx.
  for (const token of [recordedToken, tokens[0]]) {
    const response = await ask(url, token, body);
    // scrim must give nothing more. It drops `locations`, and `extensions` beside withheld values.
    const actual = kind === 'scrim' ? response : essentials(response);
    assert.deepEqual(actual, expected, `${name} gives a wrong response`);
  }
  assert.ok(upstream.hasRecorded(), `${name} did not pass the token on`);
  if (kind !== 'proxy') {
    const { data } = await ask(url, `${tokens[0]?.slice(0, -8)}AAAAAAAA`, body);
    assert.ok(!data, `${name} takes a forged token`);
  }
  return JSON.stringify(expected).length;
}

/** The data, and each error's message and path, as plain JSON. */
function essentials({ data, errors }: FormattedExecutionResult): FormattedExecutionResult {
  const kept = { data, errors: errors?.map(({ message, path }) => ({ message, path })) };
  return JSON.parse(JSON.stringify(kept));
}
