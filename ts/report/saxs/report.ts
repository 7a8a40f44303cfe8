/** The HTML reports of a profile and of a model. */
import type { Analysis } from '../../saxs/analysis';
import { showKda } from '../../saxs/mass/estimate';
import { modelWarnings, type ModelProfile } from '../../saxs/model/profile';
import { facts, figureGrid, paragraph, type KeyFigure, type Report } from '../page/index';
import { curveFigure, fitFigure, guinierFigure, kratkyFigure, pairFigure } from './figures';
import { analysisFacts, dmaxNote, modelFacts } from './summary';

const TITLE = 'Solution scattering';
const ERRORS_MEANING =
  'Each ± is one standard error from the noise of the data, for this Dmax and alpha. That of a mass also covers its empirical law. The ranges of Dmax and of the mass held the truth in about 9 of 10 simulated measurements of folded particles, and less often for flexible ones.';

export function analysisReport(analysis: Analysis): Report {
  const { profile, series, guinier, mass, rgAngstrom, imaginaryRgAngstrom } = analysis;
  const figures = [
    fitFigure('Profile', profile, series.fit, 'Smooth fit'),
    ...(guinier ? [guinierFigure(profile, guinier)] : []),
    ...(imaginaryRgAngstrom ? [] : [kratkyFigure(analysis)]),
    pairFigure(analysis),
  ];
  const ofMass: KeyFigure[] | undefined = mass && [
    { label: 'Mass', value: showKda(mass.massDa), unit: 'kDa', note: mass.rangeDa.map(showKda).join(' to ') },
  ];
  return {
    title: TITLE,
    keyFigures: [
      {
        label: 'Rg',
        value: imaginaryRgAngstrom ? `${imaginaryRgAngstrom.value.toFixed(1)}i` : rgAngstrom.value.toFixed(1),
        unit: 'Å',
        note: imaginaryRgAngstrom ? 'imaginary' : guinier && `${guinier.rgAngstrom.toFixed(1)} Å by Guinier`,
      },
      {
        label: 'Dmax',
        value: series.dmaxAngstrom.toFixed(0),
        unit: 'Å',
        note: dmaxNote(analysis),
      },
      ...(ofMass ?? []),
      { label: 'χ² of P(r)', value: series.chi2.toFixed(2), note: `${profile.q.length} points` },
    ],
    warnings: analysis.warnings,
    sections: [
      {
        title: 'Size and shape',
        content: [figureGrid(figures), facts(analysisFacts(analysis)), paragraph(ERRORS_MEANING)],
      },
    ],
  };
}

export function modelReport(model: ModelProfile): Report {
  const { comparison } = model;
  const figures = [
    ...(comparison ? [fitFigure('Fit of the model', comparison.data, comparison.fit, 'Model')] : []),
    curveFigure('Profile of the model', model.curve),
  ];
  return {
    title: TITLE,
    keyFigures: [
      { label: 'Rg of the model', value: model.rgAngstrom.toFixed(1), unit: 'Å', note: 'with its hydration shell' },
      ...(comparison ? [{ label: 'χ² of the model', value: comparison.chi2.toFixed(2) }] : []),
    ],
    warnings: modelWarnings(model),
    sections: [{ title: 'Atomic model', content: [figureGrid(figures), facts(modelFacts(model))] }],
  };
}

/** One report of the parts of a study, in their order. */
export function joinReports(parts: Report[], subtitle?: string): Report {
  const all = <Item>(pick: (part: Report) => Item[] | undefined): Item[] => [
    ...new Set(parts.flatMap((part) => pick(part) ?? [])),
  ];
  return {
    title: TITLE,
    subtitle,
    keyFigures: all((part) => part.keyFigures),
    warnings: all((part) => part.warnings),
    sections: all((part) => part.sections),
    styles: all((part) => part.styles),
    scripts: all((part) => part.scripts),
  };
}
