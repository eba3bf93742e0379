/**
 * The response filter: from the bytes that the upstream sent to those that the client gets. It
 * copies what it keeps and edits only what it must, so spaces, key order and digits stay, and a
 * response in which nothing hidden occurs does not show that it was filtered.
 */
import type { ResponsePlan } from '../operation/variants.ts';
import { finish, type Steps } from '../steps.ts';
import { JsonReader } from '../text/json-reader.ts';
import { JSON_BYTES } from '../text/json-scan.ts';
import type { Failed } from './checks.ts';
import { DataFilter, type DataOptions } from './data.ts';
import { Edits } from './edits.ts';
import { Additions } from './errors/additions.ts';
import { type Asked, type Explained, explainMisfit } from './errors/explain.ts';
import type { ErrorPaths } from './errors/paths.ts';
import { Redactor } from './errors/redact.ts';
import { type ErrorTree, readErrorTree } from './errors/tree.ts';
import { type ErrorRules, UpstreamErrors } from './errors/upstream.ts';
import { Items } from './items.ts';
import { type Outline, readOutline } from './outline.ts';

const { OPEN_LIST } = JSON_BYTES;

export interface FilterOptions extends DataOptions {
  readonly maskErrors: boolean;
  /** Whether the response is an event of a subscription. */
  readonly isEvent?: boolean;
  /** Whether its status is 4xx, and so its errors are about the request. */
  readonly isRefused?: boolean;
  /** Set for a part of a response of which other parts have come too. */
  readonly otherParts?: { readonly hasErrorWithoutPath: boolean };
  /** Called only for a response that has more than `data`. */
  readonly asked?: () => Asked;
  /** Told once, if a rule on objects or a guard that reads `self` has kept something back. */
  readonly onFailedChecks?: (failures: readonly Failed[], undecided: readonly string[]) => void;
}

export interface Filtered {
  readonly body: Uint8Array;
  readonly data: Outline['data'];
  /** The errors that said that the request does not fit the upstream's schema. */
  readonly misfits: readonly Explained[];
  /** What was withheld, and where the rest has moved. */
  readonly paths: ErrorPaths;
}

const NO_MISFITS: readonly Explained[] = [];
const NULL = new TextEncoder().encode('null');

/** Stands for an event that is not sent, since its root is withheld. */
export const NO_EVENT = new Uint8Array();

/** One pass over a response. */
interface Pass {
  readonly outline: Outline;
  readonly data: DataFilter;
  readonly dataEdits: Edits;
  readonly errorTree: ErrorTree | undefined;
}

/**
 * Returns undefined when `body` is JSON but no GraphQL response. Throws `MalformedJson` when it is
 * not JSON. Where `data` is an object, the result may be written over `body`.
 */
export function filterResponse(
  body: Uint8Array,
  plan: ResponsePlan,
  options: FilterOptions,
): Filtered | undefined {
  return finish(filterInSteps(body, plan, options));
}

/** The same. It yields only among many errors, each of which costs as much as 2 KB of data. */
export function* filterInSteps(
  body: Uint8Array,
  plan: ResponsePlan,
  options: FilterOptions,
): Steps<Filtered | undefined> {
  let pass = readData(body, plan, options);
  // Conditions must know where the errors are, which may stand after the data.
  const followsError = options.otherParts?.hasErrorWithoutPath;
  if (pass && (pass.outline.hasErrors || followsError) && plan.hasChecks) {
    pass = readData(body, plan, options, yield* readErrorTree(body, followsError));
  }
  if (!pass) {
    return undefined;
  }
  const { outline, data, dataEdits } = pass;
  const { paths } = data;
  if (data.hasFailedChecks) {
    const failures = [...(data.checks?.failures.values() ?? [])];
    options.onFailedChecks?.(failures, [...(data.undecided?.fields ?? [])]);
  }
  if (options.isEvent && data.isRootWithheld) {
    return { body: NO_EVENT, data: 'null', misfits: NO_MISFITS, paths };
  }
  if (!outline.hasErrors && !outline.hasOthers && data.errors.count === 0) {
    return { body: dataEdits.applyTo(body), data: outline.data, misfits: NO_MISFITS, paths };
  }
  return yield* editAroundData(body, pass, plan, options);
}

function readData(
  body: Uint8Array,
  plan: ResponsePlan,
  options: FilterOptions,
  errorTree?: ErrorTree,
): Pass | undefined {
  const json = new JsonReader(body);
  const dataEdits = new Edits();
  let data = new DataFilter(json, dataEdits, plan.names, options, errorTree);
  const outline = readOutline(json, () => data.value(plan.shape));
  // graphql-php leaves `data` out where others write null. Its errors are judged alike.
  if (outline?.data === 'absent') {
    data = new DataFilter(new JsonReader(NULL), new Edits(), plan.names, options, errorTree);
    data.value(plan.shape);
  }
  return outline && { outline, data, dataEdits, errorTree };
}

/**
 * The errors depend on what the data lost, and may stand before it. So they are edited in a second
 * walk over the top level, which jumps over the data.
 */
function* editAroundData(
  body: Uint8Array,
  pass: Pass,
  plan: ResponsePlan,
  options: FilterOptions,
): Steps<Filtered | undefined> {
  const { outline, data, dataEdits } = pass;
  const rules = errorRules(pass, plan, options);
  const top = new JsonReader(body);
  const edits = new Edits();
  const errors = new UpstreamErrors(top, edits, data, rules);
  const redactor = new Redactor(top, edits, rules.additions, data.addedBytes);
  // The rest may describe what was withheld or what a condition read, as a trace does.
  const dropsOthers = options.maskErrors || plan.hasChecks || data.paths.hasWithheld;
  let added = data.errors.print(data.paths, plan.names, options.maskErrors);
  const hasAdded = added !== '';

  for (const members = new Items(top, edits); members.next(); ) {
    const key = top.key();
    let isKept = true;
    if (key === 'data') {
      if (hasAdded && !outline.hasErrors) {
        members.insertBefore(`"errors":[${added}]`);
      }
      edits.append(dataEdits);
      top.at = outline.dataEnd;
    } else if (key === 'errors' && top.peek() === OPEN_LIST) {
      const isEmptied = yield* errors.edit(added);
      isKept = !isEmptied;
      added = '';
    } else if (dropsOthers || (key === 'errors' && hasAdded)) {
      top.skip();
      isKept = false;
    } else {
      isKept = redactor.value();
    }
    if (!isKept) {
      members.drop();
    }
  }
  if (outline.data === 'absent' && errors.count === 0) {
    return undefined;
  }
  // Without data, the upstream's own words are still needed for the log.
  const edited = edits.applyTo(rules.hasData ? body : new Uint8Array(body));
  return { body: edited, data: outline.data, misfits: errors.misfits, paths: data.paths };
}

function errorRules(
  { outline, data, errorTree }: Pass,
  { names, hasChecks }: ResponsePlan,
  options: FilterOptions,
): ErrorRules {
  const { maskErrors, isRefused } = options;
  const asked = options.asked?.();
  // Execution has failed, and no error says where. It may have been in another caller's object.
  const isUnplaced = outline.data === 'null' && errorTree?.root.size === 0 && !isRefused;
  // An error without a path may be about an object that another part had, or has yet to bring.
  const mayBeOfOtherPart = hasChecks && options.otherParts !== undefined;
  return {
    names,
    additions: asked?.additions ?? new Additions(names),
    isMasked: maskErrors,
    hasData: outline.data === 'object',
    masksPathless: data.hasFailedChecks || isUnplaced || mayBeOfOtherPart,
    explain: (misfit) => explainMisfit(misfit, asked, maskErrors),
  };
}
