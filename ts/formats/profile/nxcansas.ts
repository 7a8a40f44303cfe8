/** NXcanSAS: HDF5 groups of the class SASentry, each with groups of the class SASdata that hold Q, I and its errors. */
import { InputError } from '../../errors';
import type { Hdf5Node } from './hdf5';
import { layoutOfColumns, type Layout } from './layout';

function groupsOfClass(parent: Hdf5Node, kind: string): Hdf5Node[] {
  return parent.names
    .toSorted()
    .flatMap((name) => parent.child(name) ?? [])
    .filter((node) => node.attribute('canSAS_class', 'SAS_class', 'NX_class') === kind);
}

export function nxcansasLayout(root: Hdf5Node, file?: string): Layout {
  const curves = groupsOfClass(root, 'SASentry').flatMap((entry) => groupsOfClass(entry, 'SASdata'));
  if (curves.length === 0) {
    throw new InputError('this HDF5 file is neither NXcanSAS nor a series of RAW’s. Export it as text.', { file });
  }
  const signalOf = (curve: Hdf5Node): Hdf5Node | undefined => curve.child(curve.attribute('signal') || 'I');
  const isLine = (curve: Hdf5Node): boolean => signalOf(curve)?.shape?.filter((length) => length > 1).length === 1;
  const lines = curves.filter(isLine);
  const [curve] = lines;
  const q = curve?.child('Q') ?? curve?.child(curve.attribute('I_axes', 'axes'));
  if (!q) throw new InputError('it holds no curve of I against Q. An image must first be averaged.', { file });
  const signal = signalOf(curve)!;
  const errorsName = signal.attribute('uncertainties', 'uncertainty') || curve.attribute('I_uncertainty') || 'Idev';
  const intensity = signal.numbers();
  const written = q.numbers();
  const areBinEdges = written.length === intensity.length + 1;
  const masked = curve.child(curve.attribute('mask') || 'Mask')?.numbers();
  return layoutOfColumns(
    {
      q: areBinEdges ? intensity.map((_, bin) => (written[bin] + written[bin + 1]) / 2) : written,
      intensity: intensity.map((value, point) => (masked?.[point] ? NaN : value)),
      sigma: curve.child(errorsName)?.numbers(),
      unit: q.attribute('units', 'unit'),
      curveCount: lines.length,
    },
    file,
  );
}
