export interface Rate {
  readonly requests: number;
  readonly seconds: number;
}

export interface Limits {
  readonly bodyBytes: number;
  readonly tokens: number;
  readonly depth: number;
  readonly aliases: number;
  readonly fields: number;
  readonly inputDepth: number;
  readonly cost?: number;
  readonly rate?: Rate;
}

export const DEFAULT_LIMITS: Limits = {
  bodyBytes: 2 * 1024 * 1024,
  tokens: 25_000,
  depth: 32,
  aliases: 1000,
  fields: 10_000,
  inputDepth: 64,
};

/** Each limit is the most generous among the roles that set it, or else the one in `base`. */
export function mostGenerous(base: Limits, ofRoles: readonly Partial<Limits>[]): Limits {
  const size = (limit: number | Rate): number =>
    typeof limit === 'number' ? limit : limit.requests / limit.seconds;
  const rising = ofRoles
    .flatMap((limits) => Object.entries(limits))
    .sort(([, a], [, b]) => size(a) - size(b));
  return { ...base, ...Object.fromEntries(rising) };
}

const SECONDS: Readonly<Record<string, number>> = {
  second: 1,
  minute: 60,
  hour: 3600,
  day: 86_400,
};

/** Reads `100/minute`. */
export function parseRate(text: string): Rate {
  const [requests, unit = ''] = text.split('/');
  return { requests: Number(requests), seconds: SECONDS[unit] ?? Number.NaN };
}
