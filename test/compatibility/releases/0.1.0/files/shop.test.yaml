$schema: ./node_modules/graphql-scrim/schemas/policy-test.json
version: 1
tests:
  - anonymous: true
    sees: [Query.products, Product.name]
    doesNotSee: [Order, "*.passwordHash", "tag:finance"]
    runs: ["{ products { name } }"]
    doesNotRun: ["{ orders { id } }"]
  - name: own-orders
    roles: [customer]
    claims: { sub: c1 }
    runs:
      - query: "{ orders { id } }"
        trusted: true
        sends:
          Query.orders(customerId:): c1
      - { file: operations/account.graphql, operationName: Account, variables: { id: c1 } }
    doesNotRun:
      - { file: [operations], operationName: Account, variables: { id: c2 }, code: FORBIDDEN }
      - { query: "{ report }", trusted: false, code: GRAPHQL_VALIDATION_FAILED }
      - { query: "{ bestSellers(count: 51) { id } }", code: LIMIT_EXCEEDED }
