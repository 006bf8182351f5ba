import { expect, it } from 'vitest';
import { testFolder } from '../support/fixtures.ts';
import { CLUSTERS, packageStage } from '../support/packaged.ts';
import { run } from '../support/processes.ts';
import { pythonTool } from './python.ts';

it.each(Object.entries(CLUSTERS))(
  'cfn-lint has nothing to say of the template for %s',
  async (_, settings) => {
    const { templatePath } = await packageStage(testFolder(), settings);
    expect(await run(pythonTool('cfn-lint'), [templatePath]).done).toMatchObject({ code: 0, stdout: '' });
  },
);
