serve-config:
  kind: serve
  upstream: { tls: true }
  args: [--config, every-key.config.yaml]
  env:
    SCHEMA_AUTHORIZATION: Bearer schema
    USERS_TOKEN: users
    CLIENT_SECRET: secret
    JOBS_SECRET: a-secret-of-at-least-32-characters
  awaitLogs: [redis is down]
  spoil: shop.yaml
  requests:
    - { name: health, path: /healthz }
    - { name: readiness, path: /readyz, text: true }
    - { name: GraphiQL, path: /graphiql }
    - { name: no public metrics, path: /metrics }
    - { name: no public explorer, path: /explorer }
    - { name: admin health, admin: true, path: /healthz }
    - { name: admin readiness, admin: true, path: /readyz, text: true }
    - { name: metrics, admin: true, path: /metrics }
    - { name: the explorer, admin: true, path: /explorer }

    - name: each source of roles
      query: "{ orders { id status } }"
      as: [customer, looked-up, prefixed, mapped, keycloak, job, opaque]
      upstreamHeaders: [x-roles, x-user-id, x-shop]
    - { name: a token header, query: "{ orders { id } }", as: customer, headers: { x-auth-token: "{{token}}" } }
    - name: a cookie
      query: "{ orders { id } }"
      as: customer
      headers: { cookie: "session={{token}}", origin: "https://app.example" }
      responseHeaders: [access-control-allow-origin, access-control-allow-credentials]
    - name: a cookie from another site
      query: "{ orders { id } }"
      as: customer
      headers: { cookie: "session={{token}}", origin: "https://other.example" }
      responseHeaders: [access-control-allow-origin]
    - name: a gateway
      query: "{ orders { id } report }"
      headers: { x-gateway-user: g1, x-gateway-roles: customer, x-gateway-scopes: reports, x-gateway-tenant: t1 }
      upstreamHeaders: [x-roles, x-user-id, x-tenant]
    - name: chosen headers
      query: "{ products { id } }"
      headers: { x-locale: nl, accept-language: nl, x-user-id: forged }
      upstreamHeaders: [x-locale, accept-language, x-user-id]
      responseHeaders: [x-served-by, set-cookie]
    - name: a preflight
      path: /graphql
      method: OPTIONS
      headers: { origin: "https://app.example", access-control-request-method: POST }
      responseHeaders: [access-control-allow-origin]

    - { name: GET, over: get, query: "{ products { id } }" }
    - { name: an event stream, over: sse, query: "subscription { orderChanged { id status } }", as: customer }
    - { name: a socket, over: ws, query: "subscription { orderChanged { id status } }", as: [customer, support, forger] }
    - { name: a refusal on a socket, over: ws, query: "{ report }" }
    - { name: a batch, body: [{ query: "{ products { id } }" }, { query: "{ report }" }] }
    - { name: a long batch, body: [{ query: "{ __typename }" }, { query: "{ __typename }" }, { query: "{ __typename }" }] }
    - name: an upload
      over: upload
      query: "mutation ($file: Upload) { attach(file: $file) }"
      variables: { file: null }
      file: hello
      headers: { graphql-require-preflight: "1" }
      as: customer
    - { name: an unknown hash, body: { extensions: { persistedQuery: { version: 1, sha256Hash: 1f476960cf22c05ecced6e3c0fe144b39f81c5feb019ec6b17074fb143f71aec } } } }
    - { name: a hash with its text, body: { query: "{ products { id } }", extensions: { persistedQuery: { version: 1, sha256Hash: 1f476960cf22c05ecced6e3c0fe144b39f81c5feb019ec6b17074fb143f71aec } } } }
    - { name: a known hash, body: { extensions: { persistedQuery: { version: 1, sha256Hash: 1f476960cf22c05ecced6e3c0fe144b39f81c5feb019ec6b17074fb143f71aec } } } }
    - { name: an Apollo manifest, body: { extensions: { persistedQuery: { version: 1, sha256Hash: names } } } }
    - { name: a Relay manifest, body: { doc_id: ids } }
    - { name: an operation by name, body: { query: "query A { __typename } query B { products { id } }", operationName: B } }

    - { name: no document, body: {} }
    - { name: another method, method: PUT, query: "{ __typename }" }
    - { name: a mutation by GET, over: get, query: "mutation { attach }", as: customer }
    - { name: another Accept, query: "{ __typename }", headers: { accept: text/csv } }
    - { name: another media type, query: "{ __typename }", headers: { content-type: text/plain } }
    - { name: bad syntax, query: "{" }
    - { name: a hidden field, query: "{ report }" }
    - { name: a hidden field as plain JSON, query: "{ report }", headers: { accept: application/json }, responseHeaders: [content-type] }
    - { name: a bad variable, query: "query ($n: Int) { products(first: $n) { id } }", variables: { n: many } }
    - { name: a limit, query: "{ products { a: id b: id c: id } }" }
    - { name: a guard, query: '{ customer(id: "c2") { id } }', as: customer }
    - { name: a bad token, query: "{ __typename }", as: forger, responseHeaders: [www-authenticate] }
    - { name: within the rate, query: "{ __typename }", as: app }
    - { name: past the rate, query: "{ __typename }", as: app }
    - { name: an issuer that is down, query: "{ __typename }", as: of-a-dead-issuer }
    - { name: an upstream that is down, query: "{ products { id } }", outage: reset }

serve-flags-and-variables:
  kind: serve
  args:
    - --upstream={{upstream}}
    - --policy=audit.yaml
    - --schema=shop.graphql
    - --issuer=scrim-dev
    - --jwks=keys/jwks.json
    - --host=127.0.0.1
    - --port=0
    - --no-graphiql
    - --workers=1
    - --admin-port=0
    - --admin-host=127.0.0.1
    - --log-level=info
  env:
    SCRIM_CONFIG: one-issuer.config.json
    SCRIM_POLICY: beaten-by-the-flag.yaml
    SCRIM_ACCESS_LOG: "yes"
    SCRIM_MASK_ERRORS: "1"
    SCRIM_PERSISTED_QUERIES: "off"
    SCRIM_AUDIENCE: scrim-dev,shop
    SCRIM_TRUSTED_PROXIES: 10.0.0.0/8,192.168.0.7
    SCRIM_CORS: "{origins: [https://app.example]}"
    SCRIM_CLAIM_HEADERS: '{"x-user-id": "sub"}'
    SCRIM_UPSTREAM_SUBSCRIPTIONS: "{protocol: graphql-sse}"
    SCRIM_REDIS: ""
    USERS_TOKEN: users
    CLIENT_SECRET: secret
  requests:
    - { name: no GraphiQL, path: /graphiql }
    - name: what the policy allows
      query: "query Mine { orders { id status } }"
      as: [grouped, looked-up, opaque]
      headers: { origin: "https://app.example" }
      upstreamHeaders: [x-user-id]
      responseHeaders: [access-control-allow-origin]
    - { name: what the policy hides, query: '{ customer(id: "c1") { email } report }', as: [visitor, forger] }
    - { name: a masked error, query: "{ products { stock } }" }
    - { name: an event stream, over: sse, query: "subscription { orderChanged { id } }", as: grouped }
    - { name: a hash, body: { extensions: { persistedQuery: { version: 1, sha256Hash: 1f476960cf22c05ecced6e3c0fe144b39f81c5feb019ec6b17074fb143f71aec } } } }
