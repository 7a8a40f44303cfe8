import { Band, Patch, type Transfer } from '../../compute/wasm/band';
import { fastLength } from '../../compute/wasm/fft';
import { resizeAboutCentre, type Grid } from '../../math/grid';
import type { Rotation } from '../../math/rotation';
import { checkDefocus, completeOptics } from '../plan/check';
import { volumeHeapOf } from './volume-heap';
import { Ctf, spreadAngstrom } from '../image/optics';
import type { Defocus, Optics } from '../settings';
import type { Template } from './template';

export interface ProjectionSettings {
  /** With a defocus the CTF is applied, and protein is dark. */
  defocus?: Defocus;
  optics?: Partial<Optics>;
  /** The template's own by default. */
  pixelAngstrom?: number;
  /** By default, enough for the particle and the CTF's spread. */
  edge?: number;
  /** Of the particle from pixel floor(edge/2). */
  shiftPixels?: [x: number, y: number];
}

const MAX_SPREAD_PIXELS = 256;

/** The edge of a square that holds the particle, `spreadAngstrom` around it and `slackPixels` more on each side. */
export function patchEdge(template: Template, pixelAngstrom: number, spread: number, slackPixels: number): number {
  return fastLength(
    2 * (template.radiusAngstrom / pixelAngstrom + Math.min(MAX_SPREAD_PIXELS, spread / pixelAngstrom) + slackPixels),
  );
}

/** The CTF times `gain`, for a patch of `widthAngstrom`. */
export function transferOf(
  ctf: Ctf,
  widthAngstrom: number,
  gain: (kx: number, ky: number) => number = () => 1,
): Transfer {
  const step = 1 / widthAngstrom;
  return {
    amplitude: (kx, ky) => -ctf.amplitude(kx * step, ky * step) * gain(kx * step, ky * step),
    phase: (kx, ky) => ctf.phase(kx * step, ky * step),
    phasePerDefocus: (kx, ky) => ctf.phasePerDefocus * (kx * kx + ky * ky) * step * step,
  };
}

const ALL_PASS: Transfer = { amplitude: () => 1, phase: () => Math.PI / 2, phasePerDefocus: () => 0 };

/** The template seen along z after `rotation`, in its volume's unit times Å. */
export function projectTemplate(template: Template, rotation: Rotation, settings: ProjectionSettings = {}): Grid {
  const { defocus, pixelAngstrom = template.volume.pixelAngstrom, shiftPixels: [x, y] = [0, 0] } = settings;
  const optics = completeOptics(settings.optics);
  if (defocus) checkDefocus(defocus);
  const spread = defocus ? spreadAngstrom(optics, defocus, 0, pixelAngstrom) : 0;
  const natural = patchEdge(template, pixelAngstrom, spread, 2 + Math.ceil(Math.max(Math.abs(x), Math.abs(y))));
  const volumes = volumeHeapOf(template, pixelAngstrom);
  const lease = volumes.lease(Patch.bytes(natural, 1));
  try {
    const heap = volumes.heapOf(lease);
    const band = new Band(heap, volumes.volume, new Patch(heap, natural, pixelAngstrom), natural / 2);
    band.setTransfer(defocus ? transferOf(new Ctf(optics, defocus, pixelAngstrom), natural * pixelAngstrom) : ALL_PASS);
    band.turn(rotation);
    band.place(natural / 2 + x, natural / 2 + y, 0);
    const edge = settings.edge ?? natural;
    return resizeAboutCentre({ size: [natural, natural, 1], pixelAngstrom, values: band.draw() }, [edge, edge, 1]);
  } finally {
    volumes.giveBack(lease);
  }
}
