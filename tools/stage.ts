import { parseArgs } from 'node:util';
import { DEFAULT_STAGE, enterStage } from '../lib/settings/stage.ts';

/** Takes on the settings of the stage that `--stage` names. */
export function enterStageOfArguments(): void {
  const { values } = parseArgs({ options: { stage: { type: 'string', short: 's' } }, strict: false });
  enterStage(typeof values.stage === 'string' ? values.stage : DEFAULT_STAGE);
}
