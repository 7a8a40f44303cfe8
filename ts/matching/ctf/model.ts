/** Where a CTF puts its Thon rings. The power follows sin²χ, so its excess over the background follows −cos 2χ. */
import { meanDefocusAngstrom, wavelengthAngstrom } from '../image/optics';
import type { Defocus, Optics } from '../settings';
import { SHELL_WIDTH, squareOf, type PolarSpectrum } from './spectrum';

/** What is fitted. The defocus along θ is mean + cosine · cos 2θ + sine · sin 2θ, so χ is linear in all four. */
export interface RingParameters {
  meanAngstrom: number;
  cosineAngstrom: number;
  sineAngstrom: number;
  phaseShiftRad: number;
}

export function parametersOf(defocus: Defocus, phaseShiftRad: number): RingParameters {
  const half = (defocus.firstAngstrom - defocus.secondAngstrom) / 2;
  return {
    meanAngstrom: meanDefocusAngstrom(defocus),
    cosineAngstrom: half * Math.cos(2 * defocus.angleRad),
    sineAngstrom: half * Math.sin(2 * defocus.angleRad),
    phaseShiftRad,
  };
}

export function defocusOf({ meanAngstrom, cosineAngstrom, sineAngstrom }: RingParameters): Defocus {
  const half = Math.hypot(cosineAngstrom, sineAngstrom);
  return {
    firstAngstrom: meanAngstrom + half,
    secondAngstrom: meanAngstrom - half,
    angleRad: Math.atan2(sineAngstrom, cosineAngstrom) / 2,
  };
}

/** `square` is k², and `cosine` and `sine` are those of twice the direction. */
export class RingModel {
  /** Each Å of defocus adds this times k² to χ. */
  readonly phasePerDefocus: number;
  private readonly spherical: number;
  private readonly constantPhase: number;

  constructor(
    readonly optics: Optics,
    readonly parameters: RingParameters,
  ) {
    const wavelength = wavelengthAngstrom(optics.voltageVolts);
    this.phasePerDefocus = Math.PI * wavelength;
    this.spherical = optics.sphericalAberrationAngstrom * wavelength ** 2;
    this.constantPhase = parameters.phaseShiftRad + Math.asin(optics.amplitudeContrast);
  }

  /** χ, by default at the mean defocus. */
  phase(square: number, cosine = 0, sine = 0): number {
    const { meanAngstrom, cosineAngstrom, sineAngstrom } = this.parameters;
    const defocus = meanAngstrom + cosineAngstrom * cosine + sineAngstrom * sine;
    return this.phasePerDefocus * square * (defocus - (this.spherical * square) / 2) + this.constantPhase;
  }

  phaseOfBin({ squares, cosines, sines }: PolarSpectrum, bin: number): number {
    return this.phase(squares[bin], cosines[bin], sines[bin]);
  }

  /** The k² at which the mean defocus first reaches a phase, or NaN if it never does. */
  squareAt(phase: number): number {
    const { meanAngstrom } = this.parameters;
    const path = (phase - this.constantPhase) / this.phasePerDefocus;
    return (2 * path) / (meanAngstrom + Math.sqrt(meanAngstrom ** 2 - 2 * this.spherical * path));
  }

  /** A ring's width in shells. It is infinite once spherical aberration has turned χ back. */
  ringShells(shell: number): number {
    const slope = this.phasePerDefocus * (this.parameters.meanAngstrom - this.spherical * squareOf(shell));
    return slope > 0 ? Math.PI / (slope * SHELL_WIDTH) : Infinity;
  }

  /** Rises from 0 to 1 towards the first zero. Before it, the sample's own structure shapes the spectrum. */
  onset(shell: number): number {
    const gained = this.phasePerDefocus * this.parameters.meanAngstrom * squareOf(shell);
    return Math.max(0, Math.min(1, (2 * gained) / Math.PI - 1));
  }
}
