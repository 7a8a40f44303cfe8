/** Where a template's score lies: the power of a typical view in each ring of frequencies, after the CTF and the whitening. */
import { sum } from 'd3-array';
import { shellsOf } from '../../compute/fourier-shells';
import type { PoseAxes } from '../../compute/wasm/pose-fit';
import { Ctf, wavelengthAngstrom } from '../image/optics';
import { gainAt, type WhitenedImage } from '../image/whitening';
import type { SearchSettings } from '../settings';
import { extentOf } from '../template/extent';
import type { Template } from '../template/template';
import { volumeHeapOf } from '../template/volume-heap';
import { gainBeyondOutline } from './outline';

interface Ring {
  /** In 1/Å. */
  frequency: number;
  /** Shares of the whole template's power, without its outline. The spherical part is the same in every view. */
  power: number;
  sphericalPower: number;
}

/** The CTF's square is averaged over this many points of a ring. */
const CTF_POINTS = 24;

export class TemplateSpectrum {
  /** The atoms' rms distance from the centre along one axis. */
  readonly rmsAngstrom: number;
  /** The finest resolution that the final score uses. */
  readonly finestAngstrom: number;
  private readonly rings: Ring[];
  private readonly phasePerDefocus: number;

  constructor(template: Template, { image, whitening }: WhitenedImage, settings: SearchSettings) {
    const volumes = volumeHeapOf(template, image.pixelAngstrom);
    const { reach, widthAngstrom } = volumes.volume;
    const shells = shellsOf({ reach, values: volumes.values });
    const ctf = new Ctf(settings.optics, settings.defocus, image.pixelAngstrom);
    const finalPixel = Math.max(volumes.pixelAngstrom, settings.optimise ? 0 : (settings.searchPixelAngstrom ?? 0));
    this.rmsAngstrom = extentOf(template).rmsAngstrom;
    this.finestAngstrom = Math.max(2 * finalPixel, whitening.limitAngstrom ?? 0);
    this.phasePerDefocus = Math.PI * wavelengthAngstrom(settings.optics.voltageVolts);
    const rings: Ring[] = [];
    for (let shell = 1; shell < Math.min(reach, widthAngstrom / this.finestAngstrom); shell++) {
      let filter = 0;
      for (let point = 0; point < CTF_POINTS; point++) {
        const k = (shell - 0.5 + (point + 0.5) / CTF_POINTS) / widthAngstrom;
        const kx = k * Math.cos(2.4 * point);
        const ky = k * Math.sin(2.4 * point);
        filter += shell * (ctf.at(kx, ky) * gainAt(whitening, kx, ky)) ** 2;
      }
      const frequency = shell / widthAngstrom;
      rings.push({
        frequency,
        power: filter * shells.power[shell],
        sphericalPower: filter * shells.sphericalPower[shell],
      });
    }
    const total = sum(rings, ({ power }) => power) || 1;
    this.rings = rings.map(({ frequency, power, sphericalPower }) => {
      const scale = gainBeyondOutline(frequency, this.rmsAngstrom) ** 2 / total;
      return { frequency, power: scale * power, sphericalPower: scale * sphericalPower };
    });
  }

  /** The share of the power at resolutions coarser than `bandAngstrom`. */
  shareWithin(bandAngstrom: number): number {
    return sum(this.within(bandAngstrom), ({ power }) => power);
  }

  /** The coarsest band that holds `share` of the power beyond the outline. */
  bandHolding(share: number): number {
    const wanted = share * this.shareWithin(0);
    let held = 0;
    const ring = this.rings.find(({ power }) => (held += power) >= wanted);
    return ring
      ? Math.max(this.finestAngstrom, 1 / (ring.frequency + this.rings[0].frequency / 2))
      : this.finestAngstrom;
  }

  /** The share of a band's power that tells nothing of the orientation. */
  sphericalShare(bandAngstrom: number): number {
    return this.meanWithin(bandAngstrom, ({ power, sphericalPower }) => sphericalPower / (power || 1));
  }

  /**
   * The correlation, within a band, of two templates whose points lie a Gaussian amount apart, with this mean square. A turn
   * ω gives σ²(ωx² + ωy² + 2ωz²), and a shift its square. That turning leaves the spherical part alone is left out.
   */
  correlationAt(bandAngstrom: number, meanSquareAngstrom2: number): number {
    return this.meanWithin(bandAngstrom, ({ frequency }) =>
      Math.exp(-((Math.PI * frequency) ** 2) * meanSquareAngstrom2),
    );
  }

  /** The same of two templates that differ in defocus. */
  defocusCorrelation(bandAngstrom: number, defocusAngstrom: number): number {
    return this.meanWithin(bandAngstrom, ({ frequency }) =>
      Math.cos(this.phasePerDefocus * frequency ** 2 * defocusAngstrom),
    );
  }

  /** The SD of a peak along each axis, with shifts in pixels of `pixelAngstrom`. */
  widthsWithin(bandAngstrom: number, pixelAngstrom: number): PoseAxes {
    const shiftWidth = (meanK2: number): number => 1 / (Math.PI * Math.sqrt(2 * meanK2));
    const shift = shiftWidth(this.meanWithin(bandAngstrom, ({ frequency }) => frequency ** 2));
    const turningK2 = this.meanWithin(
      bandAngstrom,
      (ring) => ring.frequency ** 2 * (1 - ring.sphericalPower / (ring.power || 1)),
    );
    const tilt = Math.min(0.5, shiftWidth(turningK2) / this.rmsAngstrom);
    const meanK4 = this.meanWithin(bandAngstrom, ({ frequency }) => frequency ** 4);
    return {
      turnX: tilt,
      turnY: tilt,
      turnZ: tilt / Math.SQRT2,
      shiftX: shift / pixelAngstrom,
      shiftY: shift / pixelAngstrom,
      defocus: 1 / (this.phasePerDefocus * Math.sqrt(meanK4)),
    };
  }

  private within(bandAngstrom: number): Ring[] {
    return this.rings.filter(({ frequency }, ring) => ring === 0 || frequency * bandAngstrom <= 1);
  }

  private meanWithin(bandAngstrom: number, valueOf: (ring: Ring) => number): number {
    const rings = this.within(bandAngstrom);
    return sum(rings, (ring) => ring.power * valueOf(ring)) / (sum(rings, ({ power }) => power) || 1);
  }
}
