/** The tabs of the demo's GraphiQL. Their lines are short enough for its editor on a laptop. */
export const EXAMPLES: readonly string[] = [
  `# Pick a role above. The docs, completion
# and responses all follow it.

query Products {
  products(filter: { maxPrice: 6000 }) {
    name
    price
    seller {
      name
    }
    # Only an admin has this field:
    # margin
  }
}
`,
  `# A visitor has no such field. A buyer
# gets their own orders. Support gets
# all, and sees the fraud hold.

query Orders {
  orders {
    id
    status
    buyer {
      name
    }
  }
}
`,
  `# The shop finds a product and a ticket.
# scrim drops the ticket unless the role
# can see that type.

query Search {
  search(text: "lamp") {
    __typename
    ... on Product {
      name
    }
  }
}
`,
  `# The buyer may ask for "buyer-1", their
# own account. A guard refuses any other.

query Account {
  account(id: "buyer-2") {
    name
    ... on Buyer {
      email
    }
  }
}
`,
  `# Run this as the buyer. scrim adds the
# buyerId, from the token.

mutation Buy {
  placeOrder(
    input: { productId: "product-1" }
  ) {
    id
    buyer {
      name
    }
  }
}
`,
  `# "order-3" is another buyer's. A rule
# withholds it, as if it did not exist.

query Order {
  own: order(id: "order-1") {
    status
  }
  other: order(id: "order-3") {
    status
  }
}
`,
  `# scrim asks whose order it is, before
# the mutation runs. Try "order-1" too.

mutation Cancel {
  cancelOrder(orderId: "order-3") {
    status
  }
}
`,
  `# The names come at once, and each
# delivery time when the carrier tells.

query Delivery {
  products {
    name
    ... @defer {
      deliveryDays
    }
  }
}
`,
  `# Leave this running, and buy in a
# second window.

subscription Stock {
  stock(productId: "product-1") {
    name
    stock
  }
}
`,
];
