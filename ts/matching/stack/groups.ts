/** Sorts a stack's sections into groups that can be searched at one defocus. */
import { mean, sort } from 'd3-array';
import type { Defocus } from '../settings';

/** At 300 kV this turns the CTF's phase at 4 Å by 0.4 rad. Refinement then fits each particle's own defocus. */
const TOLERANCE_ANGSTROM = 100;

/** A section, counted from 0, and its defocus. */
export interface SectionDefocus {
  section: number;
  defocus: Defocus;
}

export interface DefocusGroup {
  sections: number[];
  /** The mean of theirs. */
  defocus: Defocus;
}

/** The mean defocus, and the astigmatism as a vector at twice its angle. These can be averaged, as angles cannot. */
type Terms = [middle: number, cosine: number, sine: number];

function termsOf({ firstAngstrom, secondAngstrom, angleRad }: Defocus): Terms {
  const half = (firstAngstrom - secondAngstrom) / 2;
  return [(firstAngstrom + secondAngstrom) / 2, half * Math.cos(2 * angleRad), half * Math.sin(2 * angleRad)];
}

function defocusOf([middle, cosine, sine]: Terms): Defocus {
  const half = Math.hypot(cosine, sine);
  return { firstAngstrom: middle + half, secondAngstrom: middle - half, angleRad: Math.atan2(sine, cosine) / 2 };
}

/** Refinement leaves the astigmatism as it is, so this must be closer than the mean. */
function shareAstigmatism(first: Terms, other: Terms): boolean {
  return Math.hypot(first[1] - other[1], first[2] - other[2]) <= TOLERANCE_ANGSTROM / 2;
}

/** Groups of at most `most` sections. The mean defoci of a group span at most twice the tolerance. */
export function groupByDefocus(sections: readonly SectionDefocus[], most: number): DefocusGroup[] {
  const rising = sort(
    sections.map(({ section, defocus }) => ({ section, terms: termsOf(defocus) })),
    ({ terms }) => terms[0],
  );
  const clusters: (typeof rising)[] = [];
  let open: typeof clusters = [];
  for (const member of rising) {
    open = open.filter(([first]) => member.terms[0] - first.terms[0] <= 2 * TOLERANCE_ANGSTROM);
    const home = open.find(([first]) => shareAstigmatism(first.terms, member.terms));
    if (home) home.push(member);
    else {
      clusters.push([member]);
      open.push(clusters.at(-1)!);
    }
  }
  return clusters.flatMap((members) => {
    // Even shares, so that none is whitened on one section's noise alone.
    const count = Math.ceil(members.length / most);
    const start = (index: number): number => Math.round((index * members.length) / count);
    return Array.from({ length: count }, (_, index) => {
      const share = members.slice(start(index), start(index + 1));
      const terms = [0, 1, 2].map((term) => mean(share, (member) => member.terms[term])!) as Terms;
      return { sections: sort(share.map(({ section }) => section)), defocus: defocusOf(terms) };
    });
  });
}
