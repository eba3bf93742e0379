flags:
  kind: help
  commands: ["", demo, serve, schema, init, check, explain, diff, test, learn, token]

# Each variable is misspelt by one character, so that scrim names the real one in a warning.
schema-and-variables:
  kind: command
  args: [schema, --policy, shop.yaml, --schema, shop.graphql]
  output: lines
  env:
    SCRIM_ROLES: customer,scope:reports
    SCRIM_UPSTREAM_: x
    SCRIM_UPSTREAM_TIMEOUT_SECONDS_: x
    SCRIM_UPSTREAM_ANSWER_BYTES_: x
    SCRIM_UPSTREAM_SUBSCRIPTIONS_: x
    SCRIM_UPSTREAM_TLS_: x
    SCRIM_SCHEMA_HEADERS_: x
    SCRIM_POLICY_: x
    SCRIM_SCHEMA_: x
    SCRIM_SCHEMA_POLL_SECONDS_: x
    SCRIM_HOST_: x
    SCRIM_PORT_: x
    SCRIM_GRAPHIQL_: x
    SCRIM_WORKERS_: x
    SCRIM_TRUSTED_PROXIES_: x
    SCRIM_REDIS_: x
    SCRIM_MAX_CONCURRENT_OPERATIONS_: x
    SCRIM_CLIENT_TIMEOUT_SECONDS_: x
    SCRIM_IDLE_TIMEOUT_SECONDS_: x
    SCRIM_SHUTDOWN_DELAY_SECONDS_: x
    SCRIM_SHUTDOWN_TIMEOUT_SECONDS_: x
    SCRIM_LOG_LEVEL_: x
    SCRIM_ACCESS_LOG_: x
    SCRIM_ADMIN_PORT_: x
    SCRIM_ADMIN_HOST_: x
    SCRIM_OTLP_ENDPOINT_: x
    SCRIM_ISSUER_: x
    SCRIM_AUDIENCE_: x
    SCRIM_PROVIDER_: x
    SCRIM_JWKS_: x
    SCRIM_SECRET_ENV_: x
    SCRIM_ALGORITHM_: x
    SCRIM_TOKEN_TYPE_: x
    SCRIM_TOKEN_INTROSPECTION_: x
    SCRIM_ROLES_CLAIM_: x
    SCRIM_ROLES_LOOKUP_: x
    SCRIM_ALLOW_HTTP_: x
    SCRIM_ISSUERS_: x
    SCRIM_KEY_REFRESH_SECONDS_: x
    SCRIM_KEY_GRACE_SECONDS_: x
    SCRIM_TOKEN_HEADER_: x
    SCRIM_TOKEN_COOKIE_: x
    SCRIM_TRUSTED_HEADERS_: x
    SCRIM_CLAIM_HEADERS_: x
    SCRIM_ROLES_HEADER_: x
    SCRIM_REQUEST_HEADERS_: x
    SCRIM_RESPONSE_HEADERS_: x
    SCRIM_MASK_ERRORS_: x
    SCRIM_CORS_: x
    SCRIM_STREAMS_: x
    SCRIM_BATCHES_: x
    SCRIM_UPLOADS_: x
    SCRIM_PERSISTED_QUERIES_: x
    SCRIM_TRUSTED_DOCUMENTS_: x
    SCRIM_CONFIG_: x
    SCRIM_ROLES_: x
    SCRIM_ANONYMOUS_: x

init:
  kind: command
  args: [init, --schema, directives.graphql, --format, json]
  output: json

check:
  kind: command
  args: [check, --config, secret.config.yaml, --policy, shop.yaml, --strict, --ignore, role-typo, --operations, operations, --roles, customer, --format, json]
  output: json

explain:
  kind: command
  args: [explain, Product.margin, --operation, operations, --variables, variables.json, --policy, shop.yaml, --schema, shop.graphql, --token, "-", --issuer, scrim-dev, --audience, scrim-dev, --jwks, keys/jwks.json, --roles-claim, roles, --format, json]
  stdinToken: customer
  output: json

diff:
  kind: command
  args: [diff, --policy, audit.yaml, --upstream, "{{upstream}}", --base-policy, earlier.yaml, --base-schema, shop.graphql, --format, json]
  output: json

test:
  kind: command
  args: [test, shop.test.yaml, failing.test.yaml, --policy, shop.yaml, --schema, shop.graphql, --format, json]
  output: json

learn:
  kind: command
  args: [learn, --schema, shop.graphql, --policy, audit.yaml, --log, audit.log, --operations, app=relay-manifest.json, --roles, "customer,support", --format, json]
  output: policy

token:
  kind: command
  args: [token, --keys, keys, --roles, "customer,scope:reports", --claims, '{"sub": "c1"}', --seconds, "600", --issuer, shop-issuer, --audience, shop, --roles-claim, access.roles, --format, json]
  output: token
