/** Reads the sample results of guards' fetches. */
import type { FetchResult, FetchResults } from '../../operation/fetches.ts';
import { withDigits } from '../../policy/presets.ts';
import type { JsonObject } from '../../text/json.ts';
import type { Path } from '../../text/yaml.ts';
import { selectionSource } from '../../view/conditions/reads.ts';
import { type Read, readSample } from '../../view/conditions/values.ts';
import type { Element } from '../../view/elements.ts';
import { grouped } from '../wording.ts';
import { misfitsIn, missingIn } from './misfits.ts';
import { findField, type Reader, report, reportMissing } from './reader.ts';

/** Reads an operation's `fetched`. */
export function readFetched(
  reader: Reader,
  given: Readonly<Record<string, JsonObject>>,
  path: Path,
): FetchResults {
  const results = new Map<string, JsonObject>();
  for (const [coordinate, rounded] of Object.entries(given)) {
    const at = [...path, coordinate];
    const field = findField(reader, coordinate, at);
    const result = withDigits(rounded, at, reader.yaml) as JsonObject;
    if (field) {
      checkResult(reader, field, result, at);
      results.set(coordinate, result);
    }
  }
  return resultsOf(results);
}

export function resultsOf(results: ReadonlyMap<string, JsonObject>): FetchResults {
  return ({ coordinate, bound }): FetchResult | undefined => {
    const result = results.get(coordinate);
    return result && { value: readSample(result, bound.reads) };
  };
}

/**
 * A field whose guard does not fetch takes any result. So a test fails, and does not break, when
 * someone removes the guard.
 */
export function checkResult(reader: Reader, field: Element, result: JsonObject, path: Path): void {
  const guards = reader.rules.guards.get(field) ?? [];
  const reads = guards.flatMap(({ fetch }) => fetch?.reads ?? []);
  if (reads.length === 0) {
    return;
  }
  const misfits = misfitsIn(result, selectionSource(merged(reads)), 'fetched');
  report(reader, misfits, path);
  if (misfits.length === 0) {
    reportMissing(reader, missingIn(result, reads, 'fetched'), 'which the fetch selects', path);
  }
}

/** Several guards on one field share one sample. */
function merged(reads: readonly Read[]): Read[] {
  return [...grouped(reads, ({ key }) => key).values()].map((group) => ({
    ...group[0],
    children: merged(group.flatMap(({ children }) => children)),
  }));
}
