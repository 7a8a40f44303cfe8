// Vectors in three dimensions, and lists of points.
import type { Vector3 } from './grid';

type Vector = Readonly<Vector3>;

/** The `index`th point of a list that holds x, y, z of each in turn. */
export function pointAt(points: ArrayLike<number>, index: number): Vector3 {
  return [points[3 * index], points[3 * index + 1], points[3 * index + 2]];
}

/** a + factor·b */
export function addScaled(a: Vector, b: Vector, factor: number): Vector3 {
  return [a[0] + factor * b[0], a[1] + factor * b[1], a[2] + factor * b[2]];
}

export function dot(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let sum = 0;
  for (let index = 0; index < a.length; index++) sum += a[index] * b[index];
  return sum;
}

export function cross(a: Vector, b: Vector): Vector3 {
  return [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
}

export function norm([x, y, z]: Vector): number {
  return Math.sqrt(x * x + y * y + z * z);
}

export function unit(vector: Vector): Vector3 {
  return addScaled([0, 0, 0], vector, 1 / norm(vector));
}

/** The lowest and the highest corner of the box around a list of points. */
export function boundsOf(points: ArrayLike<number>): { low: Vector3; high: Vector3 } {
  const low: Vector3 = [Infinity, Infinity, Infinity];
  const high: Vector3 = [-Infinity, -Infinity, -Infinity];
  for (let at = 0; at < points.length; at++) {
    low[at % 3] = Math.min(low[at % 3], points[at]);
    high[at % 3] = Math.max(high[at % 3], points[at]);
  }
  return { low, high };
}

/** x, y, z of `count` directions that share the sphere evenly, on a Fibonacci spiral. */
export function evenDirections(count: number): Float64Array {
  const directions = new Float64Array(3 * count);
  for (let index = 0; index < count; index++) {
    const z = 1 - (2 * index + 1) / count;
    const ring = Math.sqrt(1 - z * z);
    const angle = index * Math.PI * (3 - Math.sqrt(5));
    directions.set([ring * Math.cos(angle), ring * Math.sin(angle), z], 3 * index);
  }
  return directions;
}
