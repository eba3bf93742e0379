import { existsSync, linkSync, mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Command } from 'commander';
import type { JWK } from 'jose';
import { readTextFile } from '../node/config/files.ts';
import { splitList } from '../node/config/values.ts';
import { InputError, messageOf } from '../text/problem.ts';
import { claimsFor, createKey, publicKeySet, readKey, signToken } from '../tools/dev-token.ts';
import { rolesClaimOf } from '../tools/explain/token.ts';
import { addExamples, addFlags } from './flags.ts';
import { type Flags, loadConfig } from './inputs.ts';
import { print } from './output.ts';
import { addFormat, printJson } from './report.ts';
import { collect, listFlag, objectFlag } from './tool-inputs.ts';

const DEFAULT_NAME = 'scrim-dev';

export function define(command: Command): void {
  command
    .option('--roles <a,b>', 'the roles that it names, and scopes as scope:NAME', collect)
    .option('--claims <json|file>', 'more claims, such as {"sub": "user-1"}')
    .option('--seconds <number>', 'how long it is valid', '86400')
    .option('--keys <folder>', 'where the key is kept, and made if it is missing', '.scrim')
    .option('--issuer <name>', `its "iss", or false for none (default: ${DEFAULT_NAME})`)
    .option('--audience <name>', `its "aud" (default: ${DEFAULT_NAME})`);
  addFormat(addFlags(command, 'rolesClaim', 'config'), 'text', 'json').action(token);
  addExamples(
    command,
    `TOKEN=$(scrim token --roles customer --claims '{"sub": "user-1"}')`,
    `scrim serve --upstream URL --policy policy.yaml --issuer ${DEFAULT_NAME} --audience ${DEFAULT_NAME} --jwks .scrim/jwks.json`,
  );
}

async function token(flags: Flags): Promise<void> {
  const config = loadConfig(flags);
  if (!/^-?\d{1,10}$/.test(String(flags.seconds))) {
    throw new InputError({ place: { file: '--seconds' }, cause: 'It must be a whole number.' });
  }
  const { issuer = DEFAULT_NAME } = config;
  const [audience = DEFAULT_NAME] = [config.audience || []].flat();
  const claims = claimsFor({
    issuer,
    audience,
    roles: listFlag(flags, 'roles').flatMap(splitList),
    rolesClaim: rolesClaimOf(config),
    seconds: Number(flags.seconds),
    claims: objectFlag(flags, 'claims') ?? {},
  });
  const folder = String(flags.keys);
  const jwks = join(folder, 'jwks.json');
  const isNew = !existsSync(jwks);
  const key = await loadOrCreateKey(folder, jwks);
  const signed = await signToken(key, claims);

  if (flags.format === 'json') {
    return printJson({ token: signed, issuer, audience, jwks, claims });
  }
  if (isNew) {
    const serveFlags = `--issuer ${issuer} --audience ${audience} --jwks ${jwks}`;
    process.stderr.write(
      `Made a development key in ${folder}. To accept its tokens, serve with:\n  ${serveFlags}\n`,
    );
  }
  print(signed);
}

async function loadOrCreateKey(folder: string, jwks: string): Promise<JWK> {
  const path = join(folder, 'private-key.json');
  try {
    if (!existsSync(path)) {
      const createdFolder = mkdirSync(folder, { recursive: true });
      if (createdFolder) {
        writeFileSync(join(folder, '.gitignore'), '*\n');
      }
      writeOnce(path, await createKey(), 0o600);
    }
    const key = await readKey(readTextFile(path));
    writeOnce(jwks, publicKeySet(key), 0o644);
    const keySet = readTextFile(jwks);
    if (keySet.text.includes(String(key.x))) {
      return key;
    }
  } catch (error) {
    if (error instanceof InputError) {
      throw error;
    }
    const mend = 'Name another folder with --keys.';
    throw new InputError({
      place: { file: folder },
      cause: `The key cannot be saved: ${messageOf(error)}.`,
      mend,
    });
  }
  const mend = 'Remove it, or name another folder with --keys.';
  throw new InputError({
    place: { file: jwks },
    cause: `This is not the key set of ${path}.`,
    mend,
  });
}

/**
 * Writes a file unless it exists. The file appears whole, so when two commands start at once, both
 * read the same content.
 */
function writeOnce(path: string, content: object, mode: number): void {
  if (existsSync(path)) {
    return;
  }
  const draft = `${path}.${process.pid}`;
  writeFileSync(draft, `${JSON.stringify(content, undefined, 2)}\n`, { mode });
  try {
    linkSync(draft, path);
  } catch (error) {
    if (!existsSync(path)) {
      throw error;
    }
  } finally {
    rmSync(draft);
  }
}
