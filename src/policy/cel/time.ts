/** CEL's timestamps and durations. No result depends on the time zone of the process. */
import { Duration } from '@marcbachmann/cel-js/evaluator';

const RFC_3339 = /^(\d{4}-\d\d-\d\dT\d\d:\d\d:\d\d)(\.\d{1,9})?(Z|[+-]\d\d:\d\d)$/;
const FIRST_TIME = Date.parse('0001-01-01T00:00:00Z');
const LAST_TIME = Date.parse('9999-12-31T23:59:59.999Z');
const DAY = 86_400_000;

/** From RFC 3339 text or seconds since 1970. `Date` alone takes 30 February and much else. */
export function toTimestamp(value: string | bigint): Date {
  const time = typeof value === 'string' ? parseTime(value) : Number(value) * 1000;
  if (!(time >= FIRST_TIME && time <= LAST_TIME)) {
    throw new RangeError('The value is not a timestamp.');
  }
  return new Date(time);
}

function parseTime(text: string): number {
  const [, clock = ''] = RFC_3339.exec(text) ?? [];
  const exists = clock !== '' && new Date(`${clock}Z`).toJSON()?.startsWith(clock);
  return exists ? Date.parse(text) : Number.NaN;
}

const SECOND = 1_000_000_000n;
const NANOSECONDS: Readonly<Record<string, bigint>> = {
  h: 3600n * SECOND,
  m: 60n * SECOND,
  s: SECOND,
  ms: 1_000_000n,
  us: 1000n,
  µs: 1000n,
  ns: 1n,
};
const DURATION_PART = /(?=\.?\d)(\d*)(?:\.(\d*))?(ns|us|µs|ms|s|m|h)/gy;
const MAX_DURATION_LENGTH = 100;
/** 10,000 years, as for `google.protobuf.Duration`. */
const MAX_DURATION = 315_576_000_000n * SECOND;

/** From text such as `1h30m` or `-0.5s`. */
export function toDuration(text: string): Duration {
  const unsigned = text.replace(/^[+-]/, '');
  const parts = text.length > MAX_DURATION_LENGTH ? [] : [...unsigned.matchAll(DURATION_PART)];
  let total = 0n;
  for (const [, whole, fraction = '', unit = ''] of parts) {
    const scale = 10n ** BigInt(fraction.length);
    total += (BigInt(whole + fraction) * (NANOSECONDS[unit] ?? 0n)) / scale;
  }
  const isWhole = parts.length > 0 && parts.map(([part]) => part).join('') === unsigned;
  if (!(isWhole || unsigned === '0') || total > MAX_DURATION) {
    throw new RangeError('The value is not a duration.');
  }
  return durationOf(text.startsWith('-') ? -total : total);
}

/** cel-js is off by a second when it adds or subtracts durations with a negative fraction. */
export function addDurations(a: Duration, b: Duration, sign: 1n | -1n): Duration {
  const total = ({ seconds, nanos }: Duration): bigint => seconds * SECOND + BigInt(nanos);
  return durationOf(total(a) + sign * total(b));
}

function durationOf(nanoseconds: bigint): Duration {
  return new Duration(nanoseconds / SECOND, Number(nanoseconds % SECOND));
}

/** The methods of a timestamp. Each reads a date whose UTC fields show the local time. */
export const TIME_FIELDS: Readonly<Record<string, (local: Date) => number>> = {
  getFullYear: (local) => local.getUTCFullYear(),
  getMonth: (local) => local.getUTCMonth(),
  getDate: (local) => local.getUTCDate(),
  getDayOfMonth: (local) => local.getUTCDate() - 1,
  getDayOfWeek: (local) => local.getUTCDay(),
  getDayOfYear: (local) => (local.getTime() - new Date(local).setUTCMonth(0, 1)) / DAY,
  getHours: (local) => local.getUTCHours(),
  getMinutes: (local) => local.getUTCMinutes(),
  getSeconds: (local) => local.getUTCSeconds(),
};

const OFFSET = /^(?:GMT)?([+-])(\d\d):(\d\d)(?::(\d\d))?$/;

/** Shifts `time` so that its UTC fields show the time in `zone`, a name or an offset. */
export function inZone(time: Date, zone: string): Date {
  const offset = OFFSET.test(zone) ? zone : offsetIn(time, zone);
  const [, sign, hours = 0, minutes = 0, seconds = 0] = OFFSET.exec(offset) ?? [];
  const shift = ((Number(hours) * 60 + Number(minutes)) * 60 + Number(seconds)) * 1000;
  return new Date(time.getTime() + (sign === '-' ? -shift : shift));
}

function offsetIn(time: Date, timeZone: string): string {
  const format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  return format.formatToParts(time).find(({ type }) => type === 'timeZoneName')?.value ?? '';
}
