import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { readAtoms, readMrc } from '../../ts/formats/index';
import { massDa } from '../../ts/structure/atoms';
import { python, sharedData } from '../support/environment';

function publicFiles(context, folders, pattern) {
  return folders.flatMap((folder) => {
    const path = sharedData(context, `cryoem/${folder}`);
    return readdirSync(path).flatMap((name) => (pattern.test(name) ? [join(path, name)] : []));
  });
}

/** A sum that changes if values change places. */
const weightedSum = (values) => values.reduce((sum, value, index) => sum + value * ((index % 101) + 1), 0);

const MRCFILE = `
import json, sys, warnings, mrcfile, numpy as np
warnings.simplefilter('ignore')
def describe(path):
    with mrcfile.open(path, permissive=True) as mrc:
        h = mrc.header
        axes = [int(h.maps), int(h.mapr), int(h.mapc)]
        data = mrc.data.reshape(int(h.nz), int(h.ny), int(h.nx)).transpose([axes.index(axis) for axis in (3, 2, 1)])
        values = data.astype(float).ravel()
        return dict(size=data.shape[::-1], sum=values @ (np.arange(values.size) % 101 + 1),
                    voxel=[max(0, float(mrc.voxel_size[axis])) for axis in 'xy'])
print(json.dumps([describe(path) for path in sys.argv[1:]]))`;

test('every public MRC file has the content that mrcfile reads', (context) => {
  const paths = publicFiles(context, ['formats/mrc', 'particles', 'models', 'sample'], /\.(mrcs?|map|ccp4)(\.gz)?$/);
  expect(paths.length).toBeGreaterThanOrEqual(17);
  python(context, ['mrcfile'], MRCFILE, ...paths).forEach(({ size, sum, voxel }, index) => {
    const map = readMrc(readFileSync(paths[index]));
    expect(map.size, paths[index]).toEqual(size);
    expect(weightedSum(map.values) / sum, paths[index]).toBeCloseTo(1, 8);
    voxel.forEach((edge, axis) => expect(map.voxelAngstrom[axis], paths[index]).toBeCloseTo(edge, 4));
  });
});

const GEMMI = `
import json, sys, gemmi
def describe(path, copies):
    structure = gemmi.read_pdb(path, max_line_length=72) if path.endswith('.ent') else gemmi.read_structure(path)
    # gemmi also takes a residue number that comes again for a conformer, as in psfgen's files.
    if any(site.atom.has_altloc() for site in structure[0].all()): structure.remove_alternative_conformations()
    structure.remove_waters()
    naming = gemmi.HowToNameCopiedChain.AddNumber
    if copies.get('ncs'): structure.expand_ncs(naming)
    model = structure[0]
    if 'assembly' in copies:
        model = gemmi.make_assembly(next(a for a in structure.assemblies if a.name == copies['assembly']), model, naming)
    count, elements, numbers, b, moments, chains = 0, 0, 0, 0, [0, 0, 0], set()
    for chain in model:
        for residue in chain:
            chains.add(chain.name)
            for atom in residue:
                z, (x1, x2, x3) = atom.element.atomic_number, atom.pos.tolist()
                count += 1; elements += z * z; numbers += residue.seqid.num; b += atom.b_iso
                moments = [moments[0] + z * x1, moments[1] + z * x2 * x2, moments[2] + z * x3 * x1]
    return dict(count=count, elements=elements, numbers=numbers, b=b, moments=moments, chains=sorted(chains))
print(json.dumps([describe(*case) for case in json.loads(sys.argv[1])]))`;

function compareWithGemmi(context, cases) {
  python(context, ['gemmi'], GEMMI, JSON.stringify(cases)).forEach((expected, index) => {
    const [path, options] = cases[index];
    const atoms = readAtoms(readFileSync(path), path, options);
    const sum = (term) => atoms.atomicNumbers.reduce((total, z, atom) => total + term(z, atom), 0);
    const at = (atom, axis) => atoms.positionsAngstrom[3 * atom + axis];
    expect([atoms.count, sum((z) => z * z), sum((_, atom) => atoms.residueNumbers[atom])], path).toEqual([
      expected.count,
      expected.elements,
      expected.numbers,
    ]);
    expect(
      sum((_, atom) => atoms.bFactors[atom]),
      path,
    ).toBeCloseTo(expected.b, 1);
    [(z, a) => z * at(a, 0), (z, a) => z * at(a, 1) ** 2, (z, a) => z * at(a, 2) * at(a, 0)].forEach((term, moment) =>
      expect(Math.abs(sum(term) - expected.moments[moment]), path).toBeLessThan(1e-4 * atoms.count),
    );
    if (Object.keys(options).length === 0) expect([...new Set(atoms.chains)].sort(), path).toEqual(expected.chains);
    expect(massDa(atoms), path).toBeGreaterThan(0);
  });
}

test('every public model has the atoms that gemmi reads', (context) => {
  const paths = publicFiles(context, ['formats/coords', 'models'], /\.(pdb|cif|ent)(\.gz)?$/);
  expect(paths.length).toBeGreaterThanOrEqual(25);
  compareWithGemmi(
    context,
    paths.map((path) => [path, {}]),
  );
});

test('assemblies and NCS copies are those that gemmi builds', (context) => {
  const cases = [
    ['1A8O.pdb', { assembly: '1' }],
    ['1A8O.cif', { assembly: '1' }],
    ['1pfe.cif.gz', { assembly: '1' }],
    ['1lzh.pdb.gz', { assembly: '2' }],
    ['1lzh.pdb.gz', { ncs: true }],
    ['3JQH.cif', { assembly: '1' }],
    ['4oz7.pdb', { assembly: '2' }],
    ['5cvz_final.pdb', { assembly: '1' }],
    ['5cvz_final.pdb', { ncs: true }],
  ];
  compareWithGemmi(
    context,
    cases.map(([name, options]) => [sharedData(context, `cryoem/formats/coords/${name}`), options]),
  );
});

const PRODUCT_OF_OPERATORS = `
import json, sys, gemmi, numpy as np
block = gemmi.cif.read(sys.argv[1])[0]
items = [f'matrix[{i}][{j}]' if j < 4 else f'vector[{i}]' for i in (1, 2, 3) for j in (1, 2, 3, 4)]
operators = {row[0]: np.array([*map(float, list(row)[1:]), 0, 0, 0, 1]).reshape(4, 4)
             for row in block.find('_pdbx_struct_oper_list.', ['id'] + items)}
first = [*map(float, block.find('_atom_site.Cartn_', ['x', 'y', 'z'])[0]), 1]
print(json.dumps([list(operators[str(a)] @ operators[str(b)] @ first)[:3] for a in range(1, 6) for b in range(63, 69)]))`;

test('a product of operators applies the right one first', (context) => {
  const path = sharedData(context, 'cryoem/formats/coords/1m4x.cif');
  const atoms = readAtoms(readFileSync(path), path, { assembly: '5' });
  expect(atoms.count).toBe(30 * 9693);
  python(context, ['gemmi'], PRODUCT_OF_OPERATORS, path).forEach((position, copy) =>
    position.forEach((value, axis) => expect(atoms.positionsAngstrom[3 * 9693 * copy + axis]).toBeCloseTo(value, 6)),
  );
});
