/** Reads the sample objects of a test. */
import type { GraphQLCompositeType } from 'graphql';
import type { FetchResults } from '../../operation/fetches.ts';
import { withDigits } from '../../policy/presets.ts';
import { isJsonObject, type JsonObject, own } from '../../text/json.ts';
import type { Place } from '../../text/problem.ts';
import type { Path } from '../../text/yaml.ts';
import type { BoundCondition } from '../../view/conditions/bind.ts';
import { typeSource } from '../../view/conditions/reads.ts';
import type { Element } from '../../view/elements.ts';
import { objectTypesOf } from '../shapes.ts';
import { checkResult, resultsOf } from './fetched.ts';
import type { GivenSample } from './format.ts';
import { misfitsIn, missingIn } from './misfits.ts';
import { findField, findType, type Reader, report, reportMissing } from './reader.ts';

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
