/** BioXTAS RAW's series file: an HDF5 group "profiles" with a numbered dataset for each frame, as it was measured. */
import { InputError } from '../../errors';
import type { Hdf5Node } from './hdf5';
import { layoutOfColumns } from './layout';
import type { ProfileFile } from './profile';
import { profileOf, type ReadProfileOptions } from './read';

/** A frame, which is read when it is asked for. */
export interface SeriesFrame {
  frame: number;
  read(): ProfileFile;
}

export const isRawSeries = (root: Hdf5Node): boolean => root.attribute('file_type') === 'RAW_Series';

function columnsOf(dataset: Hdf5Node | undefined): number[][] {
  const values = dataset?.numbers() ?? [];
  const width = values.length > 0 ? (dataset?.shape?.[1] ?? 1) : 0;
  if (width > 4) return [];
  return Array.from({ length: width }, (_, column) => values.filter((_, index) => index % width === column));
}

/** Frames that share a grid hold I and its error, beside one dataset "q". Otherwise each begins with its own q. */
export function rawSeriesFrames(root: Hdf5Node, { file, units }: ReadProfileOptions = {}): SeriesFrame[] {
  const profiles = isRawSeries(root) ? root.child('profiles') : undefined;
  if (!profiles) throw new InputError('this HDF5 file is not a series of RAW’s. Export its frames as text.', { file });
  const names = profiles.names.filter((name) => /^\d+$/.test(name)).sort((a, b) => Number(a) - Number(b));
  const sharedQ = columnsOf(profiles.child('q'))[0];
  const numbers = root.child('frame_numbers')?.numbers() ?? [];
  const areUsable =
    numbers.length === names.length && numbers.every((at, row) => Number.isInteger(at) && !(at <= numbers[row - 1]));
  const unit = /"unit":\s*"([^"]*)"/.exec(profiles.child(names[0])?.attribute('parameters') ?? '')?.[1] ?? '';
  return names.map((name, row) => ({
    frame: areUsable ? numbers[row] : Number(name),
    read() {
      const place = `${file ?? 'the series'}, profile ${name}`;
      const columns = columnsOf(profiles.child(name));
      const [q, intensity, sigma] = columns.length === 2 ? [sharedQ, ...columns] : columns;
      if (!q || !sigma) throw new InputError('it lacks q, intensities or errors.', { file: place });
      return profileOf(layoutOfColumns({ q, intensity, sigma, unit, curveCount: 1 }, place), { file: place, units });
    },
  }));
}
