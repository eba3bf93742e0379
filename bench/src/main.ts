import { cpus } from 'node:os';
import { largeSchema } from './github.ts';
import { growth } from './growth.ts';
import { startUpstream } from './nginx.ts';
import { type Options, type Part, readOptions, USAGE } from './options.ts';
import { soak } from './soak.ts';
import { throughput } from './throughput.ts';
import { worstRequests } from './worst.ts';

function optionsOrExit(): Options {
  try {
    return readOptions(process.argv.slice(2));
  } catch (error) {
    console.error(`${(error as Error).message}\n\n${USAGE}`);
    process.exit(2);
  }
}

const options = optionsOrExit();
const upstream = await startUpstream();
const parts: Record<Part, () => Promise<void>> = {
  throughput: () => throughput(upstream, options),
  github: () => largeSchema(upstream),
  soak: () => soak(upstream),
  growth,
  worst: worstRequests,
};

console.log(`Node ${process.version}, ${cpus().length} cores of ${cpus()[0]?.model}\n`);
for (const part of options.parts) {
  await parts[part]();
}
await upstream.stop();
process.exit(0);
