/** Reads a profile of any format. It is asynchronous because the libraries for XML and HDF5 load on first use. */
import { InputError } from '../../errors';
import { unpack } from '../gzip';
import { decodeText, type TextInput } from '../text';
import { cansasXmlLayout, isCansasXml } from './cansas-xml';
import { isHdf5, openHdf5 } from './hdf5';
import { nxcansasLayout } from './nxcansas';
import type { ProfileFile } from './profile';
import { isRawSeries } from './raw-series';
import { profileOf, readProfile, type ReadProfileOptions } from './read';

/** All that `readProfile` reads, and canSAS XML and NXcanSAS. */
export async function readAnyProfile(input: TextInput, options: ReadProfileOptions = {}): Promise<ProfileFile> {
  const { file } = options;
  const content = typeof input === 'string' ? input : unpack(new Uint8Array(input), file);
  if (typeof content !== 'string' && isHdf5(content)) {
    const root = await openHdf5(content, file);
    if (isRawSeries(root)) {
      throw new InputError('it holds a series of frames, not one profile. Analyse it as a SEC-SAXS run.', { file });
    }
    return profileOf(nxcansasLayout(root, file), options);
  }
  const text = decodeText(content, file);
  return isCansasXml(text) ? profileOf(await cansasXmlLayout(text, file), options) : readProfile(text, options);
}
