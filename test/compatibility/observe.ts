/** One function for each kind of case. Each runs the case and gives `{ equals, contains }`. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createLocalJWKSet, jwtVerify } from 'jose';
import { expect } from 'vitest';
import { parse } from 'yaml';
import { COMMAND, load, manifest, readBuilt, spawnNode } from './build.ts';
import { linesOf, sendAll, tokenOf } from './requests.ts';

export const OBSERVERS = { help, entry, command, serve, library };

const matches = (text, pattern) => [...text.matchAll(pattern)].map(([, found]) => found);
const distinct = (items) =>
  [...new Set(items.map((item) => JSON.stringify(item)))].sort().map((json) => JSON.parse(json));

/** The flags of each command, and their choices. One process prints every help, to save time. */
async function help({ commands }) {
  const script = `for (const name of ${JSON.stringify(commands)}) {
    process.argv = ['node', 'scrim', name, '--help'].filter(Boolean);
    await import(${JSON.stringify(pathToFileURL(COMMAND).href)} + '?' + name);
  }`;
  const { stdout } = await spawnNode(['--input-type=module', '--eval', script]).exited;
  const pages = stdout.split(/^Usage: /m).slice(1);
  const flagsOf = (page) => page.split(/\n(?= {2}-|\n)/).flatMap(flagOf);
  return {
    contains: Object.fromEntries(pages.map((page) => [/^[a-z ]+\b/.exec(page)[0], flagsOf(page)])),
  };
}

function flagOf(entry) {
  const [, short, flag, value] = /^ {2}(?:(-\w), )?(--[\w-]+)( <\S+>)?/.exec(entry) ?? [];
  const choices = /\(choices:([^)]*)\)/.exec(entry)?.[1];
  const parts = {
    flag,
    short,
    takesValue: value !== undefined,
    takesSeveral: value?.includes('...') || undefined,
    choices: choices && distinct(matches(choices, /"([^"]+)"/g)),
  };
  return flag ? [parts] : [];
}

/** The package's exports: its values, and its types. */
function entry() {
  const types = readBuilt(manifest.exports['.'].types);
  const names = matches(types, /export (?:type )?\{([^}]*)\}/g).flatMap((list) => list.split(','));
  const values = Object.entries(load(manifest.name)).map(([name, value]) => [name, typeof value]);
  return {
    contains: {
      package: manifest.name,
      values: Object.fromEntries(values),
      declared: names.map((name) => name.trim().split(' ').at(-1)),
    },
  };
}

/** How to read what a command printed, by the case's `output`. */
const OUTPUTS = {
  lines: ({ stdout }) => ({ equals: { lines: linesOf(stdout) } }),
  policy: ({ stdout }) => ({ equals: { policy: parse(stdout) } }),
  json: ({ stdout }) => ({ contains: { json: JSON.parse(stdout, withoutProse) } }),
  async token({ stdout }, cwd) {
    const { token, claims, ...rest } = JSON.parse(stdout);
    const keys = createLocalJWKSet(JSON.parse(readFileSync(join(cwd, 'keys/jwks.json'), 'utf8')));
    const { payload, protectedHeader } = await jwtVerify(token, keys);
    expect(payload).toEqual(claims);
    const { iat, exp, ...fixed } = claims;
    return { contains: { ...rest, claims: fixed, seconds: exp - iat, header: protectedHeader } };
  },
};

/** Sentences may be reworded. Names, numbers and keys may not. */
function withoutProse(_, value) {
  return typeof value === 'string' && value.includes(' ') ? '(text)' : value;
}

async function command({ args, env, stdinToken, output }, world) {
  const { child, exited } = spawnNode([COMMAND, ...args], { cwd: world.cwd, env });
  child.stdin.end(stdinToken && (await tokenOf(stdinToken, world)));
  const result = await exited;
  expect(result.stdout, result.stderr).not.toBe('');
  const { equals, contains } = await OUTPUTS[output](result, world.cwd);
  const variables = matches(result.stderr, /"(SCRIM_[A-Z_]+)"/g);
  return {
    equals: { exitCode: result.exitCode, ...equals },
    contains: { ...contains, suggestedVariables: variables.length > 0 ? variables : undefined },
  };
}

/**
 * Runs `scrim serve` through its requests, a reload and a stop. `awaitLogs` names lines that may
 * come at any time. `spoil` names a file to make unreadable to scrim after the reload.
 */
async function serve({ args = [], env, requests, awaitLogs = [], spoil }, world) {
  const { child, output, exited } = spawnNode([COMMAND, 'serve', ...args], { cwd: world.cwd, env });
  const logs = () => matches(output.stdout, /(.+)\n/g).map((line) => JSON.parse(line));
  async function logged(message) {
    const find = () => logs().find(({ msg }) => msg === message);
    await expect.poll(() => find() !== undefined || child.exitCode !== null).toBe(true);
    expect(find(), output.stderr).toBeDefined();
    return find();
  }
  await logged('ready');
  const { url, adminUrl } = await logged('listening');
  const responses = await sendAll({ fetch, url: `${url}/graphql`, adminUrl }, requests, world);
  world.upstream.respond = undefined;
  child.kill('SIGHUP');
  for (const message of ['reloaded', ...awaitLogs]) {
    await logged(message);
  }
  if (spoil) {
    writeFileSync(join(world.cwd, spoil), '{');
    await logged('reload failed');
  }
  const metrics = adminUrl && metricsOf(await (await fetch(`${adminUrl}/metrics`)).text());
  child.kill('SIGTERM');
  const { exitCode } = await exited;
  return {
    equals: { exitCode, ...responses },
    contains: { metrics, logs: distinct(logs().map(logKeysOf)) },
  };
}

/** Each of scrim's own metrics, with its type and its sets of labels. */
function metricsOf(text) {
  const metrics = [...text.matchAll(/^# TYPE (scrim_\w+) (\w+)$/gm)].map(([, name, type]) => {
    const sets = matches(text, new RegExp(`^${name}\\{(.*)\\} `, 'gm'));
    const labelsOf = (set) => [...set.matchAll(/(\w+)="([^"]*)"/g)].map((pair) => pair.slice(1));
    const labels = distinct(sets.map((set) => Object.fromEntries(labelsOf(set))));
    return [name, { type, labels }];
  });
  return Object.fromEntries(metrics);
}

/** The keys whose values are a closed set, on which an alert may match. */
const LOG_VALUES = ['msg', 'level', 'code', 'outcome', 'kind', 'trigger', 'result', 'would'];

function logKeysOf(line) {
  const typeOf = (value) => (Array.isArray(value) ? 'list' : typeof value);
  const keys = Object.entries(line)
    .filter(([, value]) => value !== undefined)
    .map(([key, value]) => [key, LOG_VALUES.includes(key) ? value : `(${typeOf(value)})`]);
  return Object.fromEntries(keys);
}

/** A request names its own address. `throw` stands for a fault in the code around scrim. */
function peerAddress(request) {
  const address = request.headers.get('x-peer') ?? undefined;
  if (address === 'throw') {
    throw new Error('The address cannot be read.');
  }
  return address;
}

/** Calls `createScrim`, and `createView` for each of `views`. The case names the files to read. */
async function library({ schema, policy, files = [], options, views = [], requests }, world) {
  const { createScrim, createView } = load(manifest.name);
  const read = (name) => readFileSync(join(world.cwd, name), 'utf8');
  const texts = { schema: schema && read(schema), policy: read(policy) };
  const logs = [];
  const logAt = (level) => (fields, msg) => logs.push({ level, msg, ...fields });
  let fetches = 0;
  const scrim = createScrim({
    ...options,
    ...texts,
    files: Object.fromEntries(files.map((name) => [name, read(name)])),
    log: { info: logAt('info'), warn: logAt('warn'), error: logAt('error') },
    peerAddress,
    fetch(url, init) {
      fetches += 1;
      return fetch(url, init);
    },
  });
  const target = { fetch: scrim.fetch, url: 'http://localhost/any/path' };
  const responses = await sendAll(target, requests, world);
  const printed = views.map((roles) => {
    const view = createView({ ...texts, roles });
    return [`createView for ${roles}`, view ? linesOf(load('graphql').printSchema(view)) : null];
  });
  return {
    equals: { usesGivenFetch: fetches > 0, ...responses, ...Object.fromEntries(printed) },
    contains: { logs: distinct(logs.map(logKeysOf)) },
  };
}
