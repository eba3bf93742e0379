/** A proxy that checks nothing: the limit on Node. */
import { createServer } from 'node:http';
import { Pool } from 'undici';

const { origin, pathname: path } = new URL(String(process.env.UPSTREAM));
const pool = new Pool(origin);

createServer((request, response) => {
  if (request.method !== 'POST') {
    return void response.end();
  }
  const sent: Buffer[] = [];
  request.on('data', (chunk) => sent.push(chunk));
  request.on('end', () => {
    const headers = {
      'content-type': 'application/json',
      authorization: request.headers.authorization,
    };
    const got: Buffer[] = [];
    pool.dispatch(
      { method: 'POST', path, headers, body: Buffer.concat(sent) },
      {
        onConnect() {},
        onHeaders: () => true,
        onData(chunk) {
          got.push(chunk);
          return true;
        },
        onComplete() {
          const body = Buffer.concat(got);
          response
            .writeHead(200, { 'content-type': 'application/json', 'content-length': body.length })
            .end(body);
        },
        onError: () => void response.writeHead(502).end(),
      },
    );
  });
}).listen(Number(process.env.PORT), '127.0.0.1');
