version: 1
roles:
  everyone:
    allow: [Query.products, Query.report, Product.*]
  customer:
    allow: [Query.orders, Order.id]
guards:
  Query.orders: 'has(claims.sub)'
limits: { depth: 3 }
