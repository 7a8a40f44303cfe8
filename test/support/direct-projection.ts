// Images of atoms made straight from the formulas, with no 3D grid and none of the engine's optics.
import { editSpectrum, forEachBin } from '../../ts/matching/image/filter';
import { ELECTRON_FORM_FACTORS } from '../../ts/matching/template/form-factors';
import { emptyGrid } from '../../ts/math/grid';

/** Adds the projected potential of `atoms`, turned about `centre` and put at x, y, to an image that wraps round. */
export function addProjection(image, atoms, centre, { x, y, rotation }, bFactor) {
  const [width, height] = image.size;
  const pixel = image.pixelAngstrom;
  for (let atom = 0; atom < atoms.count; atom++) {
    const offset = centre.map((origin, axis) => atoms.positionsAngstrom[3 * atom + axis] - origin);
    const [atX, atY] = [x, y].map(
      (at, row) => at + offset.reduce((sum, part, axis) => sum + rotation[3 * row + axis] * part, 0) / pixel,
    );
    const row = ELECTRON_FORM_FACTORS[atoms.atomicNumbers[atom] - 1];
    for (let term = 0; term < 5; term++) {
      const b = row[5 + term] + bFactor;
      const height0 = (47.878 * atoms.occupancies[atom] * row[term] * 4 * Math.PI) / b;
      const sharpness = (2 * Math.PI * pixel) ** 2 / b;
      const reach = Math.sqrt(9 / sharpness);
      for (let py = Math.ceil(atY - reach); py <= atY + reach; py++) {
        for (let px = Math.ceil(atX - reach); px <= atX + reach; px++) {
          image.values[((py + height) % height) * width + ((px + width) % width)] +=
            height0 * Math.exp(-sharpness * ((px - atX) ** 2 + (py - atY) ** 2));
        }
      }
    }
  }
  return image;
}

/** At a frequency in 1/Å. */
export function plainCtf(optics, { firstAngstrom, secondAngstrom, angleRad }, kx, ky) {
  const { voltageVolts: volts, sphericalAberrationAngstrom: cs } = optics;
  const wavelength = 12.2643 / Math.sqrt(volts + 0.97848e-6 * volts ** 2);
  const k = Math.hypot(kx, ky);
  const defocus =
    (firstAngstrom +
      secondAngstrom +
      (firstAngstrom - secondAngstrom) * Math.cos(2 * (Math.atan2(ky, kx) - angleRad))) /
    2;
  const chi = Math.PI * wavelength * k ** 2 * (defocus - (cs * wavelength ** 2 * k ** 2) / 2);
  const temporal =
    (Math.PI * wavelength * k ** 2 * optics.chromaticAberrationAngstrom * optics.energySpreadEv) / (4 * volts);
  const spatial = Math.PI * optics.illuminationApertureRad * k * (cs * wavelength ** 2 * k ** 2 - defocus);
  return (
    -Math.sin(chi + optics.phaseShiftRad + Math.asin(optics.amplitudeContrast)) *
    Math.exp(-(temporal ** 2 + spatial ** 2) / Math.LN2)
  );
}

/** The image with each frequency, in cycles per pixel, multiplied by `gain`. It wraps round at the edges. */
export function filterImage(image, gain) {
  const [width, height] = image.size;
  return editSpectrum(image, (spectrum) =>
    forEachBin(width, height, (at, kx, ky) => {
      const factor = gain(kx / width, ky / height);
      spectrum[at] *= factor;
      spectrum[at + 1] *= factor;
    }),
  );
}

export const normOf = ({ values }) => Math.sqrt(values.reduce((sum, value) => sum + value * value, 0));

/** One particle through the microscope and `gain`, with unit norm. */
export function imageOfAtoms({ size, pixelAngstrom }, atoms, centre, pose, optics, gain = () => 1) {
  const projection = addProjection(emptyGrid(size, pixelAngstrom), atoms, centre, pose, 16 * pixelAngstrom ** 2);
  const image = filterImage(projection, (kx, ky) => {
    const frequency = [kx / pixelAngstrom, ky / pixelAngstrom];
    return plainCtf(optics, pose.defocus, ...frequency) * gain(...frequency);
  });
  const norm = normOf(image);
  return { ...image, values: image.values.map((value) => value / norm) };
}
