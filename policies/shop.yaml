# The policy of `scrim demo`. Nothing is visible until a role allows it.
version: 1

roles:
  everyone: # visitors too
    allow: [Query.products, Query.search, Subscription.stock, Product.*, Seller.id, Seller.name]
  buyer:
    allow: [Query.account, Query.order, Query.orders, Mutation.*Order, Buyer.*, Order.*]
    except: [Buyer.riskScore]
  seller:
    allow: [Query.order, Query.sales, Mutation.setStock, Order.*]
    except: [Order.buyer]
  support:
    inherits: [buyer, seller]
    allow: [Query.*, Mutation.refund, Buyer.*, Seller.*, Ticket.*]
    except: [Query.auditLog]
  admin:
    inherits: [support]
    allow: ["*"]

# These beat every allow. They also reach arguments, input fields and enum values.
restrict:
  "*.passwordHash": [] # nobody, not even an admin
  Product.margin: admin
  ProductFilter.withdrawn: support
  OrderStatus.FRAUD_HOLD: support # others get null in its place

# A hidden field's filters and sorts go with it.
mirrors: { infer: true }

# The caller never sees these. scrim fills them in from the token.
presets:
  Query.orders(buyerId:): { claim: sub, unless: [support] }
  Query.sales(sellerId:): { claim: sub, unless: [support] }
  OrderInput.buyerId: { claim: sub, unless: [support] }
  Mutation.setStock(sellerId:): { claim: sub, unless: [support] }

# Which objects a caller gets, by whatever path.
objects:
  Order: { when: "claims.sub in [self.buyer.id, self.product.seller.id]", unless: support }

# Visible, but run only when the condition holds.
guards:
  Query.account: 'args.id == claims.sub || "support" in roles'
  Mutation.cancelOrder: # scrim asks the shop whose order it is, before the mutation
    fetch: "{ order(id: $orderId) { buyer { id } } }"
    when: "fetched.order.buyer.id == claims.sub"
    unless: support
