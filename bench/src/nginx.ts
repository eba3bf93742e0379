import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, rmSync } from 'node:fs';
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { type ExecutionResult, type GraphQLSchema, graphql } from 'graphql';
import { file, LOAD_CORE, PROXY_CORE, type Service, scratch, serve } from './processes.ts';

/** Turns a result into the text of a response. */
export type Writer = (result: ExecutionResult) => string;

interface Recording {
  readonly write?: Writer;
  /** Records only a request with this token, and not one that is left over from an earlier load. */
  readonly token?: string;
}

export interface CannedUpstream extends Service {
  /** Has graphql-js execute the next request. Every later one gets that response, from a file. */
  record(schema: GraphQLSchema, rootValue: object, recording?: Recording): void;
  hasRecorded(): boolean;
}

function nginx(core: string, http: (listen: string) => string): Promise<Service> {
  return serve(core, (port) => {
    const temporary = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map(
      (kind) => `${kind}_temp_path ${scratch}/${kind};`,
    );
    const config = `daemon off; master_process off; pid ${scratch}/${port}.pid; events { worker_connections 4096; }
      http { access_log off; keepalive_requests 100000000; ${temporary.join(' ')} ${http(`listen 127.0.0.1:${port};`)} }`;
    return ['nginx', '-e', 'stderr', '-c', file(`${port}.conf`, config)];
  });
}

export async function startUpstream(): Promise<CannedUpstream> {
  let next: ({ schema: GraphQLSchema; rootValue: object } & Recording) | undefined;
  const recorder = createServer(async (request, response) => {
    const { query, variables } = (await json(request)) as {
      query: string;
      variables?: Record<string, unknown>;
    };
    assert.ok(next, 'The upstream was asked before it had a schema.');
    const { schema, rootValue, write = JSON.stringify, token } = next;
    const text = write(
      await graphql({ schema, rootValue, source: query, variableValues: variables }),
    );
    if (token === undefined || request.headers.authorization === `Bearer ${token}`) {
      file('response', text);
    }
    response.setHeader('content-type', 'application/json').end(text);
  });
  await once(recorder.listen(0, '127.0.0.1').unref(), 'listening');
  const service = await nginx(
    LOAD_CORE,
    (
      listen,
    ) => `server { ${listen} root ${scratch}; default_type application/json; sendfile on; tcp_nopush on; etag off;
      location = /graphql { try_files /response @record; error_page 405 =200 /response; }
      location @record { proxy_pass http://127.0.0.1:${(recorder.address() as AddressInfo).port}; } }`,
  );
  return {
    ...service,
    hasRecorded: () => existsSync(join(scratch, 'response')),
    record(schema, rootValue, recording) {
      next = { schema, rootValue, ...recording };
      rmSync(join(scratch, 'response'), { force: true });
    },
  };
}

export function startNginxProxy(upstream: string): Promise<Service> {
  return nginx(
    PROXY_CORE,
    (
      listen,
    ) => `upstream backend { server ${new URL(upstream).host}; keepalive 64; keepalive_requests 100000000; }
      server { ${listen} location / { proxy_pass http://backend; proxy_http_version 1.1; proxy_set_header Connection ""; proxy_buffers 16 16k; } }`,
  );
}
