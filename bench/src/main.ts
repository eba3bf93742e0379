import { cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { largeSchema } from './github.ts';
import { growth } from './growth.ts';
import { startUpstream } from './nginx.ts';
import { soak } from './soak.ts';
import { throughput } from './throughput.ts';

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    rounds: { type: 'string', default: '7' },
    seconds: { type: 'string', default: '2' },
    chart: { type: 'string' },
  },
});
const options = {
  rounds: Number(values.rounds),
  seconds: Number(values.seconds),
  chart: values.chart,
};
const isCount = (value: number): boolean => Number.isInteger(value) && value >= 1 && value <= 60;

const upstream = await startUpstream();
const parts = new Map([
  ['throughput', () => throughput(upstream, options)],
  ['github', () => largeSchema(upstream)],
  ['soak', () => soak(upstream)],
  ['growth', growth],
]);
if (
  !positionals.every((name) => parts.has(name)) ||
  !isCount(options.rounds) ||
  !isCount(options.seconds)
) {
  console.error(
    `Usage: npm run bench -- [${[...parts.keys()].join('] [')}] [--rounds 1..60] [--seconds 1..60] [--chart FILE]`,
  );
  process.exit(2);
}

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}\n`);
for (const [name, run] of parts) {
  if (positionals.length === 0 || positionals.includes(name)) {
    await run();
  }
}
await upstream.stop();
process.exit(0);
