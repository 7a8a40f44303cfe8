/** Small files of each text format, and the reader of each. */
import { readCtffind } from '../../ts/formats/ctffind';
import { readAtoms } from '../../ts/formats/model/index';
import { readMtf } from '../../ts/formats/mtf';
import { readParticles } from '../../ts/formats/particles/index';
import { readRelionMicrographs } from '../../ts/formats/star/relion';

export const PDB = `HEADER    PROTÉINE, 2 Å
REMARK 350 BIOMOLECULE: 1
REMARK 350 APPLY THE FOLLOWING TO CHAINS: A
REMARK 350   BIOMT1   1  1.000000  0.000000  0.000000        0.00000
REMARK 350   BIOMT2   1  0.000000  1.000000  0.000000        0.00000
REMARK 350   BIOMT3   1  0.000000  0.000000  1.000000        0.00000
REMARK 350   BIOMT1   2  0.000000 -1.000000  0.000000       10.00000
REMARK 350   BIOMT2   2  1.000000  0.000000  0.000000        0.00000
REMARK 350   BIOMT3   2  0.000000  0.000000  1.000000        0.00000
MTRIX1   1 -1.000000  0.000000  0.000000        0.00000
MTRIX2   1  0.000000 -1.000000  0.000000        0.00000
MTRIX3   1  0.000000  0.000000  1.000000        5.00000
MODEL        1
ATOM      1  N   SER A  -1       1.000   2.000   3.000  1.00 10.00           N
ATOM      2  CA ASER A  -1       2.500   2.000   3.000  0.75 11.00           C
ATOM      3  CA BSER A  -1       2.600   2.100   3.000  0.25 12.00           C
HETATM    4 ZN    ZN B   7A   -104.000-205.000   6.000  0.50 30.00          ZN2+
HETATM    5  O   HOH B   8       0.000   0.000   0.000  1.00 30.00           O
ENDMDL
MODEL        2
ATOM      1  N   SER A  -1       1.100   2.000   3.000  1.00 10.00           N
ENDMDL
END
`;

export const MMCIF = `data_same
# protéine, 2 Å
_struct.title
;loop_ and _labels in a text field
mean 'nothing'
;
_pdbx_struct_assembly_gen.assembly_id 1
_pdbx_struct_assembly_gen.oper_expression '(1-2)'
_pdbx_struct_assembly_gen.asym_id_list P
loop_
${['id', ...[1, 2, 3].flatMap((i) => [`matrix[${i}][1]`, `matrix[${i}][2]`, `matrix[${i}][3]`, `vector[${i}]`])].map((item) => `_pdbx_struct_oper_list.${item}`).join('\n')}
1 1 0 0 0 0 1 0 0 0 0 1 0
2 0 -1 0 10.0
  1 0 0 0 0 0 1 0
loop_
${'Cartn_z Cartn_y Cartn_x type_symbol label_atom_id label_alt_id label_comp_id label_asym_id auth_asym_id auth_seq_id pdbx_PDB_ins_code occupancy B_iso_or_equiv pdbx_PDB_model_num'.replace(/(\S+) ?/g, '_atom_site.$1\n')}3.0 2.0 1.0 N N . SER P A -1 ? 1.0 10.0 1
3.0 2.0 2.5(1) C "CA" A SER P A -1 ? 0.75 11.0 1
3.0 2.1 2.6 C 'CA' B SER P A -1 ? 0.25 12.0 1
6.0 -205.0 -104.0 Zn2+ ZN . ZN Q B 7 A 0.5 30.0 1
0.0 0.0 0.0 O O . HOH R B 8 ? 1.0 30.0 1
3.0 2.0 1.1 N N . SER P A -1 ? 1.0 10.0 2
`;

export const CTFFIND = `# Output from CTFFind version 4.1.14
# Input file: donnée.mrc ; Number of micrographs: 1
# Pixel size: 1.060 Angstroms ; acceleration voltage: 200.0 keV ; spherical aberration: 2.70 mm ; amplitude contrast: 0.07
1.000000 9000.500000 8000.250000 -45.000000 0.500000 0.250000 3.500000
`;

const loop = (block, labels) =>
  `data_${block}\n\nloop_\n${labels
    .split(' ')
    .map((label, index) => `_${label} #${index + 1}\n`)
    .join('')}`;

const OPTICS = `${loop('optics', 'rlnOpticsGroup rlnMicrographPixelSize rlnVoltage rlnSphericalAberration rlnAmplitudeContrast')}2 0.85 200.0 1.4 0.1
1 1.06 300.0 2.7 0.07
`;

export const MICROGRAPHS = `${OPTICS}
${loop('micrographs', 'rlnMicrographName rlnOpticsGroup rlnDefocusU rlnDefocusV rlnDefocusAngle rlnPhaseShift')}data_1.mrc 1 9000.5 8000.25 -45.0 90.0
"ma donnée #2.mrc" 2 7000.0 6000.0 10.0 0.0
`;

export const RELION = `${OPTICS}
${loop('particles', 'rlnCoordinateX rlnCoordinateY rlnOriginXAngst rlnOriginYAngst rlnAngleRot rlnAngleTilt rlnAnglePsi rlnOpticsGroup rlnDefocusU rlnDefocusV rlnDefocusAngle')}100.0 200.0 1.06 -2.12 10.0 20.0 30.0 1 9000.5 8000.25 -45.0
`;

export const CISTEM = `${loop('', 'cisTEMAnglePsi cisTEMAngleTheta cisTEMAnglePhi cisTEMDefocus1 cisTEMDefocus2 cisTEMDefocusAngle cisTEMOriginalXPosition cisTEMOriginalYPosition')}# PSI THETA PHI
30.0 20.0 10.0 9000.5 8000.25 -45.0 104.94 214.12
`;

export const CSV = `x,y,phi,theta,psi,defocus_1,defocus_2,defocus_angle,micrograph
99.0,202.0,10.0,20.0,30.0,9000.5,8000.25,-45.0,"ma donnée.mrc"
`;

export const FREALIGN = `C PSI THETA PHI SHX SHY MAG FILM DF1 DF2 ANGAST OCC LogP SIGMA SCORE CHANGE
 3 30.00 20.00 10.00 1.50 -2.50 48450 1 9000.5 8000.25 -45.00 100.00 0 0.50 0.00 0.00
C Total particles included, overall score, average occupancy 1 0.0 100.0
`;

export const MTF = '0.0 1.0\n0.25 0.75\n0.5 0.5\n';
export const MTF_STAR = loop('mtf', 'rlnResolutionInversePixel rlnMtfValue') + MTF;

const readAssembly = (input) => readAtoms(input, 'sample', { assembly: '1' });

/** `kind` says what a user may do to the layout: nothing in fixed columns, and most in a plain table. */
export const SAMPLES = [
  { name: 'PDB', text: PDB, read: readAssembly, kind: 'fixed' },
  { name: 'mmCIF', text: MMCIF, read: readAssembly, kind: 'star' },
  { name: 'CTFFIND', text: CTFFIND, read: readCtffind, kind: 'table' },
  { name: 'RELION micrographs', text: MICROGRAPHS, read: readRelionMicrographs, kind: 'star' },
  { name: 'RELION particles', text: RELION, read: readParticles, kind: 'star' },
  { name: 'cisTEM particles', text: CISTEM, read: readParticles, kind: 'star' },
  { name: 'CSV particles', text: CSV, read: readParticles, kind: 'csv' },
  { name: 'Frealign particles', text: FREALIGN, read: readParticles, kind: 'table' },
  { name: 'MTF', text: MTF, read: readMtf, kind: 'table' },
  { name: 'MTF STAR', text: MTF_STAR, read: readMtf, kind: 'star' },
];
