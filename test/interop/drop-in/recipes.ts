import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parse } from 'yaml';
import { parseConfig } from '../../../src/node/config/config.ts';
import { startServer } from '../../../src/node/server.ts';
import { pathOf } from '../peer.ts';

const MANUAL = readFileSync(pathOf('../../docs/backends.md'), 'utf8');

/** The text of docs/backends.md from a heading to the next. */
export function sectionOf(heading) {
  const sections = MANUAL.split(/^#{2,} /m);
  return sections.find((section) => section.startsWith(`${heading}\n`));
}

/** The config and the policy that docs/backends.md shows under a heading. */
export function recipeOf(heading) {
  const blocks = sectionOf(heading).matchAll(/^```yaml\n(.*?)^```/gms);
  const [config, policy] = Array.from(blocks, ([, text]) => parse(text));
  return { config, policy };
}

/**
 * Starts scrim in front of a peer. Of the config, only the addresses and the policy's file are
 * replaced. `url` is scrim's endpoint, and `directUrl` is the peer's.
 */
export async function startScrim(peer, { config, policy }) {
  const home = mkdtempSync(join(tmpdir(), 'scrim-test-'));
  const policyPath = join(home, 'policy.json');
  writeFileSync(policyPath, JSON.stringify(policy));
  const directUrl = new URL(new URL(config.upstream).pathname, peer.url).href;
  const settings = { ...config, upstream: directUrl, policy: policyPath, port: 0 };
  const log = { info() {}, warn() {}, error: console.error };
  const server = await startServer(parseConfig(settings), { log });
  await server.ready;
  async function stop() {
    await server.close();
    rmSync(home, { recursive: true });
  }
  return { url: server.url + (config.path ?? '/graphql'), directUrl, stop };
}
