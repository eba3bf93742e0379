import { join } from 'node:path';
import { defineConfig } from 'vite';

export default defineConfig({
  base: './',
  logLevel: 'warn',
  build: {
    outDir: join(import.meta.dirname, '../../dist/explorer'),
    emptyOutDir: true,
    modulePreload: false,
    // The names that src/node/routes/explorer.ts serves, relative to the page at /explorer.
    rolldownOptions: {
      output: { entryFileNames: 'explorer/page.js', assetFileNames: 'explorer/page[extname]' },
    },
  },
});
