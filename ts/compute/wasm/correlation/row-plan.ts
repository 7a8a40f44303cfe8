import type { Heap } from '../heap';
import { rowStagesOf } from '../radices';
import { planStrips, type StripPlan } from '../strip-plan';

/** The correlation's transform along x, whose first stage reads across a spectrum's column strips. */
export interface RowPlan extends StripPlan {
  /** The kx in each lane of each column strip. */
  columns: number[];
}

export function planRows(heap: Heap, width: number): RowPlan {
  const plan = planStrips(heap, width, rowStagesOf(width));
  const radix = plan.radices[0];
  // See crossingStage in assembly/correlation/generate.mjs.
  const columns = plan.inputAt.map(
    (_, lane) => plan.inputAt[lane - (lane % radix) + ((lane % radix) >> 2) + (lane & 3) * (radix / 4)],
  );
  return { ...plan, columns };
}
