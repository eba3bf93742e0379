import { EventEmitter, on } from 'node:events';
import { GraphQLError } from 'graphql';
import { type Order, type Product, sampleData } from './data.ts';

interface ProductFilter {
  readonly category?: string | null;
  readonly maxPrice?: number | null;
  readonly withdrawn?: boolean | null;
}

interface OrderInput {
  readonly productId: string;
  readonly quantity: number;
  readonly buyerId: string;
}

/** How many orders and audit entries are kept, so that a demo left running stays small. */
const MAX_ITEMS = 1000;

/** The root fields of a new shop, which lives in memory. */
export function shopRoot(): object {
  const { buyers, sellers, products, orders, tickets } = sampleData();
  const onSale = products.filter((product) => !product.withdrawn);
  const auditLog = [{ id: 'entry-1', action: 'Opened the shop' }];
  const stockChanges = new EventEmitter().setMaxListeners(0);
  let lastOrder = orders.length;
  let lastEntry = auditLog.length;

  function audit(action: string): void {
    lastEntry += 1;
    append(auditLog, { id: `entry-${lastEntry}`, action });
  }

  function changeStock(product: Product, stock: number): void {
    product.stock = stock;
    stockChanges.emit(product.id, { stock: { ...product } });
  }

  return {
    products: ({ filter }: { filter?: ProductFilter | null }): Product[] =>
      products.filter(
        ({ category, price, withdrawn }) =>
          category === (filter?.category ?? category) &&
          price <= (filter?.maxPrice ?? price) &&
          withdrawn === Boolean(filter?.withdrawn),
      ),
    search: ({ text }: { text: string }): object[] =>
      [...onSale, ...sellers, ...tickets].filter(({ name }) =>
        name.toLowerCase().includes(text.toLowerCase()),
      ),
    account: ({ id }: { id: string }): object | undefined =>
      [...buyers, ...sellers].find((one) => one.id === id),
    order: ({ id }: { id: string }): Order | undefined => orders.find((order) => order.id === id),
    orders: ({ buyerId }: { buyerId?: string | null }): Order[] =>
      orders.filter(({ buyer }) => buyer.id === (buyerId ?? buyer.id)),
    sales: ({ sellerId }: { sellerId?: string | null }): Order[] =>
      orders.filter(({ product }) => product.seller.id === (sellerId ?? product.seller.id)),
    tickets,
    auditLog,

    placeOrder({ input: { productId, quantity, buyerId } }: { input: OrderInput }): Order {
      const buyer = find(buyers, buyerId);
      const product = find(onSale, productId);
      if (quantity < 1) {
        throw new GraphQLError('The quantity must be 1 or more.');
      }
      if (quantity > product.stock) {
        throw new GraphQLError(`Only ${product.stock} are in stock.`);
      }
      lastOrder += 1;
      const order: Order = {
        id: `order-${lastOrder}`,
        buyer,
        product,
        quantity,
        status: 'PLACED',
      };
      append(orders, order);
      changeStock(product, product.stock - quantity);
      audit(`Placed ${order.id}`);
      return order;
    },
    cancelOrder({ orderId }: { orderId: string }): Order {
      const order = find(orders, orderId);
      order.status = 'CANCELLED';
      audit(`Cancelled ${order.id}`);
      return order;
    },
    setStock({
      productId,
      stock,
      sellerId,
    }: {
      productId: string;
      stock: number;
      sellerId?: string | null;
    }): Product {
      const own = onSale.filter(({ seller }) => seller.id === (sellerId ?? seller.id));
      const product = find(own, productId);
      if (stock < 0) {
        throw new GraphQLError('The stock must be 0 or more.');
      }
      changeStock(product, stock);
      audit(`Set the stock of ${product.id} to ${stock}`);
      return product;
    },
    refund({ orderId }: { orderId: string }): Order {
      const order = find(orders, orderId);
      order.status = 'REFUNDED';
      audit(`Refunded ${order.id}`);
      return order;
    },

    stock({ productId }: { productId: string }): AsyncIterable<unknown> {
      const product = find(onSale, productId);
      return startingWith({ stock: { ...product } }, on(stockChanges, product.id));
    },
  };
}

function find<Item extends { readonly id: string }>(items: readonly Item[], id: string): Item {
  const item = items.find((candidate) => candidate.id === id);
  if (!item) {
    throw new GraphQLError(`"${id}" was not found.`);
  }
  return item;
}

function append<Item>(items: Item[], item: Item): void {
  items.push(item);
  if (items.length > MAX_ITEMS) {
    items.shift();
  }
}

/**
 * Yields `first`, and then each event. It is not a generator, because a generator cannot be ended
 * while it waits for the next event.
 */
function startingWith(first: unknown, events: AsyncIterator<unknown[]>): AsyncIterable<unknown> {
  const pending = [first];
  return {
    [Symbol.asyncIterator]: () => ({
      async next(): Promise<IteratorResult<unknown>> {
        if (pending.length > 0) {
          return { value: pending.pop() };
        }
        const event = await events.next();
        return event.done ? event : { value: event.value[0] };
      },
      return: async (): Promise<IteratorResult<unknown>> =>
        (await events.return?.()) ?? { done: true, value: undefined },
    }),
  };
}
