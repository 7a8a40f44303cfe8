import { expect, test } from 'vitest';
import { readAtoms, writeMmcif, writePdb } from '../../ts/formats/model/index';
import { makeAtoms, positionOf } from '../../ts/structure/atoms';
import { elementSymbol } from '../../ts/structure/elements';
import { selectChains, selectInnermost, selectResidues, selectSphere } from '../../ts/structure/selection';
import { python } from '../support/environment';
import { MMCIF, PDB } from './samples';

const ATOMS = makeAtoms([
  { positionAngstrom: [1, 2, 3], atomicNumber: 7, bFactor: 10, name: 'N', residueName: 'SER', residueNumber: -1 },
  { positionAngstrom: [2.5, 2, 3], bFactor: 11, name: 'CA', residueName: 'SER', residueNumber: -1 },
  {
    positionAngstrom: [-104, -205, 6],
    atomicNumber: 30,
    occupancy: 0.5,
    bFactor: 30,
    name: 'ZN',
    residueName: 'ZN',
    residueNumber: 7,
    insertionCode: 'A',
    chain: 'B',
  },
]);

test.for([PDB, MMCIF])('the first model, one whole conformer and no water (%#)', (text) => {
  const warnings = [];
  expect(readAtoms(text, 'file', { onWarning: (warning) => warnings.push(warning) })).toEqual(ATOMS);
  expect(warnings.join()).toMatch(/several models.*only part of its biological assembly/);
  expect(readAtoms(text, 'file', { water: true }).count).toBe(4);
  const assembly = readAtoms(text, 'file', { assembly: '1' });
  expect([assembly.chains, positionOf(assembly, 2)]).toEqual([
    ['A', 'A', 'A-2', 'A-2'],
    [8, 1, 3],
  ]);
});

const atomLine = (name, residue) => `HETATM    1 ${name} ${residue.padEnd(4)}A   1       0.000   0.000   0.000\n`;
const symbols = (text) => [...readAtoms(text).atomicNumbers].map(elementSymbol).join(' ');

test('elements where there is no element column', () => {
  const names = [
    [' CA ', 'ALA'],
    ['CA  ', ' CA'],
    ['FE  ', 'HEM'],
    [' NA ', 'HEM'],
    ['HG11', 'LIG'],
    ['1HB ', 'ALA'],
    ['SE  ', 'MSE'],
    [' SOD', 'SOD'],
    [' ZN ', ' ZN'],
    [' C1*', '  A'],
    ['CO  ', 'B12'],
  ];
  expect(symbols(names.map(([name, residue]) => atomLine(name, residue)).join(''))).toBe('C Ca Fe N H H Se Na Zn C Co');
  expect(symbols(['N   ', 'CA  ', 'CD2 ', 'NE2 '].map((name) => atomLine(name, 'HSD')).join(''))).toBe('N C C N');
});

test('mmCIF may give mean square displacements for B-factors', () => {
  expect(readAtoms(MMCIF.replace('B_iso', 'U_iso').replace('1.0 10.0 1', '1.0 0.5 1')).bFactors[0]).toBeCloseTo(39.48);
});

test('occupancies that cannot be meant are taken as 1', () => {
  expect([...readAtoms(`${atomLine(' C  ', 'ALA').trimEnd()}  0.00`).occupancies]).toEqual([1]);
});

const BEYOND_THE_COLUMNS = makeAtoms(
  [9999, 10_000, 1_223_055, 1_223_056].map((residueNumber) => ({
    residueNumber,
    chain: 'AB',
    name: "O5'",
    atomicNumber: 8,
  })),
);

test.for([writePdb, writeMmcif])('what is written reads back, here and in gemmi (%#)', (write, context) => {
  for (const atoms of [ATOMS, BEYOND_THE_COLUMNS]) expect(readAtoms(write(atoms))).toEqual(atoms);
  const script = `
import json, sys, gemmi
text = sys.argv[1]
structure = gemmi.make_structure_from_block(gemmi.cif.read_string(text)[0]) if text.startswith('data_') else gemmi.read_pdb_string(text)
print(json.dumps([[s.chain.name, str(s.residue.seqid), s.atom.element.name, s.atom.pos.y, s.atom.occ] for s in structure[0].all()]))`;
  expect(python(context, ['gemmi'], script, write(ATOMS))).toEqual([
    ['A', '-1', 'N', 2, 1],
    ['A', '-1', 'C', 2, 1],
    ['B', '7A', 'Zn', -205, 0.5],
  ]);
});

test.for([
  ['no atoms', 'HEADER\nEND\n', {}, /no atoms/],
  ['structure factors', 'data_r\n_refln.index_h 1\n', {}, /no atoms/],
  ['an unknown element', PDB.replace('ZN2+', 'QQ'), {}, /line 17: "QQ" is an unknown element/],
  ['an unknown element in mmCIF', MMCIF.replace('Zn2+', 'Qq'), {}, /line \d+: "Qq" is an unknown element/],
  ['a cut PDB file', PDB.slice(0, PDB.indexOf('6.000') + 2), {}, /line 17: .*cut short/],
  ['a PDB file cut in an occupancy', PDB.slice(0, PDB.indexOf('0.50') + 2), {}, /line 17: .*cut short/],
  ['a PDB entry cut between atoms', `SEQRES\n${PDB.slice(0, PDB.indexOf('HETATM'))}`, {}, /cut short/],
  ['a cut mmCIF file', MMCIF.slice(0, -12), {}, /cut short/],
  ['shifted columns', PDB.replace('ZN B   7A', 'ZN B   7A '), {}, /line 17: columns/],
  ['a missing assembly', PDB, { assembly: '2' }, /no assembly "2". It defines 1/],
  [
    'too many copies',
    MMCIF.replace('(1-2)', `(${'1,'.repeat(40)}1)`.repeat(3)),
    { assembly: '1' },
    /limit of 20000 copies/,
  ],
  [
    'too many atoms',
    MMCIF.replace('(1-2)', `(${'1,'.repeat(99)}1)`.repeat(2)) + '0 0 0 C C . SER P A 1 ? 1 1 1\n'.repeat(2000),
    { assembly: '1' },
    /limit of 20000000 atoms/,
  ],
])('%s is refused by name', ([, text, options, message]) => {
  expect(() => readAtoms(text, 'file', options)).toThrow(message);
});

test('selections', () => {
  const atoms = makeAtoms(
    ['A', 'A', 'a', 'L1', 'L2'].map((chain, index) => ({
      chain,
      residueNumber: index - 1,
      positionAngstrom: [index, 0, 0],
    })),
  );
  expect(selectChains(atoms, 'a, L*').join('')).toBe('00111');
  expect(selectResidues(atoms, 'A:-5--1 *:2').join('')).toBe('10010');
  expect(selectSphere(atoms, [4, 0, 0], 1).join('')).toBe('00011');
  expect(selectInnermost(atoms, 40).join('')).toBe('01110');
  expect(() => selectChains(atoms, 'B')).toThrow(/no chain "B".*A a L1 L2/);
  expect(() => selectResidues(atoms, 'A:5-9')).toThrow(/no residue/);
  expect(() => selectResidues(atoms, '5-9')).toThrow(/A:10-50/);
  expect(() => selectSphere(atoms, [99, 0, 0], 1)).toThrow(/centre is at 2.0 0.0 0.0/);
});
