import { setTimeout as sleep } from 'node:timers/promises';

export interface Account {
  readonly __typename: 'Buyer' | 'Seller';
  readonly id: string;
  readonly name: string;
  readonly email: string;
  readonly passwordHash: string;
  readonly riskScore: number;
}

export interface Product {
  readonly __typename: 'Product';
  readonly id: string;
  readonly name: string;
  readonly category: string;
  readonly price: number;
  readonly margin: number;
  readonly seller: Account;
  readonly withdrawn: boolean;
  stock: number;
  deliveryDays(): Promise<number>;
}

export interface Order {
  readonly id: string;
  readonly buyer: Account;
  readonly product: Product;
  readonly quantity: number;
  status: 'PLACED' | 'SHIPPED' | 'CANCELLED' | 'REFUNDED' | 'FRAUD_HOLD';
}

export interface Ticket {
  readonly __typename: 'Ticket';
  readonly id: string;
  readonly name: string;
  readonly order: Order;
}

export interface ShopData {
  readonly buyers: readonly Account[];
  readonly sellers: readonly Account[];
  readonly products: readonly Product[];
  readonly orders: Order[];
  readonly tickets: readonly Ticket[];
}

export function sampleData(): ShopData {
  const buyers = [account('Buyer', 1, 12), account('Buyer', 2, 3)] as const;
  const sellers = [account('Seller', 1), account('Seller', 2)] as const;
  const lamp = product(1, 'Desk lamp', 'HOME', 3900, sellers[0]);
  const kettle = product(2, 'Steel kettle', 'KITCHEN', 5400, sellers[0]);
  const tent = product(3, 'Trail tent', 'OUTDOORS', 21_000, sellers[1]);
  const heater = { ...product(4, 'Fan heater', 'HOME', 2500, sellers[1]), withdrawn: true };
  const orders = [
    { id: 'order-1', buyer: buyers[0], product: lamp, quantity: 1, status: 'SHIPPED' },
    { id: 'order-2', buyer: buyers[0], product: tent, quantity: 9, status: 'FRAUD_HOLD' },
    { id: 'order-3', buyer: buyers[1], product: kettle, quantity: 2, status: 'PLACED' },
  ] as const;
  const tickets = [
    { __typename: 'Ticket', id: 'ticket-1', name: 'The lamp flickers', order: orders[0] },
  ] as const;
  return { buyers, sellers, products: [lamp, kettle, tent, heater], orders: [...orders], tickets };
}

function account(kind: Account['__typename'], number: number, riskScore = 0): Account {
  const id = `${kind.toLowerCase()}-${number}`;
  const name = `${kind} ${number}`;
  return {
    __typename: kind,
    id,
    name,
    email: `${id}@shop.example`,
    passwordHash: 'not-for-anyone',
    riskScore,
  };
}

function product(
  number: number,
  name: string,
  category: string,
  price: number,
  seller: Account,
): Product {
  const id = `product-${number}`;
  return {
    __typename: 'Product',
    id,
    name,
    category,
    price,
    margin: price / 10,
    seller,
    withdrawn: false,
    stock: 20,
    deliveryDays: () => sleep(500 + 500 * number, 1 + number),
  };
}
