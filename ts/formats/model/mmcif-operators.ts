import type { Vector3 } from '../../math/grid';
import { checkCopies, compose, NO_MOVE, type Operator } from '../../structure/assembly';
import type { StarTable } from '../star/table';
import { quoted } from '../text';
import type { AssemblyRule, Entry } from './entry';

const AXES = [1, 2, 3];
const MAX_FACTORS = 8;

function operatorAt(table: StarTable, category: string, row: number): Operator {
  const value = (item: string): number => table.require(`${category}.${item}`).number(row);
  return {
    rotation: AXES.flatMap((first) => AXES.map((second) => value(`matrix[${first}][${second}]`))),
    translationAngstrom: AXES.map((axis) => value(`vector[${axis}]`)) as Vector3,
  };
}

/** The names in a list such as "1,2,61-88". */
function operatorNames(list: string, file?: string): string[] {
  const names: string[] = [];
  for (const item of list.split(',')) {
    const [first, last] = /^(\d{1,9})-(\d{1,9})$/.exec(item)?.slice(1).map(Number) ?? [1, 0];
    checkCopies(names.length + Math.max(1, last - first + 1), file);
    if (last < first) names.push(item);
    for (let number = first; number <= last; number++) names.push(String(number));
  }
  return names;
}

function readRules(tables: StarTable[], generators: StarTable, rows: number[], file?: string): AssemblyRule[] {
  const list = tables.find((table) => table.has('pdbx_struct_oper_list.id'));
  const known = new Map(
    list?.map((row) => [
      list.require('pdbx_struct_oper_list.id').text(row),
      operatorAt(list, 'pdbx_struct_oper_list', row),
    ]),
  );
  let copies = 0;
  return rows.map((row) => {
    const text = (item: string): string =>
      generators.require(`pdbx_struct_assembly_gen.${item}`).text(row).replace(/\s/g, '');
    // "(1-60)(61-88)" is every product of one from each list, the right one applied first.
    const factors = text('oper_expression').match(/[^()]+/g) ?? [''];
    if (factors.length > MAX_FACTORS)
      throw generators.error(`it multiplies over ${MAX_FACTORS} lists of operators.`, row);
    let operators = [NO_MOVE];
    for (const factor of factors) {
      const inner = operatorNames(factor, file).map((name) => {
        if (!known.has(name))
          throw generators.error(`the assembly uses operator ${quoted(name)}, which is not listed.`, row);
        return known.get(name)!;
      });
      checkCopies(copies + operators.length * inner.length, file);
      operators = operators.flatMap((second) => inner.map((first) => compose(second, first)));
    }
    copies += operators.length;
    return { segments: text('asym_id_list').split(','), operators };
  });
}

export function readAssemblies(tables: StarTable[], file?: string): Entry['assemblies'] {
  const label = 'pdbx_struct_assembly_gen.assembly_id';
  const generators = tables.find((table) => table.has(label));
  if (!generators) return new Map();
  const names = generators.map(generators.require(label).text);
  const rowsOf = (name: string): number[] => names.flatMap((other, row) => (other === name ? [row] : []));
  return new Map(names.map((name) => [name, () => readRules(tables, generators, rowsOf(name), file)]));
}

export function readNcsOperators(tables: StarTable[]): Operator[] {
  const table = tables.find((candidate) => candidate.has('struct_ncs_oper.code'));
  if (!table) return [];
  const code = table.require('struct_ncs_oper.code');
  return table
    .map((row) => (code.text(row).toLowerCase() === 'generate' ? [operatorAt(table, 'struct_ncs_oper', row)] : []))
    .flat();
}
