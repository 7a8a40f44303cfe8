/** Reads many frames of one layout quickly. */
import { scanColumns } from '../../compute/wasm/rows';
import type { LengthUnit, ProfileFile } from '../../formats/profile/profile';
import { readProfile } from '../../formats/profile/read';

/** Whether two lists agree to within a fraction of each value. */
export function agree(a: Float64Array, b: Float64Array, fraction: number): boolean {
  if (a.length !== b.length) return false;
  for (let point = 0; point < a.length; point++) {
    if (!(Math.abs(a[point] - b[point]) <= fraction * Math.abs(a[point]))) return false;
  }
  return true;
}

const ROUNDING = 1e-14;

/** Whether the full reader would leave these errors as they are. */
function hasSoundErrors(sigma: Float64Array): boolean {
  let zeros = 0;
  for (let point = 0; point < sigma.length; point++) {
    if (sigma[point] < 0) return false;
    if (sigma[point] === 0) zeros++;
  }
  return zeros <= sigma.length / 4;
}

/**
 * Reads the frames of one run. Once the WASM scanner has matched the full reader on a frame, it takes every later
 * frame in which it finds the very same q. Any other frame goes to the full reader.
 */
export function frameReader(units?: LengthUnit): (bytes: Uint8Array, file: string) => ProfileFile {
  let known: { writtenQ: Float64Array; profile: ProfileFile } | undefined;
  return (bytes, file) => {
    const quick = known && scanColumns(bytes, 3, known.writtenQ.length);
    if (known && quick && agree(quick[0], known.writtenQ, 0) && hasSoundErrors(quick[2])) {
      return { ...known.profile, intensity: quick[1], sigma: quick[2] };
    }
    const profile = readProfile(bytes, { file, units });
    const plain = scanColumns(bytes, 3, profile.q.length);
    if (
      plain &&
      profile.hasErrors &&
      agree(plain[1], profile.intensity, ROUNDING) &&
      agree(plain[2], profile.sigma, ROUNDING)
    ) {
      known = { writtenQ: plain[0], profile };
    }
    return profile;
  };
}
