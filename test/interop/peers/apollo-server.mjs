import { createServer } from 'node:http';
import { json } from 'node:stream/consumers';
import { ApolloServer, HeaderMap } from '@apollo/server';
import {
  ApolloServerPluginLandingPageDisabled,
  ApolloServerPluginSchemaReportingDisabled,
  ApolloServerPluginUsageReportingDisabled,
} from '@apollo/server/plugin/disabled';
import processRequest from 'graphql-upload/processRequest.mjs';

/** Apollo Server on node:http, with its CSRF prevention on, graphql-upload in front, and no reporting. */
export async function apolloServer(options) {
  const apollo = new ApolloServer({
    ...options,
    introspection: true,
    includeStacktraceInErrorResponses: false,
    stopOnTerminationSignals: false,
    plugins: [
      ApolloServerPluginLandingPageDisabled(),
      ApolloServerPluginSchemaReportingDisabled(),
      ApolloServerPluginUsageReportingDisabled(),
    ],
  });
  await apollo.start();
  return createServer(async (req, res) => {
    const isUpload = req.headers['content-type']?.startsWith('multipart/form-data');
    const body = await (isUpload ? processRequest(req, res) : json(req));
    const answer = await apollo.executeHTTPGraphQLRequest({
      httpGraphQLRequest: {
        method: req.method,
        headers: new HeaderMap(Object.entries(req.headers)),
        search: '',
        body,
      },
      context: async () => ({ req }),
    });
    res.writeHead(answer.status ?? 200, Object.fromEntries(answer.headers)).end(answer.body.string);
  });
}
