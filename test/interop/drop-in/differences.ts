/**
 * Every way in which a response through scrim may differ from the backend's own. docs/backends.md
 * has the same list. Each entry takes a response, and gives what must still be equal.
 */
export const DIFFERENCES = {
  Locations: (response) => ({ ...response, body: withoutLocations(response.body) }),

  Caching: (response) => withoutHeader(response, 'cache-control'),

  'Media type': (response) => {
    const type = response.headers['content-type'].replace('graphql-response+', '');
    return { ...response, headers: { ...response.headers, 'content-type': type } };
  },

  'Invalid requests': ({ body }) => ({
    hasErrors: body.errors.length > 0,
    data: body.data ?? null,
  }),

  'Other responses': ({ status, headers }) => ({
    status,
    challenge: headers['www-authenticate'],
  }),
};

/** These hold for each request that does not name its own. */
export const USUAL_DIFFERENCES = ['Locations', 'Caching'];

/** A batch and a subscription have a list of results. */
function withoutLocations(body) {
  if (Array.isArray(body)) {
    return body.map(withoutLocations);
  }
  if (!body?.errors) {
    return body;
  }
  return { ...body, errors: body.errors.map(({ locations: _, ...error }) => error) };
}

function withoutHeader(response, name) {
  const { [name]: _, ...headers } = response.headers;
  return { ...response, headers };
}
