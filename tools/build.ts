import { readdirSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { FOR_NODE, FUNCTION_BUNDLE } from './bundles.ts';

rmSync('dist', { recursive: true, force: true });

await Promise.all([
  build({
    ...FUNCTION_BUNDLE,
    entryPoints: readdirSync('functions').map((name) => `functions/${name}`),
    outdir: 'dist/functions',
  }),
  build({
    ...FOR_NODE,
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
