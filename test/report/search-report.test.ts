import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { DEFAULT_SETTINGS } from '../../ts/matching/settings';
import { cutBlock, emptyGrid } from '../../ts/math/grid';
import { fromEuler } from '../../ts/math/rotation';
import { reportPage } from '../../ts/report/page/index';
import { searchReport } from '../../ts/report/search/index';
import { openPage } from '../support/browser';

const defocus = { firstAngstrom: 5200, secondAngstrom: 4800, angleRad: 0.5 };
const rotation = fromEuler({ phiRad: Math.PI / 6, thetaRad: Math.PI / 3, psiRad: Math.PI / 2 });
const PARTICLES = [
  { x: 820, y: 140, score: 12.5, significant: true },
  { x: 95, y: 400, score: 10.1, significant: true },
  { x: 500, y: 580, score: 7.2, significant: false },
].map((particle) => ({ ...particle, rotation, defocus, minusLogP: 9, peak: { z: 7 } }));

/** The report of an oblong image, of a size that binning does not divide, with a dark square under each particle. */
function reportOf(particles) {
  const image = emptyGrid([1001, 703, 1], 1);
  for (const { x, y } of particles) {
    for (let row = y - 4; row <= y + 4; row++) image.values.fill(-1, row * 1001 + x - 4, row * 1001 + x + 5);
  }
  const result = {
    settings: { ...DEFAULT_SETTINGS, defocus, orientations: { stepRad: 0.1, psiStepRad: 0.1 } },
    particles,
    imageSize: [1001, 703],
    imagePixelAngstrom: 1,
    searchImage: image,
    orientations: { count: 5000 },
    planeOffsetsAngstrom: [-250, 250],
    threshold: 6.5,
    refinedThreshold: 7.5,
    survival: [5, 6, 7].map((z) => ({ z, expected: 10 ** (13 - 2 * z), found: particles.length })),
    cutOut({ x, y }) {
      const particle = cutBlock(image, [x - 32, y - 32, 0], [64, 64, 1]);
      return { particle, template: particle };
    },
    run: { backend: 'cpu', threads: 2, scanSeconds: 3, refineSeconds: 1 },
  };
  return reportPage(searchReport({ result, image, imageName: 'a.mrc', modelName: 'b.pdb', radiusAngstrom: 40 }));
}

/** The grey level that the browser has drawn in the middle of a ring. */
async function levelInside(page, number) {
  const box = await page.locator(`.pick[data-particle="${number}"] circle`).boundingBox();
  const clip = { x: box.x + box.width / 2, y: box.y + box.height / 2, width: 1, height: 1 };
  return decode(await page.screenshot({ clip })).data[0];
}

describe("a search's report", () => {
  test('puts the rings on the particles, zooms to the chosen one, and loads nothing', async (context) => {
    const page = await openPage(context);
    const requests = [];
    page.on('request', (request) => requests.push(request.url()));
    await page.setContent(reportOf(PARTICLES));
    for (const number of [1, 2, 3]) expect(await levelInside(page, number)).toBeLessThan(20);
    const cells = await page.locator('tbody tr').first().locator('td').allTextContents();
    expect(cells.join(' ')).toBe('1 12.50 yes 7.00 9.0 820.0 140.0 30.0 60.0 90.0 5000');

    for (let step = 0; step < 3; step++) await page.getByLabel('Zoom in').click();
    await page.locator('.gallery figure').nth(1).click();
    const view = await page.locator('.micrograph svg').evaluate(({ viewBox: { baseVal: box } }) => {
      return [box.x + box.width / 2, box.y + box.height / 2, box.width];
    });
    expect(view).toEqual([95, 400, 1001 / 8]);
    expect(await levelInside(page, 2)).toBeLessThan(20);
    expect(await page.locator('tr.selected').textContent()).toContain('10.10');

    // The ring is 8 nm across.
    const bar = page.locator('.scale-bar');
    const ring = page.locator('.pick.selected circle');
    const widthOf = (element) => element.evaluate((shape) => shape.getBoundingClientRect().width);
    expect((8 * (await widthOf(bar))) / (await widthOf(ring))).toBeCloseTo(parseFloat(await bar.textContent()), 1);
    expect(requests.filter((url) => !url.startsWith('data:'))).toEqual([]);
    expect(page.errors).toEqual([]);
  });

  test('says so when nothing is found', async (context) => {
    const page = await openPage(context);
    await page.setContent(reportOf([]));
    expect(await page.locator('article').innerText()).toContain('No peak passed 7.');
    expect(await page.locator('article').innerHTML()).not.toMatch(/NaN[ "<]|undefined/);
    expect(page.errors).toEqual([]);
  });
});
