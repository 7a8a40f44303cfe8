/** sasCIF, in which SASBDB serves its entries. Only the measured curve is read, not the fits or the models. */
import { InputError } from '../../errors';
import { parseStar } from '../star/parse';
import { checkPointCount, layoutOfColumns, type Layout } from './layout';

const POINTS = 'sas_scan_intensity';

export const isSasCif = (text: string): boolean => /^[ \t]*_sas_scan(?:_intensity)?\./im.test(text);

export function sasCifLayout(text: string, file?: string): Layout {
  const tables = parseStar(text, file, { rowPerLine: false });
  const curves = tables.filter((table) => table.has(`${POINTS}.momentum_transfer`));
  if (curves.length === 0) throw new InputError('this sasCIF file holds no measured curve.', { file });
  const [points] = curves;
  checkPointCount(points.rowCount, file);
  const scanIds = points.map((row) => points.column(`${POINTS}.scan_id`)?.text(row));
  const column = (name: string): number[] => {
    const values = points.require(`${POINTS}.${name}`);
    return points.map((row) => values.number(row, NaN)).filter((_, row) => scanIds[row] === scanIds[0]);
  };
  const sigma = points.has(`${POINTS}.intensity_su_counting`) ? column('intensity_su_counting') : [];
  const scans = tables.find((table) => table.block === points.block && table.has('sas_scan.unit'));
  const ownScan = scans?.map((row) => scans.column('sas_scan.id')?.text(row)).indexOf(scanIds[0]) ?? 0;
  return layoutOfColumns(
    {
      q: column('momentum_transfer'),
      intensity: column('intensity'),
      sigma: sigma.every(Number.isNaN) ? undefined : sigma,
      unit: scans?.rowCount ? scans.require('sas_scan.unit').text(Math.max(0, ownScan)) : '',
      curveCount: curves.length - 1 + new Set(scanIds).size,
    },
    file,
  );
}
