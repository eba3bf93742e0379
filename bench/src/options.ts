/** The benchmark's command line. */
import { existsSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { parseArgs } from 'node:util';
import { HOW_TO_INSTALL, hasHiveRouter } from './hive-router.ts';

const PARTS = ['throughput', 'github', 'soak', 'growth', 'worst'] as const;
const PEER_IDS = ['scrim', 'baseline', 'router', 'hive', 'yoga', 'bare', 'nginx'] as const;

export type Part = (typeof PARTS)[number];
export type PeerId = (typeof PEER_IDS)[number];

export interface Options {
  readonly parts: readonly Part[];
  readonly peers: readonly PeerId[];
  /** The `main.js` of another build of scrim. */
  readonly baseline?: string;
  /** The machine's swings in speed then fall on both builds alike. */
  readonly together: boolean;
  readonly rows: RegExp;
  /** Each run starts every peer anew. */
  readonly runs: number;
  readonly rounds: number;
  readonly seconds: number;
  /** By default, it depends on the peers. */
  readonly warmUpSeconds?: number;
  /** Where to write the chart. */
  readonly chart?: string;
}

export const USAGE = `Usage: npm run bench -- [${PARTS.join('] [')}] [options]

The options of throughput:
  --baseline DIR   a built checkout of scrim, to run as the peer "baseline"
  --peers a,b      the peers to run beside scrim: ${PEER_IDS.slice(1).join(', ')} (default: all that are installed)
  --together       load the peers at once, on one core (default peer: the baseline)
  --rows PATTERN   only the throughput rows whose name matches
  --runs N         separate runs, each with new processes (default: 3)
  --rounds N       measured rounds for each row in a run (default: 7)
  --seconds N      the length of a round (default: 1)
  --warm-up N      seconds of load before each row's rounds
  --chart FILE     where to write the chart`;

/** Throws an error that names the cause when an argument is bad. */
export function readOptions(args: string[]): Options {
  const { values, positionals } = parseArgs({
    args,
    allowPositionals: true,
    options: {
      baseline: { type: 'string' },
      peers: { type: 'string' },
      together: { type: 'boolean', default: false },
      rows: { type: 'string', default: '' },
      runs: { type: 'string', default: '3' },
      rounds: { type: 'string', default: '7' },
      seconds: { type: 'string', default: '1' },
      'warm-up': { type: 'string' },
      chart: { type: 'string' },
    },
  });
  const { baseline, 'warm-up': warmUp } = values;
  return {
    parts: positionals.length > 0 ? chosen(PARTS, positionals) : PARTS,
    peers: peersOf(
      values.peers ?? (values.together ? 'baseline' : undefined),
      baseline !== undefined,
    ),
    baseline: baseline === undefined ? undefined : commandIn(baseline),
    together: values.together,
    rows: new RegExp(values.rows),
    runs: count('--runs', values.runs),
    rounds: count('--rounds', values.rounds),
    seconds: count('--seconds', values.seconds),
    warmUpSeconds: warmUp === undefined ? undefined : count('--warm-up', warmUp),
    chart: values.chart,
  };
}

function peersOf(list: string | undefined, hasBaseline: boolean): PeerId[] {
  const isAvailable = (id: PeerId): boolean => id !== 'router' || hasHiveRouter();
  const names = list?.split(',') ?? PEER_IDS.filter((id) => id !== 'baseline' && isAvailable(id));
  if (names.includes('router') && !hasHiveRouter()) {
    throw new Error(`The peer "router" needs hive_router on the path: ${HOW_TO_INSTALL}`);
  }
  if (names.includes('baseline') && !hasBaseline) {
    throw new Error('The peer "baseline" needs --baseline DIR.');
  }
  return chosen(PEER_IDS, ['scrim', ...(hasBaseline ? ['baseline'] : []), ...names]);
}

function chosen<Name extends string>(all: readonly Name[], names: readonly string[]): Name[] {
  const unknown = names.find((name) => !all.includes(name as Name));
  if (unknown !== undefined) {
    throw new Error(`"${unknown}" is not one of ${all.join(', ')}.`);
  }
  return all.filter((name) => names.includes(name));
}

function commandIn(folder: string): string {
  // npm runs the script in bench/, and says in INIT_CWD where it was called.
  const command = join(resolve(process.env.INIT_CWD ?? '.', folder), 'dist/cli/main.js');
  if (!existsSync(command)) {
    throw new Error(`${command} does not exist. Run "npm ci" in the baseline's folder.`);
  }
  return command;
}

function count(flag: string, text: string): number {
  const value = Number(text);
  if (!Number.isInteger(value) || value < 1 || value > 60) {
    throw new Error(`${flag} must be a whole number from 1 to 60.`);
  }
  return value;
}
