import { describe, expect, test } from 'vitest';
import { lowPassed } from '../../hosts/browser/explorer/low-pass';
import { emptyGrid } from '../../ts/math/grid';
import { fromEuler, rotate } from '../../ts/math/rotation';
import { accessibilityFaults, explorerOf, starPositions } from '../support/app.mjs';
import { openPage } from '../support/browser';
import { madeUpReport } from '../support/made-up-report.mjs';

const rotation = fromEuler({ phiRad: Math.PI / 6, thetaRad: Math.PI / 6, psiRad: Math.PI / 2 });
const PARTICLES = [
  { x: 1420, y: 140, score: 12.5, significant: true, falseDiscoveryRate: 1e-6, orientationMargin: 4 },
  {
    x: 700,
    y: 300,
    score: 11,
    significant: false,
    falseDiscoveryRate: 1e-5,
    orientationMargin: 2,
    rejected: 'too strong',
  },
  { x: 195, y: 400, score: 10.1, significant: true, falseDiscoveryRate: 0.004, orientationMargin: 0.2 },
  { x: 500, y: 580, score: 7.2, significant: false, falseDiscoveryRate: 0.18, orientationMargin: 1.5 },
].map((particle) => ({ ...particle, rotation }));

/** An oblong image, of a size that its binning does not divide, with a dark square from 4 before each particle to 5 after. */
async function openReport(context, particles, extras) {
  const image = emptyGrid([1601, 703, 1], 1);
  for (const { x, y } of particles) {
    for (let row = y - 4; row <= y + 5; row++) image.values.fill(-1, row * 1601 + x - 4, row * 1601 + x + 6);
  }
  const page = await openPage(context);
  const requests = [];
  page.on('request', (request) => requests.push(request.url()));
  await page.setContent(madeUpReport(image, particles, extras));
  return { page, requests, explorer: explorerOf(page) };
}

/** The centroid, in the micrograph's pixels, of what the viewer shows in a colour of that kind. */
function centroidOf({ viewer }, kind) {
  return viewer.evaluate((element, kind) => {
    const canvas = element.querySelector('canvas');
    const { data, width, height } = canvas.getContext('2d').getImageData(0, 0, canvas.width, canvas.height);
    const weightOf = {
      dark: (r, g, b) => Number(r + g + b < 60),
      green: (r, g, b) => Number(g > 200 && r < 100 && b < 200),
      warm: (r, g, b) => Math.max(0, r - b - 40),
    }[kind];
    const sums = [0, 0, 0];
    for (let at = 0; at < width * height; at++) {
      const weight = weightOf(data[4 * at], data[4 * at + 1], data[4 * at + 2]);
      [(at % width) + 0.5 - width / 2, Math.floor(at / width) + 0.5 - height / 2, 1].forEach(
        (value, index) => (sums[index] += weight * value),
      );
    }
    const step = element.picture.imageSize[0] / element.zoom / width;
    return [element.centre.x + (step * sums[0]) / sums[2], element.centre.y + (step * sums[1]) / sums[2]];
  }, kind);
}

const distance = ([x, y], [otherX, otherY]) => Math.hypot(x - otherX, y - otherY);

describe("a search's report", () => {
  test('lays the rings, the templates and the score map where the particles are, and loads nothing', async (context) => {
    const scoreMap = emptyGrid([400, 176, 1], 4);
    scoreMap.values[35 * 400 + 355] = 12;
    scoreMap.values[0] = 5;
    const { page, requests, explorer } = await openReport(context, PARTICLES, { scoreMap });
    await explorer.viewer.locator('canvas').focus();
    for (const key of '+++np') await page.keyboard.press(key);
    expect(await explorer.viewer.evaluate(({ centre, zoom }) => [centre.x, centre.y, zoom])).toEqual([1420, 140, 8]);
    await page.getByLabel('Rings').uncheck();
    expect(distance(await centroidOf(explorer, 'dark'), [1420.5, 140.5])).toBeLessThan(0.5);

    await page.getByLabel('Templates').check();
    const [lumpX, lumpY] = rotate(rotation, [25, 0, 0]);
    expect(distance(await centroidOf(explorer, 'warm'), [1420 + lumpX, 140 + lumpY])).toBeLessThan(1);
    await page.getByLabel('Templates').uncheck();
    await page.getByLabel('Score map').check();
    expect(distance(await centroidOf(explorer, 'warm'), [(355 * 1601) / 400, (35 * 703) / 176])).toBeLessThan(0.7);
    await page.getByLabel('Score map').uncheck();
    await page.getByLabel('Rings').check();
    // Its number, which is green too, lies near the top.
    expect(distance(await centroidOf(explorer, 'green'), [1420, 140])).toBeLessThan(1.5);

    // At this zoom the view is 20 nm wide.
    const [bar, view] = await Promise.all(
      [page.locator('.scale-bar'), explorer.viewer].map((one) => one.boundingBox()),
    );
    expect((20 * bar.width) / view.width).toBeCloseTo(parseFloat(await page.locator('.scale-bar').textContent()), 1);
    const cells = await page.locator('tbody tr').first().locator('td').allTextContents();
    expect(cells.join(' ').replace(/\s+/g, ' ').trim()).toBe(
      '1 12.50 < 0.01% 4.00 1420.0 140.0 30.0 30.0 90.0 5000 7.00 9.0',
    );
    expect(await accessibilityFaults(page)).toEqual([]);
    expect(requests.filter((url) => !url.startsWith('data:'))).toEqual([]);
    expect(page.errors).toEqual([]);
  });

  test('changes the rings, the table and the export together', async (context) => {
    const { page, explorer } = await openReport(context, PARTICLES);
    async function expectPicks(...numbers) {
      const positions = numbers.map((number) => [PARTICLES[number - 1].x, PARTICLES[number - 1].y]);
      expect(await explorer.count()).toBe(numbers.length);
      expect((await explorer.rings()).map(({ x, y }) => [x, y])).toEqual(positions);
      expect(await page.locator('tbody tr:has(:checked) button').allInnerTexts()).toEqual(numbers.map(String));
      expect(starPositions(await explorer.save('RELION STAR'))).toEqual(positions);
    }
    await expectPicks(1, 3);
    await page.getByLabel('Lowest score').fill('7');
    await expectPicks(1, 3, 4);
    expect(await page.locator('.remarks').textContent()).toMatch(
      /1 not significant.*1 without a sure orientation.*1 more rejected/,
    );
    await page.getByLabel('Only sure orientations').check();
    await expectPicks(1, 4);
    await page.getByRole('button', { name: 'Reset' }).click();

    await page.getByRole('button', { name: 'False discovery rate' }).click();
    await page.getByLabel('Highest false discovery rate').press('ArrowRight');
    expect(await page.locator('.cut').textContent()).toContain('at most 0.2%');
    await expectPicks(1);
    await page.getByLabel('left out').check();
    await page.getByLabel('Keep particle 2').check();
    await page.getByLabel('Show particle 1').click();
    await page.keyboard.press('x');
    await expectPicks(2);

    const box = await explorer.viewer.boundingBox();
    await explorer.viewer.click({ position: { x: (195 * box.width) / 1601, y: (400 * box.width) / 1601 } });
    expect(await page.locator('.verdicts').innerText()).toMatch(/^Significant score 10.10.*Orientation unsure/s);
    expect(page.errors).toEqual([]);
  });

  test("states a cascade's plan, its recall, the second look's fit and why a pick is rejected", async (context) => {
    const plan = {
      effort: 'quick',
      bandAngstrom: 9,
      pixelAngstrom: 4.25,
      tiltStepRad: Math.PI / 18,
      psiStepRad: Math.PI / 24,
      orientations: 5000,
      planes: 2,
      values: 1e9,
      threshold: 4.1,
      stages: [{ bandAngstrom: 7, cut: 5 }],
      significantFrom: 7.5,
      recall: [7, 8, 9].map((score) => ({ score, recall: score / 10 })),
    };
    const fit = { particles: 2, addedBFactor: 60, particleVariance: 0 };
    const { page } = await openReport(context, PARTICLES, { plan, fit });
    expect(await page.locator('section', { hasText: 'A cascade' }).innerText()).toMatch(
      /effort quick screens to 9.0 Å.*10.0° in tilt, 7.5° in psi.*80% at 8, 90% at 9.*B-factor by \+60 Å²/s,
    );
    await page.getByRole('img', { name: 'Expected to be found' }).waitFor();
    await page.getByLabel('left out').check();
    expect(await page.locator('td.note').allInnerTexts()).toEqual([
      '',
      'rejected: too strong',
      'orientation unsure',
      'below the cut',
    ]);
    expect(await accessibilityFaults(page)).toEqual([]);
  });

  test('says so when nothing is found', async (context) => {
    const { page, explorer } = await openReport(context, []);
    await explorer.viewer.waitFor();
    expect(await page.locator('article').innerText()).toContain('No peak scored enough');
    expect(await page.locator('article').innerText()).not.toMatch(/NaN|undefined/);
    expect(page.errors).toEqual([]);
  });
});

test('the low-pass filter halves the waves of its period', () => {
  const wave = (period, x) => Math.cos((2 * Math.PI * (x + 0.5)) / period);
  const levels = Uint8Array.from({ length: 2400 }, (_, x) => Math.round(128 + 60 * (wave(1200, x) + wave(20, x))));
  const filtered = lowPassed(levels, 2400, 1, 20);
  const amplitude = (period) => filtered.reduce((sum, level, x) => sum + level * wave(period, x), 0);
  expect(amplitude(20) / amplitude(1200)).toBeCloseTo(0.5, 1);
});
