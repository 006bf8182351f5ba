import schema from '../../schemas/heart-alert.avsc';
import type { Alert } from '../domain/alert.ts';
import { type Codec, createCodec } from './codec.ts';

export const alertCodec: Codec<Alert> = createCodec(schema);
