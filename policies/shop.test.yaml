# scrim test --policy policies/shop.yaml --schema policies/shop.graphql
version: 1

tests:
  - name: a visitor browses the catalogue
    anonymous: true
    sees: [Query.products, Product.price, Seller.name]
    doesNotSee: [Mutation, Order, Product.margin, Seller.email, ProductFilter.withdrawn]
    runs: ["{ products { name seller { name } } }"]

  - name: a buyer gets their own orders and their own account
    roles: [buyer]
    claims: { sub: buyer-1 }
    doesNotSee: [Query.orders(buyerId:), Buyer.riskScore, OrderStatus.FRAUD_HOLD]
    runs:
      - query: "{ orders { id } }"
        sends:
          Query.orders(buyerId:): buyer-1
      - query: 'mutation { placeOrder(input: { productId: "p1", quantity: 2 }) { id } }'
        sends:
          Mutation.placeOrder(input:): { productId: p1, quantity: 2, buyerId: buyer-1 }
      - '{ account(id: "buyer-1") { name } }'
    doesNotRun:
      - '{ orders(buyerId: "buyer-2") { id } }'
      - { query: '{ account(id: "buyer-2") { name } }', code: FORBIDDEN }

  - name: a buyer gets and cancels only their own orders
    roles: [buyer]
    claims: { sub: buyer-1 }
    gets:
      - type: Order
        self: { buyer: { id: buyer-1 }, product: { seller: { id: seller-1 } } }
    doesNotGet:
      - type: Order
        self: { buyer: { id: buyer-2 }, product: { seller: { id: seller-1 } } }
    doesNotRun:
      - query: 'mutation { cancelOrder(orderId: "o1") { id } }'
        fetched:
          Mutation.cancelOrder: { order: { buyer: { id: buyer-2 } } }

  - name: a seller sees sales, and not who bought
    roles: [seller]
    sees: [Query.sales, Mutation.setStock]
    doesNotSee: [Order.buyer, Buyer, Query.orders]

  - name: support acts for anyone
    roles: [support]
    sees: [Query.orders(buyerId:), Buyer.riskScore, OrderStatus.FRAUD_HOLD, Mutation.refund]
    doesNotSee: [Query.auditLog, Product.margin]
    runs: ['{ account(id: "buyer-2") { name } }']

  - name: not even an admin sees a password hash
    roles: [admin]
    sees: [Query.*, Mutation.*, Product.margin]
    doesNotSee: ["*.passwordHash"]
