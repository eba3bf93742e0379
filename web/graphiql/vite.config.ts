import { readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { gzipSync } from 'node:zlib';
import { defineConfig, type Plugin } from 'vite';

const outDir = join(import.meta.dirname, '../../dist/graphiql');

/**
 * Replaces each file with its gzipped form, as src/node/routes/graphiql.ts expects. This makes an
 * install a quarter of the size.
 */
const gzipped: Plugin = {
  name: 'gzipped',
  closeBundle(error) {
    if (error) {
      return;
    }
    for (const entry of readdirSync(outDir, { recursive: true, withFileTypes: true })) {
      if (!entry.isFile()) {
        continue;
      }
      const path = join(entry.parentPath, entry.name);
      writeFileSync(`${path}.gz`, gzipSync(readFileSync(path)));
      rmSync(path);
    }
  },
};

/**
 * GraphiQL's style sheet embeds fonts for seven writing systems. Only Latin is kept, and the
 * system's fonts serve the others.
 */
const latinFontsOnly: Plugin = {
  name: 'latin-fonts-only',
  enforce: 'pre',
  transform: {
    filter: { id: /graphiql\/dist\/style\.css$/ },
    handler: (css) =>
      css.replace(/@font-face\s*{[^}]*}/g, (face) =>
        /unicode-range:\s*U\+0000-/.test(face) ? face : '',
      ),
  },
};

export default defineConfig({
  base: './',
  logLevel: 'warn',
  plugins: [latinFontsOnly, gzipped],
  worker: { format: 'es' },
  build: {
    outDir,
    emptyOutDir: true,
    // Relative to the page at /graphiql, this puts each file below /graphiql/.
    assetsDir: 'graphiql',
    license: { fileName: 'graphiql/licenses.txt' },
    chunkSizeWarningLimit: 5000,
    reportCompressedSize: false,
    // React libraries start their files with "use client", which means nothing in this bundle.
    rolldownOptions: { checks: { moduleLevelDirective: false, pluginTimings: false } },
  },
});
