import { dirname } from 'node:path';
import { z } from 'zod';
import { isJsonObject, type JsonObject } from '../../text/json.ts';
import { InputError, type Place, type Problem } from '../../text/problem.ts';
import { checkShape } from '../../text/shape.ts';
import { didYouMean } from '../../text/suggest.ts';
import { type Path, readYaml } from '../../text/yaml.ts';
import { type Config, configFormat } from './config.ts';
import { readTextFile } from './files.ts';
import { type Form, fitFileValue, fitText } from './values.ts';

export type ConfigKey = keyof Config;

/**
 * Only `serve` needs both an upstream and a policy, so each command asks for its own with
 * `required`.
 */
const givenFormat = configFormat.partial({ upstream: true, policy: true });
export type GivenConfig = z.output<typeof givenFormat>;

const KEYS = Object.keys(configFormat.shape) as ConfigKey[];

interface Source {
  readonly values: JsonObject;
  placeOf(path: Path): Place;
}

const flagOf = (key: string): string => `--${key.replace(/[A-Z]/g, '-$&').toLowerCase()}`;

export const variableOf = (key: string): string =>
  `SCRIM_${key.replace(/[A-Z]/g, '_$&').toUpperCase()}`;

/**
 * Each key has the value of its flag, or else of its variable, or else the file's. `flags.config`
 * names the file.
 */
export function readConfig(flags: Readonly<JsonObject>, env: NodeJS.ProcessEnv): GivenConfig {
  const form = z.toJSONSchema(givenFormat, { io: 'input', unrepresentable: 'any' }) as Form;
  const file = typeof flags.config === 'string' ? flags.config : env.SCRIM_CONFIG || undefined;
  const sources = [
    ...(file === undefined ? [] : [fileSource(file, form)]),
    textSource(form, variableOf, (key) => variable(env, variableOf(key))),
    textSource(form, flagOf, (key) => flags[key]),
  ];
  const merged: JsonObject = Object.assign({}, ...sources.map(({ values }) => values));
  return checkShape(givenFormat, merged, (path) =>
    sources.findLast(({ values }) => Object.hasOwn(values, String(path[0])))?.placeOf(path),
  );
}

export function required(config: GivenConfig, key: 'upstream' | 'policy'): string {
  const value = config[key];
  if (value !== undefined) {
    return value;
  }
  const mend = `Pass ${flagOf(key)}, set ${variableOf(key)}, or put "${key}" in the file that --config names.`;
  throw new InputError({ cause: `No ${key} is given.`, mend });
}

/**
 * Only near misses are reported: a `SCRIM_` name may also hold a secret that the config refers to.
 */
export function misspeltVariables(env: NodeJS.ProcessEnv): Problem[] {
  const known = new Set([...KEYS, 'config', 'roles', 'anonymous'].map(variableOf));
  const stems = [...known].map((name) => name.slice('SCRIM_'.length));
  return Object.keys(env)
    .filter((name) => name.startsWith('SCRIM_') && !known.has(name))
    .flatMap((name) => {
      const mend = didYouMean(name.slice('SCRIM_'.length), stems)?.replace('"', '"SCRIM_');
      return mend ? [{ place: { file: name }, cause: 'This variable sets nothing.', mend }] : [];
    });
}

/** For a Service named scrim, Kubernetes sets SCRIM_PORT to `tcp://10.0.0.1:4000` in every pod. */
function variable(env: NodeJS.ProcessEnv, name: string): string | undefined {
  const text = env[name]?.trim();
  return !text || (name.endsWith('_PORT') && text.startsWith('tcp://')) ? undefined : text;
}

function textSource(
  form: Form,
  nameOf: (key: string) => string,
  given: (key: string) => unknown,
): Source {
  const values: JsonObject = {};
  for (const key of KEYS) {
    const value = given(key);
    if (typeof value === 'string') {
      values[key] = fitText(nameOf(key), value, form.properties?.[key] ?? {});
    } else if (value !== undefined) {
      values[key] = value;
    }
  }
  return { values, placeOf: ([key]) => ({ file: nameOf(String(key)) }) };
}

function fileSource(path: string, form: Form): Source {
  const yaml = readYaml(readTextFile(path));
  const content = fitFileValue(yaml, form, dirname(path)) ?? {};
  if (!isJsonObject(content)) {
    const mend = 'Write one key a line, as in "port: 4000".';
    throw new InputError({
      place: yaml.placeOf([]),
      cause: 'A config file is a mapping of keys to values.',
      mend,
    });
  }
  if ('version' in content && 'roles' in content) {
    const mend = 'Pass it with --policy.';
    throw new InputError({
      place: yaml.placeOf(['roles']),
      cause: 'This is a policy, not a config file.',
      mend,
    });
  }
  const { $schema: _forEditors, ...values } = content;
  return { values, placeOf: yaml.placeOf };
}
