/** Makes a profile usable when its column of errors holds zeros or negative numbers. */
import { median } from 'd3-array';

/** With more negative errors than this, the column holds something else, and its positive values are no better. */
const MOST_NEGATIVE = 0.2;
/** How many points on each side stand in for a negative error. */
const NEIGHBOURS = 5;
/** A formula that gives negative errors passes through zero, so it also gives some that are far too small. */
const LEAST_OF_NEIGHBOURS = 0.2;

export interface CheckedErrors {
  sigma: Float64Array;
  hasErrors: boolean;
  warnings: string[];
}

/** A few zero errors stay, since programs mark masked points with them. */
export function checkErrors(intensity: Float64Array, sigma: Float64Array): CheckedErrors {
  const measured = sigma.filter((error, point) => error !== 0 || intensity[point] !== 0);
  const zeros = measured.filter((error) => error === 0).length;
  const negatives = measured.filter((error) => error < 0).length;
  const count = (some: number): string =>
    `${some === measured.length ? 'All' : `${some} of`} ${measured.length} errors`;
  const without = (cause: string): CheckedErrors => ({
    sigma: new Float64Array(sigma.length),
    hasErrors: false,
    warnings: [`${cause}, so the column of errors is not used.`],
  });
  if (zeros > measured.length / 2) return without(`${count(zeros)} are zero`);
  if (negatives > MOST_NEGATIVE * measured.length) return without(`${count(negatives)} are negative`);
  if (negatives === 0) return { sigma, hasErrors: true, warnings: [] };
  const mended = sigma.map((error, point) => {
    const nearby = sigma.subarray(Math.max(0, point - NEIGHBOURS), point + NEIGHBOURS + 1);
    const usual = median(nearby.filter((each) => each > 0)) ?? Math.abs(error);
    return error !== 0 && error < LEAST_OF_NEIGHBOURS * usual ? usual : error;
  });
  const text = `${count(negatives)} are negative. Those, and any far below their neighbours, were given their neighbours’ median.`;
  return { sigma: mended, hasErrors: true, warnings: [text] };
}
