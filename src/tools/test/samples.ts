/** Reads the sample objects of a test, and the sample results of fetches. */
import type { GraphQLCompositeType } from 'graphql';
import type { FetchResult, FetchResults } from '../../operation/fetches.ts';
import { withDigits } from '../../policy/presets.ts';
import { isJsonObject, type JsonObject, own } from '../../text/json.ts';
import type { Place, Problem } from '../../text/problem.ts';
import { didYouMean } from '../../text/suggest.ts';
import type { Path, YamlFile } from '../../text/yaml.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import { selectionSource, typeSource } from '../../view/conditions/reads.ts';
import { type Read, readSample } from '../../view/conditions/values.ts';
import type { Element } from '../../view/elements.ts';
import type { Rules } from '../../view/rules.ts';
import { objectTypesOf } from '../shapes.ts';
import { grouped, listed } from '../wording.ts';
import type { GivenSample } from './format.ts';
import { type Misfit, misfitsIn, missingIn } from './misfits.ts';

/** An object, with all that its rules read. */
export interface SampleObject {
  readonly type: Element;
  readonly self: Readonly<JsonObject>;
  /** For an edge that goes with its node. */
  readonly node?: SampleObject;
}

/** An entry of `gets` or `doesNotGet`. */
export interface SampleCheck extends SampleObject {
  readonly place: Place;
  readonly field: Element | undefined;
  readonly args: Readonly<JsonObject> | undefined;
  readonly fetched: FetchResults;
  readonly isGiven: boolean;
}

interface Reader {
  readonly rules: Rules;
  readonly yaml: YamlFile;
  readonly problems: Problem[];
}

/** Undefined when it names no object type and no field of one. */
export function readSampleCheck(
  reader: Reader,
  given: GivenSample,
  path: Path,
): Omit<SampleCheck, 'isGiven'> | undefined {
  const { rules, yaml } = reader;
  const element = given.field
    ? findField(reader, given.field, [...path, 'field'])
    : findType(reader, given.type ?? '', [...path, 'type']);
  if (!element) {
    return undefined;
  }
  const exact = (key: 'self' | 'args' | 'fetched'): JsonObject | undefined =>
    withDigits(given[key], [...path, key], yaml) as JsonObject | undefined;
  const field = element.parent ? element : undefined;
  const guards = rules.guards.get(element) ?? [];
  const self = exact('self') ?? {};
  const object = readObject(reader, element.parent ?? element, self, guards, [...path, 'self']);
  const result = exact('fetched');
  if (result) {
    checkResult(reader, element, result, [...path, 'fetched']);
  }
  const fetched = resultsOf(new Map(result && [[element.coordinate, result]]));
  return { ...object, place: yaml.placeOf(path), field, args: exact('args'), fetched };
}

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

function resultsOf(results: ReadonlyMap<string, JsonObject>): FetchResults {
  return ({ coordinate, bound }): FetchResult | undefined => {
    const result = results.get(coordinate);
    return result && { value: readSample(result, bound.reads) };
  };
}

/** `guards` are those of the field that is asked for. */
function readObject(
  reader: Reader,
  type: Element,
  self: Readonly<JsonObject>,
  guards: readonly BoundCondition[],
  path: Path,
  name = 'self',
): SampleObject {
  const { objects, edges } = reader.rules;
  const nodeField = edges.get(type);
  const { node, ...withoutNode } = self;
  const hasNode = nodeField !== undefined && isJsonObject(node);
  // A node is checked against its own type, which may have more fields than the declared one.
  const source = typeSource(type.definition as GraphQLCompositeType);
  const misfits = misfitsIn(hasNode ? withoutNode : self, source, name);
  report(reader, misfits, path);

  const reads = [...(objects.get(type) ?? []), ...guards].flatMap((rule) => rule.reads ?? []);
  const missing = missingIn(self, reads, name);
  if (nodeField && node === undefined) {
    missing.push(`${name}.node`);
  }
  if (misfits.length === 0) {
    reportMissing(reader, missing, 'which a rule reads', path);
  }
  if (!hasNode) {
    return { type, self };
  }
  const nodeType = typeOfNode(reader, nodeField, node, [...path, 'node']);
  const inner =
    nodeType && readObject(reader, nodeType, node, [], [...path, 'node'], `${name}.node`);
  return { type, self, node: inner };
}

function typeOfNode(
  { yaml, problems }: Reader,
  field: Element,
  node: Readonly<JsonObject>,
  path: Path,
): Element | undefined {
  const types = objectTypesOf(field.type);
  const named = own(node, '__typename') ?? field.type?.name;
  const type = types.find(({ name }) => name === named);
  if (!type) {
    problems.push({
      place: yaml.placeOf(path),
      cause: 'The sample does not say which type its node has.',
      mend: `Give it a __typename, such as ${types[0]?.name}.`,
    });
  }
  return type;
}

/**
 * A field whose guard does not fetch takes any result. So a test fails, and does not break, when
 * someone removes the guard.
 */
function checkResult(reader: Reader, field: Element, result: JsonObject, path: Path): void {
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

function report({ yaml, problems }: Reader, misfits: readonly Misfit[], path: Path): void {
  for (const { at, ...problem } of misfits) {
    problems.push({ ...problem, place: yaml.placeOf([...path, ...at]) });
  }
}

function reportMissing(
  { yaml, problems }: Reader,
  missing: readonly string[],
  why: string,
  path: Path,
): void {
  if (missing.length > 0) {
    problems.push({
      place: yaml.placeOf(path),
      cause: `The sample lacks ${listed([...new Set(missing)])}, ${why}.`,
      mend: 'Give a value, or null.',
    });
  }
}

function findType(reader: Reader, name: string, path: Path): Element | undefined {
  const type = find(reader, name, path);
  if (!type || type.kind === 'object') {
    return type;
  }
  const [example] = type.parent ? [] : objectTypesOf(type);
  const mend = example ? `Name one, such as ${example.name}.` : 'For a field, use the key field.';
  const place = reader.yaml.placeOf(path);
  reader.problems.push({ place, cause: `${name} is not an object type.`, mend });
  return undefined;
}

function findField(reader: Reader, coordinate: string, path: Path): Element | undefined {
  const field = find(reader, coordinate, path);
  if (!field || (field.kind === 'field' && field.parent?.kind === 'object')) {
    return field;
  }
  const [example] = field.kind === 'field' ? field.subtypes : [];
  reader.problems.push({
    place: reader.yaml.placeOf(path),
    cause: `${coordinate} is not a field of an object type.`,
    mend: `Name one, as in ${example?.coordinate ?? 'Type.field'}.`,
  });
  return undefined;
}

function find(
  { rules, yaml, problems }: Reader,
  coordinate: string,
  path: Path,
): Element | undefined {
  const { byCoordinate } = rules.index;
  const element = byCoordinate.get(coordinate);
  if (!element) {
    problems.push({
      place: yaml.placeOf(path),
      cause: `The schema has no ${coordinate}.`,
      mend: didYouMean(coordinate.slice(0, 200), byCoordinate.keys()),
    });
  }
  return element;
}
