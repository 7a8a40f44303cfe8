/** The CTFs in a .cs table of cryoSPARC's exposures or particles. Its angle is RELION's, in radians. */
import { InputError } from '../../errors';
import { startsWith } from '../bytes';
import { opticsInInnerUnits } from '../imaging';
import { readNpyTable } from '../npy';
import type { CtfRecord, CtfTable } from './record';

const EXPORT_ADVICE = "Export the job's output in cryoSPARC, which joins it with its passthrough file, and give that.";

export function readCryosparc(bytes: Uint8Array, file?: string): CtfTable {
  if (startsWith(bytes, '\x94CSDAT')) {
    throw new InputError(`it is in cryoSPARC's compressed format, which is not read. ${EXPORT_ADVICE}`, { file });
  }
  const table = readNpyTable(bytes, file);
  if (!table.fields.includes('ctf/df1_A')) {
    throw new InputError(`it has no defocus (ctf/df1_A). ${EXPORT_ADVICE}`, { file });
  }
  const blob = ['blob', 'micrograph_blob'].find((name) => table.fields.includes(`${name}/path`));
  const isOfParticles = blob === 'blob' || table.fields.includes('location/micrograph_path');
  if (!blob && table.rowCount > 1) {
    throw new InputError(`it does not name its images (micrograph_blob/path). ${EXPORT_ADVICE}`, { file });
  }

  const records = Array.from({ length: table.rowCount }, (_, row): CtfRecord => {
    const stated = (field: string): number | undefined => {
      const value = table.number(field, row);
      if (value === undefined || Number.isFinite(value)) return value;
      throw new InputError(`${field} is ${value} in row ${row + 1}, where a number is needed.`, { file });
    };
    const needed = (field: string): number => {
      const value = stated(field);
      if (value === undefined) throw new InputError(`it has no field of numbers named ${field}.`, { file });
      return value;
    };
    return {
      // An exported table marks its links with ">".
      image: table.text(`${blob}/path`, row)?.replace(/^>/, ''),
      section: stated('blob/idx'),
      defocus: {
        firstAngstrom: needed('ctf/df1_A'),
        secondAngstrom: needed('ctf/df2_A'),
        angleRad: needed('ctf/df_angle_rad'),
      },
      ...opticsInInnerUnits({
        pixelAngstrom: stated(`${blob}/psize_A`),
        kilovolts: stated('ctf/accel_kv'),
        csMillimetres: stated('ctf/cs_mm'),
        amplitudeContrast: stated('ctf/amp_contrast'),
      }),
      phaseShiftRad: stated('ctf/phase_shift_rad'),
    };
  });
  return { program: 'cryoSPARC', rowsAre: isOfParticles ? 'particles' : 'micrographs', records };
}
