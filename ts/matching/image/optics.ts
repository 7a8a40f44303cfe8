/** The microscope's transfer function. Frequencies are in 1/Å. */
import { bisectLeft } from 'd3-array';
import type { Defocus, Optics } from '../settings';

const ELECTRON_REST_VOLTS = 510_998.95;
/** Beyond this frequency a template has too little signal for its displacement to matter. */
const SPREAD_FREQUENCY = 1 / 3;

export function wavelengthAngstrom(voltageVolts: number): number {
  return 12.264_26 / Math.sqrt(voltageVolts * (1 + voltageVolts / (2 * ELECTRON_REST_VOLTS)));
}

/** σ, in rad/(V·Å). */
export function interactionConstant(voltageVolts: number): number {
  const relativistic = (ELECTRON_REST_VOLTS + voltageVolts) / (2 * ELECTRON_REST_VOLTS + voltageVolts);
  return (2 * Math.PI * relativistic) / (wavelengthAngstrom(voltageVolts) * voltageVolts);
}

export function shiftDefocus(defocus: Defocus, offsetAngstrom: number): Defocus {
  return {
    ...defocus,
    firstAngstrom: defocus.firstAngstrom + offsetAngstrom,
    secondAngstrom: defocus.secondAngstrom + offsetAngstrom,
  };
}

export function meanDefocusAngstrom({ firstAngstrom, secondAngstrom }: Defocus): number {
  return (firstAngstrom + secondAngstrom) / 2;
}

/** How far the lens displaces a particle's signal, with the defocus anywhere within `rangeAngstrom` of the given one. */
export function spreadAngstrom(optics: Optics, defocus: Defocus, rangeAngstrom: number, pixelAngstrom: number): number {
  const shift = wavelengthAngstrom(optics.voltageVolts) * Math.min(SPREAD_FREQUENCY, 0.5 / pixelAngstrom);
  const largest = Math.max(Math.abs(defocus.firstAngstrom), Math.abs(defocus.secondAngstrom)) + rangeAngstrom;
  return Math.max(shift * largest, shift ** 3 * optics.sphericalAberrationAngstrom);
}

/** The dose filter of Grant and Grigorieff (2015), over an exposure whose frames were weighted by that same filter. */
function doseFactor({ doseElectronsPerAngstrom2: dose, voltageVolts }: Optics, frequency: number): number {
  if (dose === 0 || frequency === 0) return 1;
  // The critical exposure was measured at 300 kV; damage grows as the electrons slow, by 1/β².
  const speedSquared = (volts: number): number => 1 - (1 + volts / ELECTRON_REST_VOLTS) ** -2;
  const critical = ((0.245 * frequency ** -1.665 + 2.81) * speedSquared(voltageVolts)) / speedSquared(300_000);
  // Each frame holds signal exp(−n/2Ne) and is weighted by the same; the sum is then scaled to keep the noise white.
  return Math.sqrt((critical / dose) * -Math.expm1(-dose / critical));
}

function detectorFactor({ mtf }: Optics, cyclesPerPixel: number): number {
  if (!mtf) return 1;
  const above = bisectLeft(mtf.cyclesPerPixel, cyclesPerPixel);
  if (above === 0 || above === mtf.values.length) return mtf.values[Math.max(0, above - 1)];
  const low = mtf.cyclesPerPixel[above - 1];
  const high = mtf.cyclesPerPixel[above];
  return mtf.values[above - 1] + ((cyclesPerPixel - low) / (high - low)) * (mtf.values[above] - mtf.values[above - 1]);
}

/** The CTF is −amplitude·sin(phase); more defocus adds `phasePerDefocus`·k² to the phase for each Å. */
export class Ctf {
  readonly phasePerDefocus: number;
  private readonly spherical: number;
  private readonly constantPhase: number;
  private readonly chromatic: number;
  private readonly astigmatism: { cosine: number; sine: number };

  constructor(
    private readonly optics: Optics,
    private readonly defocus: Defocus,
    private readonly imagePixelAngstrom: number,
  ) {
    const wavelength = wavelengthAngstrom(optics.voltageVolts);
    const half = (defocus.firstAngstrom - defocus.secondAngstrom) / 2;
    this.phasePerDefocus = Math.PI * wavelength;
    this.spherical = optics.sphericalAberrationAngstrom * wavelength ** 2;
    this.constantPhase = optics.phaseShiftRad + Math.asin(optics.amplitudeContrast);
    this.chromatic =
      (this.phasePerDefocus * optics.chromaticAberrationAngstrom * optics.energySpreadEv) / (4 * optics.voltageVolts);
    this.astigmatism = { cosine: half * Math.cos(2 * defocus.angleRad), sine: half * Math.sin(2 * defocus.angleRad) };
  }

  phase(kx: number, ky: number): number {
    const k2 = kx * kx + ky * ky;
    return this.phasePerDefocus * k2 * (this.defocusAlong(kx, ky) - (this.spherical * k2) / 2) + this.constantPhase;
  }

  amplitude(kx: number, ky: number): number {
    const k2 = kx * kx + ky * ky;
    const k = Math.sqrt(k2);
    const temporal = this.chromatic * k2;
    const spatial =
      Math.PI * this.optics.illuminationApertureRad * k * (this.spherical * k2 - this.defocusAlong(kx, ky));
    const envelopes = Math.exp(-(temporal * temporal + spatial * spatial) / Math.LN2);
    return envelopes * doseFactor(this.optics, k) * detectorFactor(this.optics, k * this.imagePixelAngstrom);
  }

  at(kx: number, ky: number): number {
    return -this.amplitude(kx, ky) * Math.sin(this.phase(kx, ky));
  }

  private defocusAlong(kx: number, ky: number): number {
    const { cosine, sine } = this.astigmatism;
    return (
      meanDefocusAngstrom(this.defocus) + (cosine * (kx * kx - ky * ky) + 2 * sine * kx * ky) / (kx * kx + ky * ky || 1)
    );
  }
}
