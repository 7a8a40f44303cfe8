/** Draws a template in one orientation, with or without the CTF. */
import { Band, Patch, type Transfer } from '../../compute/wasm/band';
import { fastLength } from '../../compute/wasm/fft';
import { resizeAboutCentre, type Grid } from '../../math/grid';
import type { Rotation } from '../../math/rotation';
import { checkDefocus, completeOptics } from '../plan/check';
import { volumeHeapOf, type Lease, type VolumeHeap } from './volume-heap';
import { Ctf, meanDefocusAngstrom, shiftDefocus, spreadAngstrom } from '../image/optics';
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

/** The envelopes change slowly with defocus, so poses within this of each other can share them. */
const ENVELOPE_STEP_ANGSTROM = 2000;

/** Splits a defocus into that of a filter, which is slow to make, and the rest. Filters lie whole steps from `imageDefocus`. */
export function splitDefocus(
  defocus: Defocus,
  imageDefocus: Defocus,
): { key: string; ofFilter: Defocus; extraAngstrom: number } {
  const offset = meanDefocusAngstrom(defocus) - meanDefocusAngstrom(imageDefocus);
  const extraAngstrom = offset - ENVELOPE_STEP_ANGSTROM * Math.trunc(offset / ENVELOPE_STEP_ANGSTROM);
  const base = shiftDefocus(defocus, -extraAngstrom);
  // Rounded, so that a score does not depend on which pose came first.
  const firstAngstrom = Math.round(base.firstAngstrom * 100) / 100;
  const secondAngstrom = Math.round(base.secondAngstrom * 100) / 100;
  return {
    key: `${firstAngstrom} ${secondAngstrom} ${base.angleRad}`,
    ofFilter: { ...base, firstAngstrom, secondAngstrom },
    extraAngstrom,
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

const latestBands = new WeakMap<VolumeHeap, { key: string; band: Band; lease: Lease }>();

/** As `projectTemplate`, for many particles of one image. The tables are kept from each call to the next. */
export function projectParticle(
  template: Template,
  rotation: Rotation,
  settings: Required<ProjectionSettings> & { optics: Optics; imageDefocus: Defocus },
): Grid {
  const { optics, pixelAngstrom, edge, shiftPixels } = settings;
  const { ofFilter, extraAngstrom } = splitDefocus(settings.defocus, settings.imageDefocus);
  const volumes = volumeHeapOf(template, pixelAngstrom);
  const key = JSON.stringify([ofFilter, optics, pixelAngstrom, edge]);
  let latest = latestBands.get(volumes);
  if (latest?.key !== key) {
    if (latest) volumes.giveBack(latest.lease);
    const lease = volumes.lease(Patch.bytes(edge, 1));
    const heap = volumes.heapOf(lease);
    const band = new Band(heap, volumes.volume, new Patch(heap, edge, pixelAngstrom), edge / 2);
    band.setTransfer(transferOf(new Ctf(optics, ofFilter, pixelAngstrom), edge * pixelAngstrom));
    latest = { key, band, lease };
    latestBands.set(volumes, latest);
  }
  latest.band.turn(rotation);
  latest.band.place(edge / 2 + shiftPixels[0], edge / 2 + shiftPixels[1], extraAngstrom);
  return { size: [edge, edge, 1], pixelAngstrom, values: latest.band.draw().slice() };
}
