/** Properties 3 and 5 in front of backends that fail. */
import fc from 'fast-check';
import { parse } from 'graphql';
import { expect, test } from 'vitest';
import { ALLOW_ALL } from '../support/policies.ts';
import { runs, tally } from './dice.ts';
import { DIALECTS } from './failing-dialects.ts';
import { faultsInDocument, valuesOf } from './failing-faults.ts';
import { backendOf, responseOf, schemaOf } from './failing-upstream.ts';
import { failingWorlds, LIKE_MISFITS, PRESET_VALUES, wordsIn } from './failing-worlds.ts';
import { scrimBefore } from './upstream.ts';
import { about } from './worlds.ts';

const REJECTED = {
  message: 'The upstream rejected the request.',
  extensions: { code: 'UPSTREAM_FAILED' },
};
const EACH_DIALECT = Object.fromEntries(Object.keys(DIALECTS).map((name) => [name, 0.005]));

/** Gives `ask(request)`. Its answer also has what the backend was `sent`, and `wrote` back. */
function scrimOf(sdl, policy, { server, config, caller }) {
  let current: unknown;
  async function fetch(_, { headers, body }) {
    current.sent = body;
    current.wrote = current.answer(JSON.parse(body), current.failure);
    return responseOf(current.wrote, headers.get('accept'));
  }
  const ask = scrimBefore(fetch, { sdl, policy, config });
  return async (request) => {
    current = { answer: backendOf(sdl, server, request.drift), failure: request.failure };
    return { ...(await ask(caller.claims, request)), ...current };
  };
}

/** The hidden names, private names and presets' values in `text` that the caller did not send. */
function secretsIn(text, { words }) {
  const isSecret = (word) => /\wX$|_scrim/.test(word) || PRESET_VALUES.includes(word);
  return wordsIn(text).filter((word) => isSecret(word) && !words.includes(word));
}

const isScalars = ({ kind }) => kind === 'scalar';

const isBare = ({ locations, path, extensions }) =>
  !locations && !path && [undefined, 'BAD_DAY'].includes(extensions?.code);
const named = ({ kind, name, value }) => `${kind} ${name ?? value}`;
const namesOf = (faults) => String([...new Set(faults.map(named))].sort());

/** How many of the caller's values of the type Day the upstream got in the same argument. */
function daysIn(sent, variable) {
  const [argument] = variable.match(/^_scrim\d*_n?\d+/);
  const values = Object.entries(JSON.parse(sent).variables).filter(([name]) =>
    name.startsWith(argument),
  );
  return JSON.stringify(values).match(/"(?:bad|today|any)/g).length;
}

/**
 * Which exception to property 3 explains a difference, if any. Each needs a preset, whose argument
 * travels as one variable with its values filled in. `exceptions.test.ts` shows them.
 */
function exceptionFor({ sent, wrote }, twin, request, { caller, server }) {
  if (!/\$_scrim\d*_\d/.test(sent)) {
    return undefined;
  }
  if (request.failure) {
    const isQuoted = request.failure.quotesAll && wrote.text !== twin.wrote.text;
    return isQuoted ? 'quotesPreset' : undefined;
  }
  const document = parse(request.query);
  const schema = schemaOf(caller.viewSdl, request.drift);
  const inUse = faultsInDocument(schema, document, valuesOf(document, request.variables));
  const isInUse = (fault) => inUse.map(named).includes(named(fault));
  const [ours, twins] = [wrote.faults, twin.wrote.faults];
  const isOther = namesOf(ours) !== namesOf(twins);
  const given = JSON.parse(twin.sent).variables ?? {};
  const isOverridden = ({ defaultOf }) => defaultOf && Object.hasOwn(given, defaultOf);
  if (twins.some(isOverridden) || (isOther && !twins.every(isInUse))) {
    return 'sparesUnusedValue';
  }
  if (isOther && ours.some((fault) => !isScalars(fault) && !isInUse(fault))) {
    return 'driftsInPreset';
  }
  const isOtherChoice = isOther || DIALECTS[server.dialect].stopsAtFirst;
  if (inUse.length > 1 && ours.length > 0 && twins.length > 0 && isOtherChoice) {
    return 'reportsOtherFault';
  }
  const hasMoved = ours.some(({ variable }) => variable?.includes('_scrim'));
  const isRecounted = ours.length !== twins.length;
  if ((hasMoved || isRecounted) && JSON.parse(twin.wrote.text).errors?.some(isBare)) {
    return 'movesBareLiteral';
  }
  if (server.dialect !== 'graphql-java' || !hasMoved) {
    return undefined;
  }
  if (twins.some(({ defaultOf }) => defaultOf)) {
    return 'movesDefault';
  }
  return daysIn(sent, ours[0].variable) > 1 ? 'namesNoVariable' : undefined;
}

const messageOf = ({ message }) => message;
const withoutSuggestions = (text) => text.replace(/ ?\(?Did you mean ["'].*/s, '');

/** The twin allows everything, so it must give what its backend gives to the request itself. */
function compareWithBackend({ seen, body, answer }, request) {
  const direct = answer(request, request.failure);
  const texts = [...direct.echoes, ...(JSON.parse(direct.text).errors ?? []).map(messageOf)];
  if (texts.some((text) => LIKE_MISFITS.some((misfit) => text.startsWith(misfit)))) {
    return false;
  }
  const expected = JSON.parse(direct.text, (key, value) => {
    const kept = typeof value === 'string' ? withoutSuggestions(value) : value;
    return key === 'locations' ? undefined : kept;
  });
  expect(body).toEqual(expected);
  if (!request.query.startsWith('subscription')) {
    expect(seen.status).toBe(direct.status);
    expect(new Map(seen.headers).get('retry-after')).toBe(direct.headers?.['retry-after']);
  }
  return direct.echoes.length > 0;
}

/** Gives what the case covered. */
function compare(asked, twin, request, world) {
  const { seen, wrote } = asked;
  expect(secretsIn(JSON.stringify(seen.headers) + seen.text, request)).toEqual([]);
  if (!wrote || !twin.wrote) {
    expect(seen).toEqual(twin.seen);
    return {};
  }
  const drifts = wrote.faults.filter((fault) => !isScalars(fault));
  if (drifts.length > 0) {
    expect(asked.body).toEqual({ errors: [REJECTED] });
  }
  const isSame = seen.text === twin.seen.text;
  const exception = !isSame && exceptionFor(asked, twin, request, world);
  if (exception) {
    return { [exception]: true };
  }
  expect(seen).toEqual(twin.seen);

  const { failure } = request;
  const { faults, echoes } = wrote;
  const isOwn = echoes.length > 0;
  const hasPreset = PRESET_VALUES.some((value) => secretsIn(asked.sent, request).includes(value));
  const echoed = (pattern) => hasPreset && echoes.some((echo) => pattern.test(echo));
  return {
    ...Object.fromEntries(faults.map(({ kind }) => [kind, true])),
    [world.server.dialect]: faults.length > 0,
    holdsSecret: secretsIn(wrote.text, request).length > 0,
    inLiteral: faults.some(({ variable }) => !variable),
    inVariable: faults.some(({ variable }) => variable),
    besidePreset: hasPreset && faults.some(({ variable }) => variable?.includes('_scrim')),
    hasReason: /(?:Not a|A) day/.test(seen.text),
    ...(isOwn && { [failure.shape]: true }),
    hasStatus: isOwn && seen.status !== 200,
    hasDelay: seen.headers.some(([name]) => name === 'retry-after'),
    echoesHidden: echoed(/^\w+X$/),
    echoesPreset: echoed(/^\w+7$/),
    echoesPrivate: echoed(/^\S*_scrim/),
    echoesMisfit: echoes.some((echo) => LIKE_MISFITS.includes(echo)),
    equalsBackend: failure && !world.config.maskErrors && compareWithBackend(twin, request),
  };
}

async function compareWithTwins(trouble, requests) {
  const seen = tally();
  const property = fc.asyncProperty(failingWorlds(trouble, requests), async (worlds) => {
    for (const world of worlds) {
      const ask = scrimOf(world.sdl, world.policy, world);
      const askTwin = scrimOf(world.caller.viewSdl, ALLOW_ALL, world);
      for (const request of world.requests) {
        const [asked, twin] = [await ask(request), await askTwin(request)];
        const query = `${request.query}\n${world.server.dialect} wrote: ${asked.wrote?.text}`;
        await about(world.caller, { ...request, query }, () =>
          seen.count(compare(asked, twin, request, world)),
        );
      }
    }
  });
  await fc.assert(property, runs(1));
  return seen;
}

test("3. in front of a schema that has drifted, the response equals the twin's", async () => {
  const seen = await compareWithTwins('drift', 14);
  seen.expectShares(EACH_DIALECT);
  seen.expectShares({ field: 0.04, argument: 0.04, input: 0.01, enum: 0.001 });
  seen.expectShares({ missingArgument: 0.01, missingInput: 0.005 });
  seen.expectShares({ holdsSecret: 0.15, besidePreset: 0.02 });
});

test('3. so it does when a custom scalar refuses a value', async () => {
  const seen = await compareWithTwins('scalar', 14);
  seen.expectShares(EACH_DIALECT);
  seen.expectShares({ inLiteral: 0.1, inVariable: 0.04, besidePreset: 0.02, hasReason: 0.15 });
});

test("3, 5. so it does with the backend's own errors, which pass where everything is allowed", async () => {
  const seen = await compareWithTwins('own', 20);
  seen.expectShares({
    besideData: 0.08,
    withoutData: 0.08,
    pathless: 0.08,
    pathlessWithNull: 0.08,
  });
  seen.expectShares({ hasStatus: 0.15, hasDelay: 0.05, quotesPreset: 0.005, equalsBackend: 0.3 });
  seen.expectShares({ echoesHidden: 0.01, echoesPreset: 0.03, echoesPrivate: 0.03 });
  seen.expectShares({ echoesMisfit: 0.03 });
});
