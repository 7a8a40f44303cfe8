// The report of a search that never ran, for tests and benchmarks of the page itself.
import { DEFAULT_SETTINGS } from '../../ts/matching/settings';
import { cutBlock, emptyGrid } from '../../ts/math/grid';
import { IDENTITY } from '../../ts/math/rotation';
import { reportPage } from '../../ts/report/page/index';
import { searchFindings, searchReport } from '../../ts/report/search/index';

export const DEFOCUS = { firstAngstrom: 5200, secondAngstrom: 4800, angleRad: 0.5 };

/** A template of 40 Å radius that is one lump, 25 Å along its x axis. */
function lumpTemplate() {
  const volume = emptyGrid([97, 97, 97], 1);
  volume.values.forEach((_, index) => {
    const [x, y, z] = [index % 97, Math.floor(index / 97) % 97, Math.floor(index / 97 ** 2)].map((at) => at - 48);
    volume.values[index] = Math.exp(-((x - 25) ** 2 + y ** 2 + z ** 2) / 50);
  });
  return { volume, radiusAngstrom: 40 };
}

/** `particles` need a position, a score and `significant`. `extras` go into the result. */
export function madeUpReport(image, particles, extras = {}, template = lumpTemplate()) {
  const result = {
    settings: { ...DEFAULT_SETTINGS, defocus: DEFOCUS, orientations: { stepRad: 0.1, psiStepRad: 0.1 } },
    particles: particles.map((own) => ({
      rotation: IDENTITY,
      defocus: DEFOCUS,
      minusLogP: 9,
      peak: { z: 7, value: 7 },
      ...own,
    })),
    imageSize: image.size.slice(0, 2),
    imagePixelAngstrom: image.pixelAngstrom,
    searchImage: image,
    orientations: { count: 5000 },
    planeOffsetsAngstrom: [-250, 250],
    threshold: 6.5,
    refinedThreshold: 7.5,
    survival: [],
    cutOut: () => ({ particle: cutBlock(image, [0, 0, 0], [64, 64, 1]) }),
    run: { backend: 'cpu', threads: 2, scanSeconds: 3, refineSeconds: 1 },
    ...extras,
  };
  return reportPage(
    searchReport(searchFindings({ result, image, imageName: 'a.mrc', modelName: '</script>b', template })),
  );
}
