$schema: ./node_modules/graphql-scrim/schemas/config.json
upstream: "{{upstream}}"
upstreamTimeoutSeconds: 50
upstreamAnswerBytes: 100000
upstreamSubscriptions: { protocol: graphql-ws, url: "{{upstream}}" }
upstreamTls: { ca: tls.pem, cert: tls.pem, key: tls.key }
schemaHeaders:
  x-client: scrim
  authorization: { env: SCHEMA_AUTHORIZATION }
policy: shop.yaml
schema: [shop.graphql]
schemaPollSeconds: 0

host: 127.0.0.1
port: 0
graphiql: true
workers: 1
trustedProxies: [127.0.0.1, 10.0.0.0/8]
redis: "{{redis}}"
maxConcurrentOperations: 100
clientTimeoutSeconds: 50
idleTimeoutSeconds: 70
shutdownDelaySeconds: 0
shutdownTimeoutSeconds: 10
logLevel: info
accessLog: true
adminPort: 0
adminHost: 127.0.0.1
otlpEndpoint: "{{services}}"

issuers:
  - issuer: scrim-dev
    audience: [scrim-dev, shop]
    jwks: keys/jwks.json
    algorithm: ES256
    tokenType: at+jwt
    rolesClaim:
      - roles
      - { path: [vendor.example/claims, authorities], separator: ",", prefix: ROLE_ }
      - { path: groups, map: { g1: [support, mfa], g2: admin } }
    rolesLookup:
      url: "{{services}}/users/{sub}/roles"
      tokenEnv: USERS_TOKEN
      rolesClaim: { path: data.groups, separator: " ", prefix: APP_, map: { buyers: customer } }
      cacheSeconds: 5
  - issuer: "{{services}}/realms/shop"
    provider: keycloak
    audience: shop
    jwks: {"keys":[{"kty":"EC","crv":"P-256","x":"nBkTBWSc15BoOgN6cSciag9egH3KKbG0wC0uQyOfHy8","y":"aKuIFLrwxmrgCiqpmGZ4QCoR0hbICRJW5Pls68Ptr_4","kid":"azkza2eLZWkrgRb9MHkEtybH5tiKwnK50g_VTOzatUE","alg":"ES256","use":"sig"}]}
  - { issuer: jobs, audience: false, secretEnv: JOBS_SECRET }
  - { issuer: down, audience: shop, jwks: "{{services}}/down" }
  - issuer: "{{services}}/opaque"
    audience: shop
    allowHttp: true
    tokenIntrospection:
      url: "{{services}}/introspect"
      clientId: scrim
      clientSecretEnv: CLIENT_SECRET
      cacheSeconds: 5
keyRefreshSeconds: 200
keyGraceSeconds: 100
tokenHeader: x-auth-token
tokenCookie: { name: session, allowedOrigins: ["https://app.example"] }
trustedHeaders:
  from: [127.0.0.1/32]
  subject: x-gateway-user
  roles: x-gateway-roles
  scopes: x-gateway-scopes
  claims: { tenant: x-gateway-tenant }
claimHeaders: { x-user-id: sub, x-shop: org.shop, x-tenant: [tenant] }
rolesHeader: x-roles

requestHeaders: [authorization, x-locale]
responseHeaders: [x-served-by]
maskErrors: false
cors: { origins: ["https://app.example"], credentials: true }
streams:
  webSocket: true
  sse: true
  maxConnections: 10
  maxSubscriptions: 5
  maxMessageBytes: 10000
  keepAliveSeconds: 20
batches: { maxEntries: 2 }
uploads: { maxFiles: 1, maxFileBytes: 10 }
persistedQueries: true
trustedDocuments: [apollo-manifest.json, relay-manifest.json]
