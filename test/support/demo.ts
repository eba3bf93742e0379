import { onTestFinished } from 'vitest';
import { startDemo } from '../../src/demo/demo.ts';
import { send } from './proxy.ts';

export const WELCOME_END = 'Stop it with Ctrl-C.';

const bearer = (token) => token && { authorization: `Bearer ${token}` };

const sender = (url, callers) => (name, query) =>
  send(url, {
    query,
    claims: null,
    headers: bearer(callers.find((caller) => caller.name === name).token),
  });

/** Runs the demo in this process until the test ends. `as(role, query)` sends a request. */
export async function openDemo() {
  const warnings = [];
  const demo = await startDemo(
    { host: '127.0.0.1', port: 0, path: '/graphql' },
    { warn: (problem) => warnings.push(problem) },
  );
  onTestFinished(() => demo.close());
  await demo.ready;
  return { ...demo, warnings, as: sender(`${demo.url}/graphql`, demo.callers) };
}

/** Reads what `scrim demo` printed, as a user would. */
export function readWelcome(text) {
  const callers = [...text.matchAll(/^# (\w+)\n(curl .*)$/gm)].map(([, name, curl]) => ({
    name,
    curl,
    token: /Bearer ([^']+)/.exec(curl)?.[1],
    query: JSON.parse(/-d '([^']+)'/.exec(curl)[1]).query,
  }));
  const [url, graphiql] = ['Endpoint', 'GraphiQL'].map(
    (label) => new RegExp(`${label} +(\\S+)`).exec(text)[1],
  );
  return { url, graphiql, callers, as: sender(url, callers) };
}

export const QUERY_FIELDS = '{ __schema { queryType { fields { name } } } }';

export const fieldNames = ({ data }) => data.__schema.queryType.fields.map(({ name }) => name);
