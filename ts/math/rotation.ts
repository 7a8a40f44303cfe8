// Rotations, and their conversion to and from quaternions and Euler angles.
import type { Vector3 } from './grid';
import type { Random } from './random';

/** A 3×3 rotation of column vectors, row by row. */
export type Rotation = readonly number[];

/** Hamilton's, with w first and not negative. */
export type Quaternion = [w: number, x: number, y: number, z: number];

/** The angles of Frealign, cisTEM and RELION (rot, tilt, psi): Rᵀ = Rz(phi) Ry(theta) Rz(psi). */
export interface EulerAngles {
  phiRad: number;
  thetaRad: number;
  psiRad: number;
}

export const IDENTITY: Rotation = [1, 0, 0, 0, 1, 0, 0, 0, 1];
export const RAD_PER_DEGREE = Math.PI / 180;

/** The rotation that applies `first`, then `second`. */
export function multiply(second: Rotation, first: Rotation): Rotation {
  const product: number[] = [];
  for (let row = 0; row < 9; row += 3) {
    for (let column = 0; column < 3; column++) {
      product.push(
        second[row] * first[column] + second[row + 1] * first[3 + column] + second[row + 2] * first[6 + column],
      );
    }
  }
  return product;
}

export function transpose(r: Rotation): Rotation {
  return [r[0], r[3], r[6], r[1], r[4], r[7], r[2], r[5], r[8]];
}

export function rotate(r: Rotation, [x, y, z]: Readonly<Vector3>): Vector3 {
  return [r[0] * x + r[1] * y + r[2] * z, r[3] * x + r[4] * y + r[5] * z, r[6] * x + r[7] * y + r[8] * z];
}

/** The quaternion need not have unit length. */
export function fromQuaternion([w, x, y, z]: Readonly<Quaternion>): Rotation {
  const s = 2 / (w * w + x * x + y * y + z * z);
  // prettier-ignore
  return [
    1 - s * (y * y + z * z), s * (x * y - w * z), s * (x * z + w * y),
    s * (x * y + w * z), 1 - s * (x * x + z * z), s * (y * z - w * x),
    s * (x * z - w * y), s * (y * z + w * x), 1 - s * (x * x + y * y),
  ];
}

export function toQuaternion(r: Rotation): Quaternion {
  // Each row is the quaternion times one of its own components; the largest component loses least precision.
  const rows = [
    [1 + r[0] + r[4] + r[8], r[7] - r[5], r[2] - r[6], r[3] - r[1]],
    [r[7] - r[5], 1 + r[0] - r[4] - r[8], r[1] + r[3], r[2] + r[6]],
    [r[2] - r[6], r[1] + r[3], 1 - r[0] + r[4] - r[8], r[5] + r[7]],
    [r[3] - r[1], r[2] + r[6], r[5] + r[7], 1 - r[0] - r[4] + r[8]],
  ];
  const row = rows[[1, 2, 3].reduce((best, index) => (rows[index][index] > rows[best][best] ? index : best), 0)];
  const length = Math.hypot(...row) * (row[0] < 0 ? -1 : 1);
  return row.map((component) => component / length) as Quaternion;
}

/** An exact rotation close to a matrix whose entries were rounded. */
export function orthonormalise(matrix: Rotation): Rotation {
  return fromQuaternion(toQuaternion(matrix));
}

/** A right-handed turn about `vector`, by its length in radians. */
export function fromRotationVector([x, y, z]: Readonly<Vector3>): Rotation {
  const angle = Math.hypot(x, y, z);
  const scale = angle === 0 ? 0 : Math.sin(angle / 2) / angle;
  return fromQuaternion([Math.cos(angle / 2), x * scale, y * scale, z * scale]);
}

export function fromEuler({ phiRad, thetaRad, psiRad }: EulerAngles): Rotation {
  const cf = Math.cos(phiRad);
  const sf = Math.sin(phiRad);
  const ct = Math.cos(thetaRad);
  const st = Math.sin(thetaRad);
  const cp = Math.cos(psiRad);
  const sp = Math.sin(psiRad);
  // prettier-ignore
  return [
    cf * ct * cp - sf * sp, sf * ct * cp + cf * sp, -st * cp,
    -cf * ct * sp - sf * cp, -sf * ct * sp + cf * cp, st * sp,
    cf * st, sf * st, ct,
  ];
}

export function toEuler(r: Rotation): EulerAngles {
  const sinTheta = Math.hypot(r[6], r[7]);
  const thetaRad = Math.atan2(sinTheta, r[8]);
  // Along the pole only phi ± psi is defined; psi takes it all.
  if (sinTheta < 1e-9) return { phiRad: 0, thetaRad, psiRad: Math.atan2(r[1], r[4]) };
  return { phiRad: Math.atan2(r[7], r[6]), thetaRad, psiRad: Math.atan2(r[5], -r[2]) };
}

export function angleBetweenRad(a: Rotation, b: Rotation): number {
  const squaredDistance = a.reduce((sum, entry, index) => sum + (entry - b[index]) ** 2, 0);
  return 2 * Math.asin(Math.min(1, Math.sqrt(squaredDistance / 8)));
}

/** Uniform over all rotations. */
export function randomRotation(random: Random): Rotation {
  return fromQuaternion([random.normal(), random.normal(), random.normal(), random.normal()]);
}
