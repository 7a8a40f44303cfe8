import { InputError } from '../../errors';
import type { Vector3 } from '../../math/grid';
import type { Operator } from '../../structure/assembly';
import { parseNumber } from '../numbers';
import type { AssemblyRule, Entry } from './entry';

/** Where the row's number and its four values stand in each kind of record. */
const LAYOUTS = {
  BIOMT: { row: 18, bounds: [23, 33, 43, 53, 68] },
  MTRIX: { row: 5, bounds: [10, 20, 30, 40, 55] },
};

/** The operator of three records in a row, of which `first` is the index of the first. */
function readOperator(lines: string[], first: number, kind: keyof typeof LAYOUTS, file?: string): Operator {
  const { row: rowAt, bounds } = LAYOUTS[kind];
  const rows = [0, 1, 2].map((row) => {
    const line = lines[first + row] ?? '';
    const values = bounds.slice(1).map((end, column) => parseNumber(line.slice(bounds[column], end)));
    if (line.startsWith(`${kind}${row + 1}`, rowAt - kind.length) && !values.includes(undefined))
      return values as number[];
    throw new InputError(`a ${kind}${row + 1} record in its fixed columns is needed here.`, {
      file,
      line: first + row + 1,
    });
  });
  return {
    rotation: rows.flatMap((row) => row.slice(0, 3)),
    translationAngstrom: rows.map((row) => row[3]) as Vector3,
  };
}

function readRules(lines: string[], start: number, file?: string): AssemblyRule[] {
  const rules: AssemblyRule[] = [];
  for (let index = start; lines[index]?.startsWith('REMARK 350') && !lines[index].includes('BIOMOLECULE:'); index++) {
    const line = lines[index].slice(0, 72);
    if (line.includes('APPLY THE FOLLOWING')) rules.push({ segments: [], operators: [] });
    const chains = line.split('CHAINS:')[1]?.match(/[^\s,]+/g) ?? [];
    rules.at(-1)?.segments.push(...chains.map((chain) => (chain === 'NULL' ? '' : chain)));
    if (line.includes('BIOMT1')) rules.at(-1)?.operators.push(readOperator(lines, index, 'BIOMT', file));
  }
  return rules;
}

/** The biological assemblies of REMARK 350. */
export function readBiomolecules(lines: string[], file?: string): Entry['assemblies'] {
  const assemblies: Entry['assemblies'] = new Map();
  lines.forEach((line, index) => {
    const names = /^REMARK 350 +BIOMOLECULE:(.{0,48})/.exec(line)?.[1].match(/\w+/g) ?? [];
    for (const name of names) assemblies.set(name, () => readRules(lines, index + 1, file));
  });
  return assemblies;
}

/** A 1 in column 60 says that the file holds the copy already. */
export function readMtrix(lines: string[], file?: string): Operator[] {
  return lines.flatMap((line, index) =>
    line.startsWith('MTRIX1') && line[59] !== '1' ? [readOperator(lines, index, 'MTRIX', file)] : [],
  );
}
