/**
 * Answers `__schema`, `__type`, `_service` and `_empty` from the view. graphql-js's executor is not
 * used, since it cannot pause or keep a default's literal.
 */
import { type GraphQLObjectType, getNamedType, isObjectType } from 'graphql';
import type { AuthorizedOperation } from './authorize.ts';
import { VALUE_BYTES } from './introspection-budget.ts';
import { argumentsOf, type Resolver, resolverOf, rootTypeOf } from './introspection-resolvers.ts';
import { collectFields, type FieldGroup, selectionsBeneath } from './selections.ts';

/** Lets other requests run. */
export type Pace = () => Promise<void>;

/** The JSON of the top-level fields that scrim answers itself, in pieces, by response key. */
export type LocalValues = ReadonlyMap<string, readonly Uint8Array[]>;

/** How much is written between two pauses, with `VALUE_BYTES` more for each value. */
const SLICE = 120_000;

const encoder = new TextEncoder();

/** How to answer one field, for any object that it is asked of. */
interface Field {
  readonly label: string;
  readonly resolve: Resolver;
  /** Absent for a leaf. */
  readonly beneath: (() => readonly Field[]) | undefined;
}

/** A list or an object that is being written. */
interface OpenValue {
  readonly value: unknown;
  readonly field: Field;
  /** Absent for a list. */
  readonly fields: readonly Field[] | undefined;
  written: number;
}

/** Its size has been held to the budget when the request was authorized. */
export async function localValues(
  operation: AuthorizedOperation,
  pace: Pace,
): Promise<LocalValues> {
  const root = rootTypeOf(operation.plan);
  const writer = new Writer();
  const written = new Map<string, Uint8Array[]>();
  for (const group of operation.variant.local) {
    const field = fieldOf(group, root, operation);
    writer.start(field, field.resolve(undefined));
    const slices = [writer.nextSlice()];
    while (writer.isPauseDue) {
      await pace();
      writer.resume();
      slices.push(writer.nextSlice());
    }
    written.set(group[0].key, slices);
  }
  return written;
}

function fieldOf(
  group: FieldGroup,
  parent: GraphQLObjectType,
  operation: AuthorizedOperation,
): Field {
  const { plan, values } = operation;
  const [first] = group;
  const type = getNamedType(first.definition.type);
  let fields: Field[] | undefined;

  function beneath(): Field[] {
    const object = type as GraphQLObjectType;
    fields ??= collectFields(
      selectionsBeneath(group),
      object,
      plan.context.view.schema,
      values,
    ).map((inner) => fieldOf(inner, object, operation));
    return fields;
  }

  return {
    label: `"${first.key}":`,
    resolve: resolverOf(first.definition, parent, argumentsOf(first, values), plan.context),
    beneath: isObjectType(type) ? beneath : undefined,
  };
}

/** It keeps a stack of its own, so that it can stop at any depth. */
class Writer {
  readonly #open: OpenValue[] = [];
  #text = '';
  #spent = 0;

  get isPauseDue(): boolean {
    return this.#spent >= SLICE;
  }

  resume(): void {
    this.#spent = 0;
  }

  /** Writes a leaf, or opens a list or an object. An enum's value is its name here. */
  start(field: Field, value: unknown): void {
    this.#spent += VALUE_BYTES;
    if (value === null || value === undefined) {
      this.#write('null');
    } else if (Array.isArray(value)) {
      this.#write('[');
      this.#open.push({ value, field, fields: undefined, written: 0 });
    } else if (field.beneath) {
      this.#write('{');
      this.#open.push({ value, field, fields: field.beneath(), written: 0 });
    } else {
      this.#write(JSON.stringify(value));
    }
  }

  /** Writes on until all is closed or a pause is due. */
  nextSlice(): Uint8Array {
    while (this.#open.length > 0 && !this.isPauseDue) {
      this.#advance(this.#open[this.#open.length - 1] as OpenValue);
    }
    const slice = encoder.encode(this.#text);
    this.#text = '';
    return slice;
  }

  #advance(open: OpenValue): void {
    const { value, field, fields, written } = open;
    const members = fields ?? (value as readonly unknown[]);
    if (written === members.length) {
      this.#write(fields ? '}' : ']');
      this.#open.pop();
      return;
    }
    if (written > 0) {
      this.#write(',');
    }
    open.written++;
    const next = fields?.[written];
    if (next) {
      this.#write(next.label);
      this.start(next, next.resolve(value));
    } else {
      this.start(field, members[written]);
    }
  }

  #write(text: string): void {
    this.#text += text;
    this.#spent += text.length;
  }
}
