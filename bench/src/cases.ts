/** The rows of the throughput table. */
import type { Load } from './load.ts';
import type { Writer } from './nginx.ts';
import type { PeerId } from './options.ts';
import { manyTokens, signTokens } from './tokens.ts';
import { LARGE, POLICY_WITH_OBJECT_RULE, QUERIES, SMALL } from './workload.ts';

export interface Case extends Load {
  readonly name: string;
  /** The row whose rate this one should share. Their rounds alternate. */
  readonly variantOf?: string;
  /** By default, every peer runs it. */
  readonly peers?: readonly PeerId[];
  readonly body: { readonly query: string; readonly variables: Record<string, unknown> };
  /** With a policy of its own, it has a scrim of its own, and no other peer. */
  readonly policy?: object;
  /** How the upstream writes its response. */
  readonly write?: Writer;
  /** For a row whose code the rows before it have not run, and that takes long to compile. */
  readonly warmUpSeconds?: number;
  /** Whether a few of the upstream's fields fail. */
  readonly hasErrors?: boolean;
}

/** As Python's `json.dumps` writes by default: a space after each comma and colon. */
function withSpaces(value: unknown): string {
  if (Array.isArray(value)) {
    return `[${value.map(withSpaces).join(', ')}]`;
  }
  if (typeof value !== 'object' || value === null) {
    return JSON.stringify(value);
  }
  const members = Object.entries(value).map(
    ([key, member]) => `${JSON.stringify(key)}: ${withSpaces(member)}`,
  );
  return `{${members.join(', ')}}`;
}

const withExtensions: Writer = (result) =>
  JSON.stringify({ ...result, extensions: { cost: { requested: 870, available: 50_000 } } });

const NEW_TOKENS = 'every token new';

export async function throughputCases(rows: RegExp): Promise<Case[]> {
  const tokens = await signTokens(1000);
  // Signing these takes a minute.
  const many = rows.test(NEW_TOKENS) ? await manyTokens() : [];
  const peers: PeerId[] = ['scrim', 'baseline', 'router'];
  const body = (query: string, first: number): Case['body'] => ({ query, variables: { first } });
  const small = body(QUERIES.plain, SMALL);
  const filtered = { peers, tokens, body: body(QUERIES.filter, LARGE) };
  const variant = { ...filtered, variantOf: '100 KB, filtered' };
  const cases: Case[] = [
    { name: '1 KB', tokens, body: small },
    { name: '100 KB', tokens, body: body(QUERIES.plain, LARGE) },
    { name: '1 KB, filtered', peers, tokens, body: body(QUERIES.filter, SMALL) },
    { name: '100 KB, filtered', ...filtered },
    { name: '100 KB, filtered, with spaces', ...variant, write: withSpaces },
    { name: '100 KB, filtered, with errors', ...variant, hasErrors: true },
    { name: '100 KB, filtered, with extensions', ...variant, write: withExtensions },
    { name: '100 KB, filtered, with an object rule', ...variant, policy: POLICY_WITH_OBJECT_RULE },
    { name: '1 KB, with a preset', peers, tokens, body: body(QUERIES.preset, SMALL) },
    { name: NEW_TOKENS, peers, tokens: many, body: small },
    {
      name: 'every document new',
      peers,
      tokens,
      body: small,
      requestsPerDocument: 1,
      warmUpSeconds: 10,
    },
  ];
  return cases.filter(({ name }) => rows.test(name));
}
