import { readdirSync, rmSync } from 'node:fs';
import { type BuildOptions, build } from 'esbuild';

const forNode: BuildOptions = {
  bundle: true,
  platform: 'node',
  format: 'esm',
  target: 'node20.19',
  loader: { '.avsc': 'json' },
  logLevel: 'warning',
};

rmSync('dist', { recursive: true, force: true });

await Promise.all([
  // Each function is one file that needs nothing beside it.
  build({
    ...forNode,
    entryPoints: readdirSync('functions').map((name) => `functions/${name}`),
    outdir: 'dist/functions',
    outExtension: { '.js': '.mjs' },
    minify: true,
    // The AWS SDK's ES modules can be shaken down to the commands in use.
    mainFields: ['module', 'main'],
    banner: {
      js: "import{createRequire as __createRequire}from'node:module';const require=__createRequire(import.meta.url);",
    },
  }),
  build({
    ...forNode,
    entryPoints: {
      cli: 'cli/main.ts',
      'plugins/deploy': 'deploy/plugin.ts',
      'plugins/local': 'localstack/offline/plugin.ts',
    },
    outdir: 'dist',
    packages: 'external',
    splitting: true,
    chunkNames: 'chunks/[name]-[hash]',
  }),
]);
