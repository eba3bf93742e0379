/** The tables of several runs. A cell has the median of the runs, with their range. */
import type { Case } from './cases.ts';
import { median } from './load.ts';
import type { PeerId } from './options.ts';
import { PEERS } from './peers.ts';
import { printTable, type Rates, ratio, whole } from './report.ts';

/** Each peer's figure in each round. */
export type Samples = ReadonlyMap<PeerId, readonly number[]>;

/** By the name of the row. */
export type Run = ReadonlyMap<string, Samples>;

/** One peer in one row. */
type Cell = readonly [row: string, peer: PeerId];

export function printRuns(peers: readonly PeerId[], runs: readonly Run[]): void {
  const rows = [...(runs[0]?.keys() ?? [])];
  printTable(
    ['Requests a second', ...peers.map((id) => PEERS[id].name)],
    rows.map((row) => [row, ...peers.map((id) => withRange(mediansOf(runs, [row, id]), whole))]),
  );
  const compared = peers.filter((id) => PEERS[id].ratioName);
  printTable(
    ['Ratio', ...compared.map((id) => `scrim / ${PEERS[id].ratioName}`)],
    rows.map((row) => [row, ...compared.map((id) => ratioCell(runs, [row, 'scrim'], [row, id]))]),
  );
}

export function printVariants(cases: readonly Case[], runs: readonly Run[]): void {
  const cells = cases.flatMap(({ name, variantOf }) =>
    variantOf !== undefined && runs[0]?.has(variantOf)
      ? [[name, ratioCell(runs, [name, 'scrim'], [variantOf, 'scrim'])]]
      : [],
  );
  if (cells.length > 0) {
    printTable(['Variant', "Share of the plain row's rate"], cells);
  }
}

/** For the chart, which leaves the variants out. */
export function medianRates(cases: readonly Case[], runs: readonly Run[]): Rates {
  const bars = (row: string): Map<string, number> =>
    new Map(
      [...(runs[0]?.get(row)?.keys() ?? [])].map((id) => [
        PEERS[id].name,
        median(mediansOf(runs, [row, id])),
      ]),
    );
  return new Map(cases.filter(({ variantOf }) => !variantOf).map(({ name }) => [name, bars(name)]));
}

function roundsOf(run: Run, [row, peer]: Cell): readonly number[] {
  return run.get(row)?.get(peer) ?? [];
}

function mediansOf(runs: readonly Run[], cell: Cell): number[] {
  return runs.map((run) => median(roundsOf(run, cell))).filter(Number.isFinite);
}

/** The ratios are taken round by round, so that a slow spell of the machine falls on both sides. */
function ratioCell(runs: readonly Run[], ours: Cell, theirs: Cell): string {
  const ofRun = (run: Run): number =>
    median(roundsOf(run, theirs).map((value, round) => (roundsOf(run, ours)[round] ?? 0) / value));
  return withRange(runs.map(ofRun).filter(Number.isFinite), (value) => ratio(value, 1));
}

function withRange(values: readonly number[], format: (value: number) => string): string {
  if (values.length < 2) {
    return values.map(format).join('');
  }
  return `${format(median(values))} (${format(Math.min(...values))}–${format(Math.max(...values))})`;
}
