/** From the upstream's response to a request's fetches, to what each guard sees as `fetched`. */
import { type Fetch, type FetchResult, fetchPrefix } from '../operation/fetches.ts';
import { finish } from '../steps.ts';
import { JsonReader, membersOf } from '../text/json-reader.ts';
import { readValue } from '../view/conditions/values.ts';
import { type ErrorTree, readErrorTree } from './errors/tree.ts';

/** By the fetches' keys. Undefined when `body` is no GraphQL response. */
export function readFetched(
  body: Uint8Array,
  fetches: readonly Fetch[],
): Map<string, FetchResult> | undefined {
  const members = membersOf(body, ['data', 'errors']);
  if (!members?.size) {
    return undefined;
  }
  const errors = finish(readErrorTree(body));
  const keys = fetches.flatMap(({ bound }, at) =>
    bound.reads.map(({ key }) => fetchPrefix(at) + key),
  );
  const data = membersOf(members.get('data') ?? new Uint8Array(), keys) ?? new Map();
  return new Map(
    fetches.map((fetch, at) => [fetch.key, resultOf(fetch, fetchPrefix(at), data, errors)]),
  );
}

function resultOf(
  { bound }: Fetch,
  prefix: string,
  data: ReadonlyMap<string, Uint8Array>,
  errors: ErrorTree,
): FetchResult {
  const value = new Map<string, unknown>();
  for (const read of bound.reads) {
    const key = prefix + read.key;
    const bytes = errors.root.has(key) ? undefined : data.get(key);
    const inner = bytes && readValue(new JsonReader(bytes), read, !errors.hasErrorWithoutPath);
    if (inner === undefined) {
      return { cause: `The fetch has an error or no value for ${read.key}.` };
    }
    value.set(read.key, inner);
  }
  return { value };
}
