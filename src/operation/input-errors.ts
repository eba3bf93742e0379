/**
 * Says why a value does not fit its type, with graphql-js's errors in their order. graphql-js is
 * shown only the pieces that are wrong, since it would copy all the rest.
 */
import {
  coerceInputValue,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  getNullableType,
  isInputObjectType,
  isListType,
  isRequiredInputField,
} from 'graphql';
import { isJsonObject, type JsonObject, own } from '../text/json.ts';
import { type InputCheck, plainNumber } from './input-check.ts';
import { keysOf } from './object-keys.ts';
import { memberCount, type SuggestionBudget } from './suggestions.ts';

type Path = readonly (string | number)[];

/** Stands for an uploaded file in a message. */
const FILE = Symbol('file');

/** A message quotes only the start and the end of a value, and only its outer levels. */
const QUOTED = { keys: 120, items: 10, levels: 2 } as const;

/** `check` has found that the value does not fit. `report` ends the search by throwing. */
export function explainInput(
  whole: unknown,
  declared: GraphQLInputType,
  check: InputCheck,
  suggestions: SuggestionBudget,
  report: (path: Path, message: string) => void,
): void {
  function explain(value: unknown, type: GraphQLInputType, path: Path): void {
    const nullable = getNullableType(type);
    if (isListType(nullable) && Array.isArray(value)) {
      explainItems(value, nullable.ofType, path);
    } else if (isListType(nullable) && value !== null) {
      explain(value, nullable.ofType, path);
    } else if (isInputObjectType(nullable) && isJsonObject(value)) {
      explainObject(value, nullable, path);
    } else {
      const length = typeof value === 'object' && value ? Infinity : String(value).length;
      for (const message of messagesFor(quotable(value), type, length)) {
        report(path, message);
      }
    }
  }

  function explainItems(items: readonly unknown[], type: GraphQLInputType, path: Path): void {
    const fits = check.testFor(type, path.length + 1);
    items.forEach((item, index) => {
      if (!fits(item)) {
        explain(item, type, [...path, index]);
      }
    });
  }

  function explainObject(object: JsonObject, type: GraphQLInputObjectType, path: Path): void {
    const fields = type.getFields();
    for (const field of Object.values(fields)) {
      const value = own(object, field.name);
      if (value === undefined && isRequiredInputField(field)) {
        report(path, `Field "${field.name}" of required type "${field.type}" was not provided.`);
      } else if (value !== undefined && !check.testFor(field.type, path.length + 1)(value)) {
        explain(value, field.type, [...path, field.name]);
      }
    }
    for (const key of keysOf(object)) {
      if (!fields[key]) {
        report(path, unknownField(key, type));
      }
    }
    if (type.isOneOf) {
      explainOneOf(object, type, path);
    }
  }

  function explainOneOf(object: JsonObject, type: GraphQLInputObjectType, path: Path): void {
    const given = Object.keys(type.getFields()).filter((name) => own(object, name) !== undefined);
    const [first] = given;
    if (given.length !== 1) {
      report(path, `Exactly one key must be specified for OneOf type "${type.name}".`);
    }
    if (first !== undefined && object[first] === null) {
      report([...path, first], `Field "${first}" must be non-null.`);
    }
  }

  /** The other errors of an object with this key alone are not the caller's. */
  function unknownField(key: string, type: GraphQLInputObjectType): string {
    const alone: JsonObject = Object.create(null);
    alone[key] = null;
    return messagesFor(alone, type, key.length).at(type.isOneOf ? -2 : -1) as string;
  }

  function messagesFor(value: unknown, type: GraphQLInputType, length: number): string[] {
    const choices = memberCount(type);
    const hidesSuggestions = !suggestions.allows(length, choices);
    suggestions.spend(length, choices);
    const messages: string[] = [];
    coerceInputValue(value, type, (_, __, { message }) => messages.push(message), hidesSuggestions);
    return messages;
  }

  explain(whole, declared, []);
}

/** As much of the value as a message shows, with plain numbers and without inherited keys. */
function quotable(given: unknown, level = 0): unknown {
  const value = plainNumber(given);
  if (Array.isArray(value)) {
    const shown = level < QUOTED.levels ? value.slice(0, QUOTED.items) : [];
    const copy = shown.map((item) => quotable(item, level + 1));
    // The message counts the items that it leaves out.
    copy.length = value.length;
    return copy;
  }
  if (!isJsonObject(value)) {
    return typeof value === 'object' && value !== null ? FILE : value;
  }
  const keys = [...keysOf(value)];
  keys.splice(QUOTED.keys / 2, Math.max(0, keys.length - QUOTED.keys));
  const copy: JsonObject = Object.create(null);
  for (const key of keys) {
    copy[key] = level < QUOTED.levels ? quotable(value[key], level + 1) : null;
  }
  return copy;
}
