/** A lamp in the channels "home" and "outlet", a desk in the first only, and two customers. */
import {
  ChannelService,
  CustomerService,
  Populator,
  ProductService,
  ProductVariantService,
  RequestContextService,
  Role,
  RoleService,
  StockLocation,
  TransactionalConnection,
  User,
} from '@vendure/core';

export async function fillShop(app) {
  await app.get(Populator).populateInitialData({
    defaultLanguage: 'en',
    defaultZone: 'Europe',
    countries: [{ code: 'DE', name: 'Germany', zone: 'Europe' }],
    taxRates: [{ name: 'Standard', percentage: 20 }],
    shippingMethods: [],
    paymentMethods: [],
    collections: [],
  });
  const context = await ownersContext(app);
  const lamp = await addProduct(app, context, { en: 'Lamp', de: 'Lampe' }, 2000);
  await addProduct(app, context, { en: 'Desk', de: 'Tisch' }, 15000);
  await addOutlet(app, context, lamp);
  await addCustomer(app, context, 'customer');
  await addRole(app, context, await addCustomer(app, context, 'trader'), 'wholesale');
}

async function ownersContext(app) {
  const users = app.get(TransactionalConnection).rawConnection.getRepository(User);
  const user = await users.findOne({
    where: { identifier: 'owner' },
    relations: { roles: { channels: true } },
  });
  return app.get(RequestContextService).create({ apiType: 'admin', user });
}

async function addProduct(app, context, names, price) {
  const translations = Object.entries(names).map(([languageCode, name]) => ({
    languageCode,
    name,
    slug: name.toLowerCase(),
    description: '',
  }));
  const product = await app.get(ProductService).create(context, { translations });
  const variant = { productId: product.id, sku: names.en, price, stockOnHand: 5, translations };
  await app.get(ProductVariantService).create(context, [variant]);
  return product;
}

async function addOutlet(app, context, product) {
  const { id: zone } = context.channel.defaultTaxZone;
  const { id: channelId } = await app.get(ChannelService).create(context, {
    code: 'outlet',
    token: 'outlet',
    defaultLanguageCode: 'en',
    defaultCurrencyCode: 'EUR',
    pricesIncludeTax: false,
    defaultTaxZoneId: zone,
    defaultShippingZoneId: zone,
  });
  const roles = app.get(RoleService);
  for (const role of [await roles.getSuperAdminRole(), await roles.getCustomerRole()]) {
    await roles.assignRoleToChannel(context, role.id, channelId);
  }
  await app.get(ChannelService).assignToChannels(context, StockLocation, 1, [channelId]);
  const offer = { channelId, productIds: [product.id], priceFactor: 0.5 };
  await app.get(ProductService).assignProductsToChannel(await ownersContext(app), offer);
}

function addCustomer(app, context, name) {
  const customer = { emailAddress: `${name}@shop.test`, firstName: name, lastName: '' };
  return app.get(CustomerService).create(context, customer, `${name}-password`);
}

async function addRole(app, context, customer, code) {
  const { manager } = app.get(TransactionalConnection).rawConnection;
  const role = new Role({ code, description: '', permissions: [], channels: [context.channel] });
  await manager.save(role);
  await manager.createQueryBuilder().relation(User, 'roles').of(customer.user).add(role);
}
