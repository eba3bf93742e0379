/** Vendure, for the empty database whose URL is the first argument. */
import { ApolloServerPluginCacheControl } from '@apollo/server/plugin/cacheControl';
import { bootstrap, DefaultLogger, LogLevel } from '@vendure/core';
import { fillShop } from './shop.mjs';

const files = new Map();

const assetsInMemory = {
  async writeFileFromBuffer(name, bytes) {
    files.set(name, bytes);
    return name;
  },
  async writeFileFromStream(name, stream) {
    files.set(name, Buffer.concat(await stream.toArray()));
    return name;
  },
  readFileToBuffer: async (name) => files.get(name),
  // An asset keeps its name, however often it is uploaded.
  fileExists: async () => false,
};

// bcrypt would take a quarter of a second for each login.
const plainPasswords = {
  hash: async (password) => password,
  check: async (password, hash) => password === hash,
};

const app = await bootstrap({
  logger: new DefaultLogger({ level: LogLevel.Error }),
  defaultChannelToken: 'home',
  apiOptions: {
    hostname: '127.0.0.1',
    port: 0,
    apolloServerPlugins: [ApolloServerPluginCacheControl({ defaultMaxAge: 60 })],
  },
  authOptions: {
    tokenMethod: ['bearer', 'cookie'],
    requireVerification: false,
    passwordHashingStrategy: plainPasswords,
    superadminCredentials: { identifier: 'owner', password: 'owner-password' },
  },
  assetOptions: {
    assetStorageStrategy: assetsInMemory,
    assetPreviewStrategy: { generatePreviewImage: async (_context, _type, bytes) => bytes },
  },
  dbConnectionOptions: { type: 'postgres', url: process.argv[2], synchronize: true },
  paymentOptions: { paymentMethodHandlers: [] },
});

await fillShop(app);
console.log(`Listening on port ${app.getHttpServer().address().port}`);
