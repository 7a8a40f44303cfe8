import { range } from 'd3-array';
import { expect, test } from 'vitest';
import { withScreener } from '../../ts/compute/choose-screener';
import { editSpectrum, forEachBin } from '../../ts/matching/image/filter';
import { prepareBasis } from '../../ts/matching/plan/basis';
import { planCascade } from '../../ts/matching/plan/cascade';
import { blockRotations, screenSetup } from '../../ts/matching/scan/screen';
import { ScreenLayers } from '../../ts/matching/scan/screen-layers';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { referenceTemplate } from '../support/reference-correlator';

/** Rounding to 16 bits may add this much noise, in SDs. */
const RMS_ERROR = 0.02;
const TOLERANCE = 5 * RMS_ERROR;
const THRESHOLD = 2;
const template = await makeTemplate(madeUpProtein(2, 0.5), { pixelAngstrom: 2 });
const defocus = { firstAngstrom: 9000, secondAngstrom: 6000, angleRad: 0.5 };

/** A tile's cut edges leak beyond the band. The screen leaves that out, and plain sums would not. */
function insideBand(layer, { width, height, bandLimit }) {
  const { values } = editSpectrum({ size: [width, height, 1], pixelAngstrom: 1, values: layer.pixels }, (spectrum) =>
    forEachBin(width, height, (at, kx, ky) => {
      if (Math.hypot(kx / width, ky / height) >= bandLimit) spectrum.fill(0, at, at + 2);
    }),
  );
  return { ...layer, pixels: values };
}

test.for([
  [[90, 70], 10],
  [[131, 160], 10],
  [[200, 110], 60],
])(
  'the screen of %j pixels, with particles of score %i, gives the local maxima of plain sums',
  async ([size, score]) => {
    const { image } = simulateMicrograph(template, { size, defocus, count: 1, score, seed: size[0] });
    const layout = planCascade(prepareBasis({ image, template }, { defocus }));
    const setup = { ...screenSetup(layout), threshold: THRESHOLD };
    const layers = new ScreenLayers(layout)
      .layersOf(0)
      .slice(3, 6)
      .map((layer) => insideBand(layer, setup));
    // An odd count, since the kernel takes templates in pairs.
    const rotations = blockRotations(layout, 10, 3);
    const hits = await withScreener(setup, { backend: 'cpu', threads: 1 }, async (screener) => {
      await screener.load(layers);
      return screener.screen(rotations);
    });
    const found = new Map(
      range(hits.values.length).map((hit) => [
        [hits.rotations[hit], hits.layers[hit], hits.xs[hit], hits.ys[hit]].join(),
        hits.values[hit],
      ]),
    );

    let clearMaxima = 0;
    let matched = 0;
    let squares = 0;
    for (const rotation of range(3)) {
      const reference = referenceTemplate(setup, rotations.subarray(9 * rotation, 9 * rotation + 9));
      layers.forEach((layer, index) => {
        const { x: left, y: top, width, height } = layer.window;
        const map = range(height).map((y) => range(width).map((x) => reference.valueAt(layer, left + x, top + y)));
        map.forEach((row, y) =>
          row.forEach((value, x) => {
            const around = [-1, 0, 1].flatMap((dy) =>
              [-1, 0, 1].map((dx) => (dx || dy ? (map[y + dy]?.[x + dx] ?? 0) : 0)),
            );
            const lead = value - Math.max(THRESHOLD, ...around);
            const hit = found.get([rotation, index, left + x, top + y].join());
            if (lead > 2 * TOLERANCE) clearMaxima++;
            if (lead <= 2 * TOLERANCE && hit === undefined) return;
            matched++;
            squares += (hit - value) ** 2;
            expect(Math.abs(hit - value)).toBeLessThan(TOLERANCE);
            expect(lead).toBeGreaterThan(-2 * TOLERANCE);
          }),
        );
      });
    }
    expect(Math.sqrt(squares / matched)).toBeLessThan(RMS_ERROR);
    expect(clearMaxima).toBeGreaterThan(20);
    expect(matched).toBe(hits.values.length);
  },
);
