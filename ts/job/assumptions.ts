/** Says which defaults a job rests on, where a wrong one would cost particles. */
import type { RunOptions } from '../compute/runtime';
import { withDefaults, type KeyName, type SearchParameters } from '../formats/parameters/index';
import { inform } from './context';

type Assumption = [name: KeyName, text: string];

/** `given` is what the user and their files stated, and `used` has any default that is not the key's own. */
export function tellOptics(given: SearchParameters, used: SearchParameters, options: RunOptions): void {
  const { V_acc, Cs, F_abs } = withDefaults(used);
  tell('the microscope', given, options, [
    ['V_acc', `kv ${V_acc / 1000}`],
    ['Cs', `cs_mm ${Number((Cs * 1000).toPrecision(6))}`],
    ['F_abs', `amplitude_contrast ${F_abs}`],
  ]);
}

export function tellSample(given: SearchParameters, options: RunOptions): void {
  const { symmetry, T_sample } = withDefaults(given);
  tell('the sample', given, options, [
    ['symmetry', `symmetry ${symmetry}`],
    ['T_sample', `thickness_nm ${T_sample}`],
    ['invert_flag', 'invert_flag 0 (dark particles)'],
  ]);
}

function tell(subject: string, given: SearchParameters, options: RunOptions, assumptions: Assumption[]): void {
  const texts = assumptions.flatMap(([name, text]) => (given[name] === undefined ? [text] : []));
  if (texts.length > 0) inform(options, `Assumed of ${subject}: ${texts.join(', ')}.`);
}
