import schema from '../../schemas/heart-erasure.avsc';
import { type Codec, createCodec } from './codec.ts';

export interface ErasureNotice {
  userId: number;
  throughSeq: number;
}

export const erasureCodec: Codec<ErasureNotice> = createCodec(schema);
