/** CEL's conversions to numbers. JavaScript's own read "" as 0 and "0b11" as 3. */
import { UnsignedInt } from '@marcbachmann/cel-js/evaluator';

const INT_LIMIT = 2n ** 63n;
const INTEGER = /^[+-]?\d{1,64}$/;
const DECIMAL = /^[+-]?(\d+(\.\d*)?|\.\d+)(e[+-]?\d+)?$/i;
const INFINITY = /^[+-]?inf(inity)?$/i;

export function toInt(value: unknown): bigint {
  const integer = integerOf(value);
  if (integer < -INT_LIMIT || integer >= INT_LIMIT) {
    throw new RangeError('The value is out of range for an int.');
  }
  return integer;
}

export function toUint(value: unknown): UnsignedInt {
  const isSigned = typeof value === 'string' ? /^[+-]/.test(value) : Number(value) < 0;
  if (isSigned) {
    throw new RangeError('A uint has no sign.');
  }
  return new UnsignedInt(integerOf(value));
}

export function toDouble(value: unknown): number {
  if (typeof value !== 'string') {
    return Number(numberOf(value) ?? notANumber());
  }
  if (INFINITY.test(value)) {
    return value.startsWith('-') ? -Infinity : Infinity;
  }
  if (/^nan$/i.test(value)) {
    return Number.NaN;
  }
  const double = Number(value);
  return DECIMAL.test(value) && Number.isFinite(double) ? double : notANumber();
}

/** An int, a uint or a double as a JavaScript value. Anything else gives `undefined`. */
export function numberOf(value: unknown): bigint | number | undefined {
  if (value instanceof UnsignedInt) {
    return value.valueOf();
  }
  return typeof value === 'bigint' || typeof value === 'number' ? value : undefined;
}

function integerOf(value: unknown): bigint {
  if (typeof value === 'string') {
    return INTEGER.test(value) ? BigInt(value) : notANumber();
  }
  const number = numberOf(value) ?? notANumber();
  return typeof number === 'bigint' ? number : BigInt(Math.trunc(number));
}

function notANumber(): never {
  throw new TypeError('The value is not a number.');
}
