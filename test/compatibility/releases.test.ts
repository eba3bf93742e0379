import { cpSync, existsSync, mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse } from 'yaml';
import { folder } from '../support/files.ts';
import { manifest } from './build.ts';
import { missing } from './contains.ts';
import { startDeadRedis, startServices, startUpstream } from './mocks.ts';
import { OBSERVERS } from './observe.ts';

const RELEASES = join(import.meta.dirname, 'releases');

const read = (...path) => readFileSync(join(...path), 'utf8');

describe.each(readdirSync(RELEASES))('as in release %s', (version) => {
  const release = join(RELEASES, version);
  const cases = readdirSync(join(release, 'cases')).flatMap((name) =>
    Object.entries(parse(read(release, 'cases', name))),
  );

  test.each(cases)('%s', async (name, given) => {
    const { world, fill } = await setUp(release, given);
    const filled = JSON.parse(fill(JSON.stringify(given)));
    const observed = JSON.stringify(await OBSERVERS[given.kind](filled, world), undefined, 1);

    const path = join(release, 'expected', `${name}.json`);
    if (process.env.RECORD_FROM && manifest.version === version && !existsSync(path)) {
      mkdirSync(dirname(path), { recursive: true });
      writeFileSync(path, `${observed}\n`);
    }
    const expected = JSON.parse(read(path));
    const actual = JSON.parse(observed);
    expect.soft(actual.equals).toEqual(expected.equals);
    expect.soft(missing(expected.contains, actual.contains)).toEqual([]);
  });
});

/** Copies the release's files to a new folder, starts the mocks, and fills in their addresses. */
async function setUp(release, given) {
  const cwd = folder();
  cpSync(join(release, 'files'), cwd, { recursive: true });
  const upstream = await startUpstream(cwd, given.upstream ?? {});
  const addresses = {
    upstream: upstream.url,
    services: await startServices(cwd),
    redis: await startDeadRedis(),
  };
  const fill = (text) => text.replace(/\{\{(\w+)\}\}/g, (all, name) => addresses[name] ?? all);
  for (const name of readdirSync(cwd).filter((name) => name.includes('.config.'))) {
    writeFileSync(join(cwd, name), fill(read(cwd, name)));
  }
  const callers = parse(fill(read(release, 'callers.yaml')));
  return { world: { cwd, upstream, callers }, fill };
}
