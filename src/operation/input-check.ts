/** Whether a JSON value fits an input type. Unlike graphql-js's coercion, this copies nothing. */
import {
  type GraphQLInputField,
  type GraphQLInputObjectType,
  type GraphQLInputType,
  isEnumType,
  isInputObjectType,
  isListType,
  isNonNullType,
  isRequiredInputField,
} from 'graphql';
import { limitExceeded } from '../refusal.ts';
import { isJsonObject, type JsonObject, own, RawJson } from '../text/json.ts';
import { keysOf } from './object-keys.ts';

/** `depth` counts the lists and objects around the value. */
type Test = (value: unknown, depth: number, check: InputCheck) => boolean;

const isInt = (value: unknown): boolean =>
  typeof value === 'number' && Number.isInteger(value) && value >= -(2 ** 31) && value < 2 ** 31;

const SCALARS = new Map<string, Test>([
  ['Int', (value) => isInt(plainNumber(value))],
  ['Float', (value) => Number.isFinite(plainNumber(value))],
  ['String', (value) => typeof value === 'string'],
  ['Boolean', (value) => typeof value === 'boolean'],
  ['ID', (value) => typeof value === 'string' || Number.isInteger(plainNumber(value))],
]);

/** The check of one value. It throws a `Refusal` where the value nests deeper than `maxDepth`. */
export class InputCheck {
  readonly #maxDepth: number;
  /** The lists and objects that are known not to fit. */
  #unfit: Set<unknown> | undefined;

  constructor(maxDepth = Number.POSITIVE_INFINITY) {
    this.#maxDepth = maxDepth;
  }

  fits(value: unknown, type: GraphQLInputType): boolean {
    return testOf(type)(value, 0, this);
  }

  /** `fits` stops at the first fault, and a value that is too deep is refused as that. */
  checkDepth(value: unknown): void {
    anyValue(value, 0, this);
  }

  /** For the parts of a value that `fits` has rejected. What it found is not searched again. */
  testFor(type: GraphQLInputType, depth: number): (value: unknown) => boolean {
    const test = testOf(type);
    return (value) =>
      !(typeof value === 'object' && this.#unfit?.has(value)) && test(value, depth, this);
  }

  enter(depth: number): void {
    if (depth >= this.#maxDepth) {
      throw limitExceeded('inputDepth', this.#maxDepth);
    }
  }

  reject(container: unknown): false {
    this.#unfit ??= new Set();
    this.#unfit.add(container);
    return false;
  }
}

export function plainNumber(value: unknown): unknown {
  return value instanceof RawJson ? Number(value.text) : value;
}

function testOf(type: GraphQLInputType): Test {
  if (isNonNullType(type)) {
    const test = presentTest(type.ofType);
    return (value, depth, check) => !isAbsent(value) && test(value, depth, check);
  }
  const test = presentTest(type);
  return (value, depth, check) => isAbsent(value) || test(value, depth, check);
}

function isAbsent(value: unknown): boolean {
  return value === null || value === undefined;
}

function presentTest(type: GraphQLInputType): Test {
  if (isListType(type)) {
    return listTest(testOf(type.ofType));
  }
  if (isInputObjectType(type)) {
    return (value, depth, check) => isJsonObject(value) && objectFits(value, type, depth, check);
  }
  if (isEnumType(type)) {
    return (value) => typeof value === 'string' && Boolean(type.getValue(value));
  }
  return SCALARS.get(String(type)) ?? anyValue;
}

/** One value stands for a list of one. */
function listTest(test: Test): Test {
  return (value, depth, check) => {
    if (!Array.isArray(value)) {
      return test(value, depth, check);
    }
    check.enter(depth);
    return value.every((item) => test(item, depth + 1, check)) || check.reject(value);
  };
}

/** A custom scalar is the upstream's to judge. It alone takes an uploaded file. */
function anyValue(value: unknown, depth: number, check: InputCheck): boolean {
  if (Array.isArray(value)) {
    check.enter(depth);
    return value.every((item) => anyValue(item, depth + 1, check));
  }
  if (isJsonObject(value)) {
    check.enter(depth);
    return keysOf(value).every((key) => anyValue(value[key], depth + 1, check));
  }
  return true;
}

interface ObjectTests {
  readonly fields: ReadonlyMap<string, Test>;
  readonly required: readonly GraphQLInputField[];
}

const objectTests = new WeakMap<GraphQLInputObjectType, ObjectTests>();

function objectTestsOf(type: GraphQLInputObjectType): ObjectTests {
  let tests = objectTests.get(type);
  if (!tests) {
    const fields = Object.values(type.getFields());
    tests = {
      fields: new Map(fields.map((field) => [field.name, testOf(field.type)])),
      required: fields.filter(isRequiredInputField),
    };
    objectTests.set(type, tests);
  }
  return tests;
}

function objectFits(
  object: JsonObject,
  type: GraphQLInputObjectType,
  depth: number,
  check: InputCheck,
): boolean {
  check.enter(depth);
  const { fields, required } = objectTestsOf(type);
  const keys = keysOf(object);
  const fits =
    keys.every((key) => fields.get(key)?.(object[key], depth + 1, check)) &&
    required.every(({ name }) => own(object, name) !== undefined) &&
    (!type.isOneOf || (keys.length === 1 && !isAbsent(object[keys[0] as string])));
  return fits || check.reject(object);
}
