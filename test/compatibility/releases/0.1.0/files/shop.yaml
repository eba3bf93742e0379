$schema: ./node_modules/graphql-scrim/schemas/policy.json
version: 1

roles:
  everyone:
    allow: [Query.products, Query.bestSellers, Query.search, Query.node, Product]
  authenticated:
    allow: [Mutation.attach]
  customer:
    allow: [Query.orders, Query.customer, Mutation.placeOrder, Subscription.*, Order.*, Customer.*]
  support:
    inherits: [customer]
    allow: [Query.*, Mutation.refund]
    except: [Query.auditLog]
    limits: { cost: 1000, depth: 8 }
  admin:
    inherits: [support]
    allow: ["*"]
  mfa:
    when: 'has(claims.amr) && "mfa" in claims.amr && "support" in roles'
  scope:reports:
    allow: [Query.report]
  app:
    limits:
      bodyBytes: 4096
      tokens: 500
      depth: 5
      aliases: 3
      fields: 50
      inputDepth: 4
      cost: 60
      rate: 1/day

restrict:
  Mutation.refund: { all: [support, [mfa, admin]] }
  Status.FRAUD_HOLD: support
  OrderInput.discount: [support, admin]
  Query.products(drafts:): admin
  Internal*: admin
  "*.passwordHash": []
  tag:finance: admin
  "@trace(verbose:)": admin
  Query.removedLongAgo: []

presets:
  Query.orders(customerId:): { claim: sub, unless: support }
  Subscription.orderChanged(customerId:): { claim: sub, unless: [support] }
  OrderInput.source: { value: WEB }
  Query.products(where:):
    - { path: shop._eq, claim: [org, shop], unless: [anonymous, admin] }
    - { path: deleted, value: false }

guards:
  Query.customer: 'args.id == claims.sub || "support" in roles'

costs:
  Query.search: 4

limits:
  bodyBytes: 2048
  tokens: 300
  depth: 4
  aliases: 2
  fields: 20
  inputDepth: 3
  cost: 50
  rate: 10000/minute

introspection: everyone
untrustedDocuments: everyone
onHidden: reject
unmatched: warn
