/** graphql 17 behind the least HTTP that it needs. */
import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { buildSchema, experimentalExecuteIncrementally, parse, validate } from 'graphql17';
import { announce } from './notes.mjs';
import { directives, rootValue, typeDefs } from './shelf.mjs';

const schema = buildSchema(directives + typeDefs);
const part = (result) =>
  `\r\ncontent-type: application/json\r\n\r\n${JSON.stringify(result)}\r\n--b`;

async function respond(request, response) {
  const { query, variables: variableValues } = await json(request);
  const document = parse(query);
  const errors = validate(schema, document);
  const args = { schema, document, rootValue, variableValues };
  const result = errors.length > 0 ? { errors } : await experimentalExecuteIncrementally(args);
  if (!result.initialResult) {
    return response.setHeader('content-type', 'application/json').end(JSON.stringify(result));
  }
  response.setHeader('content-type', 'multipart/mixed; boundary=b');
  response.write(`--b${part(result.initialResult)}`);
  for await (const next of result.subsequentResults) {
    response.write(part(next));
  }
  response.end('--');
}

await announce(createServer(respond));
