# Kept by learn.
version: 1
roles:
  everyone:
    allow: [Query.products, Product.*]
  customer:
    allow: [Query.orders, Order.*]
restrict:
  Customer.passwordHash: []
presets:
  Query.orders(customerId:): { claim: sub }
onHidden: audit
