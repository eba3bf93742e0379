/** Compares a fragment's data with what the client already has at that object. */
import { isJsonObject, type JsonObject, setOwn } from '../../text/json.ts';
import type { Path } from '../errors/paths.ts';
import { memberOf } from './received.ts';

/** New members for the object at `subPath`. */
export interface Addition {
  readonly subPath: Path;
  readonly data: JsonObject;
}

/** In the older format a field may run again. These tell how its new result may differ. */
export interface Leeway {
  /** What has been sent may become null. */
  readonly nulls: boolean;
  /** A list may get another length. Under a rule, that may mean that its items have moved. */
  readonly lengths: boolean;
}

/** Whether a client can merge `value` into `sent`. It merges lists by index. */
export function fits(sent: unknown, value: unknown, leeway: Leeway): boolean {
  if (!isContainer(sent)) {
    return true;
  }
  if (value === null) {
    return leeway.nulls;
  }
  if (Array.isArray(sent)) {
    return (
      Array.isArray(value) &&
      (value.length === sent.length || leeway.lengths) &&
      value.every((item, index) => fits(sent[index], item, leeway))
    );
  }
  return (
    isJsonObject(value) &&
    Object.keys(value).every((key) => fits(memberOf(sent, key), value[key], leeway))
  );
}

/**
 * Adds to `sent` what is new in `data`, which fits it, and returns that. An object that was sent as
 * null stays null, and so is made null in `data` too. What `data` takes away is added to `lost`.
 */
export function addTo(sent: JsonObject, data: JsonObject, lost: Set<unknown>): Addition[] {
  const additions: Addition[] = [];

  function add(known: object, value: object, subPath: Path): void {
    if (Array.isArray(known) && Array.isArray(value)) {
      addContainers(known.splice(value.length), lost);
    }
    const members: JsonObject = {};
    const inner: [object, object, Path][] = [];
    for (const [key, member] of Object.entries(value)) {
      const step = Array.isArray(value) ? Number(key) : key;
      const before = memberOf(known, step);
      if (before === undefined) {
        setOwn(known as JsonObject, key, member);
        setOwn(members, key, member);
      } else if (before === null && isContainer(member)) {
        setOwn(value as JsonObject, key, null);
      } else if (isContainer(before) && member === null) {
        setOwn(known as JsonObject, key, null);
        addContainers(before, lost);
      } else if (isContainer(before) && isContainer(member)) {
        inner.push([before, member, [...subPath, step]]);
      }
    }
    if (Object.keys(members).length > 0) {
      additions.push({ subPath, data: members });
    }
    for (const pair of inner) {
      add(...pair);
    }
  }

  add(sent, data, []);
  return additions;
}

function addContainers(value: unknown, containers: Set<unknown>): void {
  if (isContainer(value)) {
    containers.add(value);
    for (const member of Object.values(value)) {
      addContainers(member, containers);
    }
  }
}

export function valueAt(root: unknown, path: Path): unknown {
  return path.reduce(memberOf, root);
}

function isContainer(value: unknown): value is object {
  return Array.isArray(value) || isJsonObject(value);
}
