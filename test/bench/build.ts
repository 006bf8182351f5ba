import { build } from 'esbuild';
import { FOR_NODE } from '../../tools/bundles.ts';

// Node cannot import the Avro schemas by itself.
await build({
  ...FOR_NODE,
  entryPoints: ['test/bench/main.ts', 'test/bench/load.ts'],
  outdir: '.cache/bench',
  packages: 'external',
});
