import type { Log } from '../../log.ts';
import { ownCopy } from '../../text/heap-size.ts';

/** Each kind of thing that may not pass, with its line in the log. */
const MESSAGES = {
  header: 'request header dropped',
  'response header': 'response header dropped',
  cookie: 'cookie dropped',
  'set cookie': 'cookie cannot come back',
  parameter: 'URL parameter dropped',
  extension: 'extension dropped',
  'connection parameter': 'connection parameter dropped',
} as const;

type Kind = keyof typeof MESSAGES;

/** The setting that would let a name pass, or null if none can. Undefined is not worth a line. */
export type SettingFor = (name: string) => string | null | undefined;

/** A caller can make up any number of names. */
const MAX_NAMES = 200;
/** Anything else is more likely a value than a name. */
const NAME = /^[\w$.[\]-]{1,64}$/;

/** Tells the operator, once for each name, what scrim does not pass on. It never logs a value. */
export class DroppedLog {
  readonly #log: Log;
  readonly #seen = new Map<Kind, Set<string>>();

  constructor(log: Log) {
    this.#log = log;
  }

  report(kind: Kind, name: string, settingFor: SettingFor, cause?: string): void {
    const seen = this.#seen.get(kind) ?? this.#start(kind);
    const key = cause === undefined ? name : `${name} ${cause}`;
    if (seen.has(key) || seen.size >= MAX_NAMES || !NAME.test(name)) {
      return;
    }
    seen.add(ownCopy(key));
    const setting = settingFor(name);
    if (setting !== undefined) {
      this.#log.info({ name, setting, cause }, MESSAGES[kind]);
    }
    if (seen.size === MAX_NAMES) {
      this.#log.info({ of: MESSAGES[kind], names: MAX_NAMES }, 'further names are not logged');
    }
  }

  #start(kind: Kind): Set<string> {
    const seen = new Set<string>();
    this.#seen.set(kind, seen);
    return seen;
  }
}
