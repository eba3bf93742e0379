/**
 * The response filter: from the bytes that the upstream sent to those that the client gets. It
 * copies what it keeps and edits only what it must, so spaces, key order and digits stay, and a
 * response in which nothing hidden occurs does not show that it was filtered.
 */
import type { ResponsePlan } from '../operation/variants.ts';
import { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import type { Failed } from './checks.ts';
import { DataFilter, type DataOptions } from './data.ts';
import { Edits } from './edits.ts';
import { ErrorTree } from './errors/tree.ts';
import { UpstreamErrors } from './errors/upstream.ts';
import { Items } from './items.ts';

const { CLOSE_OBJECT, OPEN_LIST, OPEN_OBJECT } = JSON_BYTES;

export interface FilterOptions extends DataOptions {
  readonly maskErrors: boolean;
  /** Whether the response is an event of a subscription. */
  readonly isEvent?: boolean;
  /** Told once, if a rule on objects or a guard that reads `self` has kept something back. */
  readonly onFailedChecks?: (failures: readonly Failed[], undecided: readonly string[]) => void;
}

/** Stands for an event that is not sent, since its root is withheld. */
export const NO_EVENT = new Uint8Array();

/** One pass over a response. */
interface Pass {
  readonly outline: Outline;
  readonly data: DataFilter;
  readonly dataEdits: Edits;
}

/** What the pass over a response found at its top level. */
interface Outline {
  /** Where the value of `data` ends. */
  readonly dataEnd: number;
  readonly isDataNull: boolean;
  readonly hasErrors: boolean;
  /** Whether it has `extensions`, or any other key beside `data` and a list of `errors`. */
  readonly hasOthers: boolean;
}

/**
 * Returns undefined when `body` is JSON but not the result of an execution. Throws `MalformedJson`
 * when it is not JSON. The result may be written over `body`.
 */
export function filterResponse(
  body: Uint8Array,
  plan: ResponsePlan,
  options: FilterOptions,
): Uint8Array | undefined {
  let pass = readData(body, plan, options);
  // Conditions must know where the errors are, which may stand after the data.
  if (pass?.outline.hasErrors && plan.hasChecks) {
    pass = readData(body, plan, options, new ErrorTree(body));
  }
  if (!pass) {
    return undefined;
  }
  const { outline, data, dataEdits } = pass;
  if (data.hasFailedChecks) {
    const failures = [...(data.checks?.failures.values() ?? [])];
    options.onFailedChecks?.(failures, [...(data.undecided?.fields ?? [])]);
  }
  if (options.isEvent && data.isRootWithheld) {
    return NO_EVENT;
  }
  // The rest may describe what was withheld or what scrim added, as a trace does.
  const mayTell = plan.hasChecks || data.paths.hasWithheld;
  const dropsOthers = outline.hasOthers && (options.maskErrors || mayTell);
  if (!outline.hasErrors && !dropsOthers && data.errors.count === 0) {
    return outline.isDataNull ? undefined : dataEdits.applyTo(body);
  }

  // The errors depend on what the data lost, and may stand before it. So they are edited in a
  // second walk over the top level, which jumps over the data.
  const top = new JsonReader(body);
  const edits = new Edits();
  const errors = new UpstreamErrors(top, edits, data, plan.names, options.maskErrors);
  let added = data.errors.print(data.paths, plan.names, options.maskErrors);
  const hasAdded = added !== '';
  for (const members = new Items(top, edits); members.next(); ) {
    const key = top.key();
    if (key === 'data') {
      if (hasAdded && !outline.hasErrors) {
        members.insertBefore(`"errors":[${added}]`);
      }
      edits.append(dataEdits);
      top.at = outline.dataEnd;
    } else if (key === 'errors' && top.peek() === OPEN_LIST) {
      const isEmptied = errors.edit(added);
      added = '';
      if (isEmptied) {
        members.drop();
      }
    } else {
      top.skip();
      if (dropsOthers || (key === 'errors' && hasAdded)) {
        members.drop();
      }
    }
  }
  // Some servers send `data: null` with validation errors. An error of execution has a path.
  const isExecution = !outline.isDataNull || (errors.count > 0 && errors.withPath === errors.count);
  return isExecution ? edits.applyTo(body) : undefined;
}

function readData(
  body: Uint8Array,
  plan: ResponsePlan,
  options: FilterOptions,
  errors?: ErrorTree,
): Pass | undefined {
  const json = new JsonReader(body);
  const dataEdits = new Edits();
  const data = new DataFilter(json, dataEdits, plan.names, options, errors);
  const outline = readOutline(json, () => data.value(plan.shape));
  return outline && { outline, data, dataEdits };
}

/** Passes the whole response. Returns undefined unless it has one `data`, an object or null. */
function readOutline(json: JsonReader, filterData: () => void): Outline | undefined {
  const outline = { dataEnd: -1, isDataNull: false, hasErrors: false, hasOthers: false };
  if (json.peek() !== OPEN_OBJECT) {
    json.skip();
    return undefined;
  }
  for (let more = json.enter(CLOSE_OBJECT); more; more = json.advance(CLOSE_OBJECT)) {
    const key = json.key();
    if (key !== 'data') {
      const isErrors = key === 'errors' && json.peek() === OPEN_LIST;
      outline.hasErrors ||= isErrors;
      outline.hasOthers ||= !isErrors;
      json.skip();
      continue;
    }
    outline.isDataNull = json.isNull();
    if (outline.dataEnd >= 0 || !(outline.isDataNull || json.peek() === OPEN_OBJECT)) {
      return undefined;
    }
    filterData();
    outline.dataEnd = json.at;
  }
  json.finish();
  return outline.dataEnd < 0 ? undefined : outline;
}
