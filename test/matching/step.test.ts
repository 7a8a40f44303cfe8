import { expect, test } from 'vitest';
import { shiftDefocus } from '../../ts/matching/image/optics';
import { prepareBasis } from '../../ts/matching/plan/basis';
import { Climber } from '../../ts/matching/refinement/climb';
import { stepFrom, turned } from '../../ts/matching/refinement/step';
import { Workbench } from '../../ts/matching/refinement/workbench';
import { madeUpProtein } from '../../ts/matching/simulation/demonstration';
import { simulateMicrograph } from '../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../ts/matching/template/template';
import { Random } from '../../ts/math/random';

const template = await makeTemplate(madeUpProtein(2, 0.5), { pixelAngstrom: 2 });
const defocus = { firstAngstrom: 9000, secondAngstrom: 6000, angleRad: 0.5 };
const { image, particles } = simulateMicrograph(template, { size: [256, 256], defocus, count: 4, score: 25, seed: 2 });
const { whitened, settings } = prepareBasis({ image, template }, { defocus });
const bench = new Workbench(whitened, template, settings);
const { fine } = bench.refiner;
const AXES = Object.keys(fine.widths);

/** Moves a pose along each axis by so many widths of a peak. */
const inWidths = (widthsAlong) => Object.fromEntries(AXES.map((axis) => [axis, widthsAlong(axis) * fine.widths[axis]]));
const moved = (pose, move) => ({
  x: pose.x + move.shiftX,
  y: pose.y + move.shiftY,
  rotation: turned(pose.rotation, move),
  defocus: shiftDefocus(pose.defocus, move.defocus),
});

/** Loads the image round a particle, and returns its pose there. */
function loaded(particle) {
  const cutting = bench.cut(particle);
  bench.refiner.measure(cutting, { pose: particle, climbs: false, scales: [] });
  return { ...particle, x: particle.x - cutting.cornerX, y: particle.y - cutting.cornerY };
}

test.for(particles)("the kernel's slopes are the differences of another kernel's scores", (particle) => {
  const random = new Random(Math.round(particle.x));
  const pose = moved(
    loaded(particle),
    inWidths(() => random.between(-0.6, 0.6)),
  );
  const { score, slopes } = fine.shapeAt(pose);
  expect(score).toBeCloseTo(fine.score(pose), 2);
  for (const axis of AXES) {
    const [below, above] = [-0.002, 0.002].map((step) =>
      fine.score(
        moved(
          pose,
          inWidths((other) => (other === axis ? step : 0)),
        ),
      ),
    );
    expect(Math.abs(slopes[axis] * fine.widths[axis] - (above - below) / 0.004), axis).toBeLessThan(0.01 * score);
  }
});

test.for(particles)('from a width away, a step regains half of what is lost, and a climb all of it', (particle) => {
  const truth = loaded(particle);
  const atTruth = fine.score(truth);
  const start = moved(
    truth,
    inWidths(() => 1 / Math.sqrt(AXES.length)),
  );
  const atStart = fine.score(start);
  expect(atStart).toBeLessThan(0.8 * atTruth);
  expect(fine.score(moved(start, stepFrom(fine.shapeAt(start)).move))).toBeGreaterThan((atStart + atTruth) / 2);
  const climber = new Climber(fine, start, { angleRad: 1, shiftPixels: 10, defocusAngstrom: 2000 });
  expect(climber.climb(start).score).toBeGreaterThan(atTruth);
});
