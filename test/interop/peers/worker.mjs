/** Runs under workerd, whose fetch and WebSocket are unlike Node's. A request's query string gives the config. */
import { createScrim } from '../../../src/index.ts';

export default {
  fetch: (request) =>
    createScrim(JSON.parse(new URL(request.url).searchParams.get('config'))).fetch(request),
};
