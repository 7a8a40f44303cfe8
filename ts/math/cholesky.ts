// Solves symmetric, positive definite systems through their Cholesky factor L, which is a list of its rows.

/** L with L·Lᵀ = `matrix` plus `ridge` on its diagonal, or undefined unless that is safely positive definite. */
export function cholesky(matrix: readonly ArrayLike<number>[], ridge?: readonly number[]): number[][] | undefined {
  const lower: number[][] = [];
  for (let row = 0; row < matrix.length; row++) {
    const own: number[] = (lower[row] = []);
    for (let column = 0; column <= row; column++) {
      let sum = matrix[row][column] + (ridge && column === row ? ridge[row] : 0);
      for (let inner = 0; inner < column; inner++) sum -= own[inner] * lower[column][inner];
      if (column === row && !(sum > 1e-13 * matrix[row][row])) return undefined;
      own.push(column === row ? Math.sqrt(sum) : sum / lower[column][column]);
    }
  }
  return lower;
}

/** x with L·x = `target`. */
export function solveLower(lower: number[][], target: ArrayLike<number>): number[] {
  const x: number[] = [];
  for (let row = 0; row < lower.length; row++) {
    let sum = target[row];
    for (let column = 0; column < row; column++) sum -= lower[row][column] * x[column];
    x.push(sum / lower[row][row]);
  }
  return x;
}

/** x with Lᵀ·x = `target`. */
export function solveUpper(lower: number[][], target: readonly number[]): number[] {
  const x = target.slice();
  for (let row = lower.length - 1; row >= 0; row--) {
    for (let below = row + 1; below < lower.length; below++) x[row] -= lower[below][row] * x[below];
    x[row] /= lower[row][row];
  }
  return x;
}

/** The inverse of L·Lᵀ. */
export function choleskyInverse(lower: number[][]): number[][] {
  const unitVector = (column: number): number[] => lower.map((_, row) => Number(row === column));
  return lower.map((_, column) => solveUpper(lower, solveLower(lower, unitVector(column))));
}

/** Half the logarithm of the determinant of L·Lᵀ. */
export function halfLogDeterminant(lower: number[][]): number {
  return lower.reduce((sum, row, index) => sum + Math.log(row[index]), 0);
}
