import { format } from 'd3-format';
import type { SearchResult } from '../../matching/result';
import { RAD_PER_DEGREE } from '../../math/rotation';
import type { Html } from '../figures/index';
import { facts } from '../page/index';

const short = format('.5~r');
const degrees = (angleRad: number): string => `${format('.2~f')(angleRad / RAD_PER_DEGREE)}°`;

/** What a methods section would state. */
export function settingsFacts(result: SearchResult): Html {
  const { settings, plan, planeOffsetsAngstrom: planes } = result;
  const { optics, defocus, orientations, resolutionLimitAngstrom: limitAngstrom, maxFalseDiscoveryRate } = settings;
  const limits = Object.entries({
    φ: settings.angleLimits.phiRad,
    θ: settings.angleLimits.thetaRad,
    ψ: settings.angleLimits.psiRad,
  })
    .flatMap(([name, range]) => (range ? `${name} ${range.map(degrees).join(' to ')}` : []))
    .join(', ');
  const steps =
    'stepRad' in orientations
      ? `every ${degrees(orientations.stepRad)}, ψ every ${degrees(orientations.psiStepRad)}`
      : 'from a list';
  const span = planes.length > 1 ? `, from ${short(planes[0] / 10)} to ${short(planes.at(-1)! / 10)} nm` : '';
  const entries: [string, string | false][] = [
    ['Image', `${result.imageSize.join(' × ')} pixels of ${short(result.imagePixelAngstrom)} Å`],
    ['Search pixel', !plan && `${result.searchImage.pixelAngstrom.toFixed(3)} Å`],
    ['Resolution limit', limitAngstrom !== undefined && `${short(limitAngstrom)} Å`],
    [plan ? 'Orientations screened' : 'Orientations', `${format(',')(result.orientations.count)}, ${steps}`],
    ['Limits on angles', limits],
    ['Symmetry', settings.symmetry],
    ['Strategy', plan ? `cascade, effort ${plan.effort}` : settings.strategy],
    ['Sample thickness', `${short(settings.thicknessAngstrom / 10)} nm`],
    ['Defocus planes', `${planes.length}${span}`],
    ['Defocus', `${short(defocus.firstAngstrom)} Å, ${short(defocus.secondAngstrom)} Å, ${degrees(defocus.angleRad)}`],
    ['Voltage', `${short(optics.voltageVolts / 1000)} kV`],
    ['Spherical aberration', `${short(optics.sphericalAberrationAngstrom / 1e7)} mm`],
    ['Amplitude contrast', short(optics.amplitudeContrast)],
    ['Phase shift', optics.phaseShiftRad !== 0 && degrees(optics.phaseShiftRad)],
    ['Dose', optics.doseElectronsPerAngstrom2 > 0 && `${short(optics.doseElectronsPerAngstrom2)} e/Å²`],
    ['Whitening', settings.whiten ? 'yes' : 'no'],
    ['Peaks picked above', !plan && short(settings.pickThreshold)],
    ['Highest FDR', maxFalseDiscoveryRate !== undefined && format('.2~p')(maxFalseDiscoveryRate)],
    ['Overlapping picks', Boolean(settings.keepOverlaps) && 'kept'],
    ['Margin', settings.marginPixels > 0 && `${settings.marginPixels} pixels`],
  ];
  return facts(entries.filter(([, value]) => value));
}
