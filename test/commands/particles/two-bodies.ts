/** A micrograph of a made-up molecule with a second body, which is there in only some copies, and turned. */
import { writePdb } from '../../../ts/formats/model/index';
import { writeMrc } from '../../../ts/formats/mrc/index';
import { simulateMicrograph } from '../../../ts/matching/simulation/simulate';
import { makeTemplate } from '../../../ts/matching/template/template';
import { Random } from '../../../ts/math/random';
import { fromRotationVector, multiply, RAD_PER_DEGREE, randomRotation, rotate } from '../../../ts/math/rotation';
import { scratchFolder } from '../../support/environment';
import { put, tinyAtoms, TINY_PARAMETERS } from '../../support/tiny-search';

export const TURN_DEGREES = 14;
const PIXEL_ANGSTROM = 2;

/** `seconds` has the second body's pose beside each of `firsts`, or undefined where it is missing. */
export async function twoBodies() {
  const cwd = scratchFolder();
  const large = tinyAtoms();
  const small = tinyAtoms(2);
  small.positionsAngstrom = small.positionsAngstrom.map((value, index) => value + [30, -20, 10][index % 3]);
  const templates = await Promise.all(
    [large, small].map((atoms) => makeTemplate(atoms, { pixelAngstrom: PIXEL_ANGSTROM })),
  );
  const offset = templates[1].centreAngstrom.map((value, axis) => value - templates[0].centreAngstrom[axis]);

  const random = new Random(7);
  const defocus = { firstAngstrom: 6200, secondAngstrom: 5800, angleRad: 30 * RAD_PER_DEGREE };
  const firsts = [
    [45.3, 40],
    [120, 44.6],
    [40, 110],
    [118, 105],
  ].map(([x, y]) => ({ x, y, rotation: randomRotation(random), defocus }));
  const seconds = firsts.map(({ x, y, rotation }, index) => {
    const [dx, dy] = rotate(rotation, offset).map((value) => value / PIXEL_ANGSTROM);
    const turn = fromRotationVector([0, TURN_DEGREES * RAD_PER_DEGREE, 0]);
    return index === 1 ? undefined : { x: x + dx + 1.4, y: y + dy - 2, rotation: multiply(rotation, turn), defocus };
  });
  // The same seed gives the same noise, so two micrographs less an empty one hold both bodies.
  const simulate = (template, poses, score) =>
    simulateMicrograph(template, { size: [165, 150], defocus, poses, score, seed: 3 }).image;
  const first = simulate(templates[0], firsts, 18);
  const second = simulate(templates[1], seconds.filter(Boolean), 12);
  const noise = simulate(templates[0], [], 0);
  put(
    cwd,
    'micrograph.mrc',
    writeMrc({ ...first, values: first.values.map((value, at) => value + second.values[at] - noise.values[at]) }),
  );
  put(cwd, 'model.pdb', writePdb(large));
  put(cwd, 'small.pdb', writePdb(small));
  put(cwd, 'tiny.par', TINY_PARAMETERS);
  return { cwd, firsts, seconds, offset };
}
