import { InputError } from '../../errors';
import { AtomsBuilder } from '../../structure/atoms';
import { parseStar } from '../star/parse';
import type { StarColumn, StarTable } from '../star/table';
import { quoted } from '../text';
import { elementOfName, elementOfSymbol } from './element-names';
import { isSkipped, type Entry } from './entry';
import { readAssemblies, readNcsOperators } from './mmcif-operators';

function readAtomSites(table: StarTable, keepWater: boolean): Omit<Entry, 'assemblies' | 'ncsOperators'> {
  const column = (item: string): StarColumn | undefined => table.column(`atom_site.${item}`);
  const textOf = (...items: string[]): ((row: number) => string) => {
    const [first, second] = items.map(column);
    return (row) => first?.text(row) || second?.text(row) || '';
  };
  // The author's names are those of the PDB file and of the paper.
  const [nameOf, residueNameOf, chainOf, residueNumberOf] = ['atom', 'comp', 'asym', 'seq'].map((item) =>
    textOf(`auth_${item}_id`, `label_${item}_id`),
  );
  const [symbolOf, conformerOf, insertionOf, modelOf] = [
    'type_symbol',
    'label_alt_id',
    'pdbx_PDB_ins_code',
    'pdbx_PDB_model_num',
  ].map((item) => textOf(item));
  const segmentOf = textOf('label_asym_id', 'auth_asym_id');
  const [x, y, z] = ['x', 'y', 'z'].map((axis) => table.require(`atom_site.Cartn_${axis}`));
  const [occupancy, bFactor, displacement] = ['occupancy', 'B_iso_or_equiv', 'U_iso_or_equiv'].map(column);

  const builder = new AtomsBuilder();
  const alternates = [] as number[];
  const segments = [] as string[];
  let hasMoreModels = false;
  for (let row = 0; row < table.rowCount; row++) {
    const isLaterModel = modelOf(row) !== modelOf(0);
    hasMoreModels ||= isLaterModel;
    const name = nameOf(row);
    const residueName = residueNameOf(row).toUpperCase();
    const symbol = symbolOf(row);
    if (isLaterModel || isSkipped(residueName, keepWater)) continue;
    const atomicNumber = symbol ? elementOfSymbol(symbol) : elementOfName(name, residueName);
    if (!atomicNumber) {
      const cause = symbol
        ? `${quoted(symbol)} is an unknown element`
        : `the element of atom ${quoted(name)} is unknown`;
      throw table.error(`${cause}. Mend its _atom_site.type_symbol, or remove the atom.`, row);
    }
    if (conformerOf(row)) alternates.push(builder.count);
    segments.push(segmentOf(row));
    builder.add({
      positionAngstrom: [x.number(row), y.number(row), z.number(row)],
      atomicNumber,
      occupancy: occupancy?.number(row, 1),
      bFactor: bFactor?.number(row, 0) ?? 8 * Math.PI ** 2 * (displacement?.number(row, 0) ?? 0),
      name,
      residueName,
      residueNumber: parseInt(residueNumberOf(row), 10) || 0,
      insertionCode: insertionOf(row),
      chain: chainOf(row),
    });
  }
  return { atoms: builder.finish(), alternates, segments, hasMoreModels };
}

/** The first block that has atoms. Later ones hold restraints, or other structures. */
export function readMmcifEntry(text: string, file: string | undefined, keepWater: boolean): Entry {
  const tables = parseStar(text, file, { rowPerLine: false });
  const [sites, ...laterSites] = tables.filter((table) => /^atom_site\./i.test(table.labels[0]));
  if (!sites) {
    throw new InputError('it has no atoms: there is no _atom_site table. Give the coordinates, as mmCIF or PDB.', {
      file,
    });
  }
  const block = tables.filter((table) => table.block === sites.block);
  const model = readAtomSites(sites, keepWater);
  return {
    ...model,
    hasMoreModels: model.hasMoreModels || laterSites.length > 0,
    assemblies: readAssemblies(block, file),
    ncsOperators: () => readNcsOperators(block),
  };
}
