exports:
  kind: entry

policy-shop:
  kind: library
  schema: shop.graphql
  policy: shop.yaml
  files: [keys/jwks.json]
  options: { upstream: "{{upstream}}", issuer: scrim-dev, audience: scrim-dev, jwks: keys/jwks.json }
  views: [anonymous, [support, mfa]]
  requests:
    - { name: the view, view: true, as: [visitor, customer, support, support-with-mfa, admin, reporter] }
    - name: presets with paths
      query: '{ products(where: { name: { _eq: "Lamp" }, shop: { _eq: "other" }, deleted: true }) { id name price } }'
      as: [visitor, customer, customer-without-shop, admin]
    - { name: a preset argument and a hidden enum value, query: "{ orders { id status history } }", as: [visitor, customer, support] }
    - { name: giving a preset argument, query: '{ orders(customerId: "c2") { id } }', as: [customer, support] }
    - name: a preset input field
      query: "mutation ($input: OrderInput!) { placeOrder(input: $input) { id } }"
      variables: { input: { productId: p1 } }
      as: customer
    - name: a restricted input field
      query: "mutation ($input: OrderInput!) { placeOrder(input: $input) { id } }"
      variables: { input: { productId: p1, discount: 5 } }
      as: [customer, support]
    - { name: a restricted enum value, query: "{ orders(status: FRAUD_HOLD) { id } }", as: [customer, support] }
    - { name: a restricted argument, query: "{ products(drafts: true) { id } }", as: [customer, admin] }
    - { name: a tagged field, query: "{ products { margin } }", as: [support, admin] }
    - { name: a field for nobody, query: '{ customer(id: "c1") { passwordHash } }', as: admin }
    - { name: a near miss, query: "{ products { margn } }", as: [visitor, admin] }
    - { name: an exception, query: "{ auditLog { action } }", as: [support, admin] }
    - { name: a scope, query: "{ report }", as: [member, reporter] }
    - name: all of several roles
      query: 'mutation { refund(orderId: "o1") { id } }'
      as: [support, support-claiming-mfa, support-with-mfa, admin]
    - name: a guard
      query: '{ own: customer(id: "c1") { email } other: customer(id: "c2") { email } }'
      as: [customer, support]
    - name: hidden members and implementers
      query: '{ search(text: "a") { __typename ... on Node { id } } node(id: "e1") { id } }'
      as: [visitor, customer, admin]
    - { name: a field error, query: "{ products { id stock } }" }
    - name: the default headers
      query: "{ products { id } }"
      headers: { accept-language: nl, x-other: "1" }
      upstreamHeaders: [accept-language, x-other]
      responseHeaders: [set-cookie, x-served-by, cache-control, content-type]
    - { name: depth, query: "{ products { related { related { related { id } } } } }", as: [visitor, support] }
    - { name: aliases, query: "{ products { a: id b: id c: id } }" }
    - { name: fields, query: "{ products { id id id id id id id id id id id id id id id id id id id id } }" }
    - { name: inputDepth, query: "query ($w: ProductWhere) { products(where: $w) { id } }", variables: { w: { name: { _eq: [[a]] } } } }
    - { name: tokens, query: "{ products { id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id id  } }" }
    - { name: bodyBytes, query: "{ products { id } } # xxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxxx" }
    - { name: a list at the cost limit, query: "{ bestSellers(count: 50) { id } }" }
    - { name: a list over the cost limit, query: "{ bestSellers(count: 51) { id } }", as: [visitor, support] }
    - { name: a weight from the policy at the limit, query: '{ search(text: "a") { __typename } bestSellers(count: 10) { id } }' }
    - { name: a weight from the policy over the limit, query: '{ search(text: "a") { __typename } bestSellers(count: 11) { id } }' }
    - { name: a weight from the schema at the limit, query: "{ report bestSellers(count: 10) { id } }", as: reporter }
    - { name: a weight from the schema over the limit, query: "{ report bestSellers(count: 11) { id } }", as: reporter }
    - { name: within the rate, query: "{ __typename }", as: app }
    - { name: past the rate, query: "{ __typename }", as: app }

policy-directives:
  kind: library
  upstream: { schema: directives }
  schema: directives.graphql
  policy: directives.yaml
  files: [keys/jwks.json]
  options: { upstream: "{{upstream}}", issuer: scrim-dev, audience: scrim-dev, jwks: keys/jwks.json }
  views: [[], [support, admin]]
  requests:
    - { name: the view, view: true, as: [visitor, customer, support, admin, reporter] }
    - { name: an enum value, query: "{ open }", as: [visitor, support] }
    - { name: fields and a type, query: "{ anyRole signedIn vault { gold } }", as: [visitor, customer, admin] }

policy-nullify:
  kind: library
  schema: shop.graphql
  policy: nullify.policy.json
  files: [keys/jwks.json, relay-manifest.json]
  options:
    upstream: "{{upstream}}"
    issuer: scrim-dev
    audience: scrim-dev
    jwks: keys/jwks.json
    trustedDocuments: [relay-manifest.json]
  views: [anonymous, [customer]]
  requests:
    - { name: introspection, query: "{ __schema { queryType { name } } }", as: [visitor, customer, admin] }
    - { name: hidden and unknown fields, query: "{ products { id margin nothing } report }", as: [customer, admin] }
    - { name: an unknown argument, query: "{ products(nothing: 1) { id } }", as: customer }
    - { name: an untrusted document, query: "{ products { name } }", as: [member, customer] }
    - { name: a trusted document, body: { documentId: ids }, as: member }

library-options:
  kind: library
  policy: nullify.policy.json
  options:
    upstream: "{{upstream}}"
    upstreamTimeoutSeconds: 50
    upstreamAnswerBytes: 100000
    upstreamSubscriptions: { protocol: graphql-sse }
    schemaHeaders: { x-client: scrim }
    env: { JOBS_SECRET: a-secret-of-at-least-32-characters }
    provider: auth0
    issuer: "{{services}}/"
    audience: shop
    secretEnv: JOBS_SECRET
    algorithm: HS256
    allowHttp: true
    keyRefreshSeconds: 200
    keyGraceSeconds: 100
    tokenHeader: x-auth-token
    tokenCookie: { name: session }
    trustedHeaders: { from: [10.0.0.0/8], subject: x-gateway-user, roles: x-gateway-roles }
    claimHeaders: { x-user-id: sub }
    rolesHeader: x-roles
    requestHeaders: [x-locale]
    responseHeaders: [x-served-by]
    maskErrors: true
    cors: { origins: ["*"] }
    streams: { sse: true }
    batches: true
    uploads: true
    persistedQueries: false
  requests:
    - name: headers
      query: "{ orders { id } }"
      as: auth0
      headers: { x-locale: nl, origin: "https://any.example" }
      upstreamHeaders: [x-user-id, x-roles, x-locale, authorization]
      responseHeaders: [x-served-by, set-cookie, access-control-allow-origin]
    - { name: a masked error, query: "{ products { stock } }", as: auth0 }
    - { name: a subscription, over: sse, query: "subscription { orderChanged { id } }", as: auth0 }
    - { name: a gateway, query: "{ report }", headers: { x-peer: 10.1.2.3, x-gateway-user: a1, x-gateway-roles: admin } }
    - { name: no gateway, query: "{ report }", headers: { x-peer: 192.0.2.1, x-gateway-user: a1, x-gateway-roles: admin } }
    - { name: a hash, body: { extensions: { persistedQuery: { version: 1, sha256Hash: 1f476960cf22c05ecced6e3c0fe144b39f81c5feb019ec6b17074fb143f71aec } } }, as: auth0 }

library-issuer-options:
  kind: library
  schema: shop.graphql
  policy: shop.yaml
  files: [keys/jwks.json]
  options:
    upstream: "{{upstream}}"
    env: { CLIENT_SECRET: secret }
    issuers: []
    issuer: scrim-dev
    audience: [scrim-dev, shop]
    jwks: keys/jwks.json
    tokenType: at+jwt
    rolesClaim: roles
    rolesLookup:
      url: "{{services}}/users/{sub}/roles"
      rolesClaim: { path: data.groups, separator: " ", map: { APP_buyers: customer } }
    tokenIntrospection: { url: "{{services}}/introspect", clientId: scrim, clientSecretEnv: CLIENT_SECRET }
  requests:
    - { name: orders, query: "{ orders { id } }", as: [customer, looked-up, opaque] }

library-failures:
  kind: library
  schema: shop.graphql
  policy: shop.yaml
  options: { upstream: "{{upstream}}", upstreamTimeoutSeconds: 0.1 }
  requests:
    - { name: a silent upstream, query: "{ products { id } }", outage: hang }
    - { name: a fault, query: "{ products { id } }", headers: { x-peer: throw } }

library-without-a-schema:
  kind: library
  policy: shop.yaml
  options: { upstream: "{{upstream}}" }
  requests:
    - { name: an upstream that is down, query: "{ products { id } }", outage: reset }
