/** What a request keeps in memory while it waits for the upstream. */
import { MAX_SMALL_BYTES } from '../memory-budget.ts';
import type { AuthorizedOperation } from '../operation/authorize.ts';
import { holdsLiteral } from '../operation/inline-literals.ts';
import {
  isJsonObject,
  type JsonObject,
  own,
  parseJson,
  RawJson,
  stringifyJson,
} from '../text/json.ts';
import { weightOfValue } from '../text/json-weight.ts';
import type { ContextRules } from './context/rules.ts';
import type { GraphQLRequest, RequestContext } from './request.ts';
import type { AuthorizedRequest } from './stages.ts';

/** A list or an object as its JSON, which can be thirty times smaller. */
class PackedJson extends RawJson {}

type Writable<Value> = { -readonly [Key in keyof Value]: Value[Key] };

/** The connection to the upstream that each subscription has, and the stream to its client. */
const SUBSCRIPTION_BYTES = 48 * 1024;

/** Counts the plan for as long as the request runs, since the cache may evict it meanwhile. */
export function reservePlan(
  { plan, operation }: AuthorizedRequest,
  { memory }: RequestContext,
): void {
  memory.share(plan.footprint, Math.max(plan.bytes, plan.footprint.bytes));
  const { footprint } = operation.variant;
  if (footprint) {
    memory.share(footprint, footprint.bytes);
  }
}

/**
 * Drops what the upstream's call does not need of a large request, packs the rest, and counts what
 * is left. It changes the request in place, since its transport and its observers hold it too.
 */
export function keepOnlyNeeded(
  { request, document, plan, operation }: AuthorizedRequest,
  context: RequestContext,
  contextRules: ContextRules,
): void {
  const { memory } = context;
  // A subscription is authorized again after each reload, and files are found in the variables.
  if (memory.isLarge && plan.kind !== 'subscription' && !request.files) {
    packVariables(request, operation);
    packPresetArguments(operation);
    const { extensions } = contextRules.toUpstream(context, [request], {});
    (request as Writable<GraphQLRequest>).extensions = extensions;
    if (!context.isInBatch) {
      memory.reset();
      memory.grow(weightOfValue([document.text, request.variables, extensions]));
    }
  }
  if (plan.kind === 'subscription') {
    // It may never end, so it must leave the room that is kept for small requests.
    memory.requireRoom(MAX_SMALL_BYTES);
    memory.grow(SUBSCRIPTION_BYTES);
  }
  memory.grow(addedBytes(operation));
}

/** The variables as they were before `keepOnlyNeeded`. */
export function unpacked(variables: Readonly<JsonObject>): JsonObject {
  const values: JsonObject = Object.create(null);
  for (const [name, value] of Object.entries(variables)) {
    values[name] = value instanceof PackedJson ? parseJson(value.text) : value;
  }
  return values;
}

function packVariables(
  request: Writable<GraphQLRequest>,
  { plan, values, upstream }: AuthorizedOperation,
): void {
  const kept: JsonObject = Object.create(null);
  for (const { name, upstreamName } of plan.variables) {
    const given = own(request.variables ?? {}, name);
    kept[name] = given;
    if (isListOrObject(given)) {
      kept[name] = new PackedJson(stringifyJson(given));
      replace(values, name, kept[name]);
      replace(upstream?.variables, upstreamName, kept[name]);
    }
  }
  request.variables = kept;
}

/** These hold the parts of the client's variables that presets have left as they were. */
function packPresetArguments({ plan, values, upstream }: AuthorizedOperation): void {
  for (const name of plan.ruledFields.flatMap(({ derived }) => [...derived.values()])) {
    const value = values[name];
    if (isListOrObject(value) && !holdsLiteral(value)) {
      const packed = new PackedJson(stringifyJson(value));
      replace(values, name, packed);
      replace(upstream?.variables, name, packed);
    }
  }
}

function isListOrObject(value: unknown): boolean {
  return Array.isArray(value) || isJsonObject(value);
}

function replace(variables: JsonObject | undefined, name: string, value: unknown): void {
  if (variables && Object.hasOwn(variables, name)) {
    variables[name] = value;
  }
}

/** The upstream's request, with the copies that presets make, and the copies that guards keep. */
function addedBytes({ upstream, selfFacts }: AuthorizedOperation): number {
  let bytes = upstream ? 2 * upstream.query.length + weightOfValue(upstream.variables) : 0;
  for (const guards of selfFacts.values()) {
    for (const { facts } of guards.values()) {
      bytes += weightOfValue(facts.args);
    }
  }
  return bytes;
}
