import { createIdentity } from '../identity/identity.ts';
import { readTextFile } from '../node/config/files.ts';
import { type GivenConfig, required } from '../node/config/sources.ts';
import { readSessionToken } from '../tools/explain/session.ts';
import { type ReadToken, readToken } from '../tools/explain/token.ts';
import { resolveHeaders } from '../upstream/settings.ts';

const quiet = (): void => undefined;
const log = { info: quiet, warn: quiet, error: quiet };

/** The caller of `--token`. Under `session.query`, this asks the upstream. */
export async function identifyToken(token: string, config: GivenConfig): Promise<ReadToken> {
  const dependencies = { log, readFile: readTextFile, env: process.env };
  if (config.session?.query === undefined) {
    return readToken(token, config, dependencies);
  }
  const settings = { ...config, upstream: required(config, 'upstream') };
  const identity = createIdentity(settings, dependencies);
  const fixedHeaders = resolveHeaders('upstreamHeaders', settings, process.env);
  const { createPoolUpstream } = await import('../node/upstream/pool.ts');
  const upstream = createPoolUpstream(settings);
  try {
    return await readSessionToken(token, { identity, upstream, settings, fixedHeaders, log });
  } finally {
    await upstream.close();
  }
}
