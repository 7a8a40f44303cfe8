/** Tells a cascade's plan before it starts, and tells a long search on a grid what a cascade would take. */
import { format } from 'd3-format';
import { planCascade } from '../matching/plan/cascade';
import { describePlan, describeRecall } from '../report/plan';
import type { OpenSearch } from './finish';
import type { Reporter } from './reporter';

/** A grid with fewer values takes a few seconds, which is not worth planning for. */
const LEAST_VALUES = 1e10;

export function tellPlan(reporter: Reporter, { prepared, request }: OpenSearch): void {
  const { plan, orientations, planeOffsetsAngstrom, searchImage } = prepared;
  if (plan) {
    reporter.info(describePlan(plan));
    reporter.info(describeRecall(plan));
    return;
  }
  const values = orientations.count * planeOffsetsAngstrom.length * searchImage.values.length;
  if (values < LEAST_VALUES || request.parameters.strategy !== undefined) return;
  const cascade = planCascade(prepared).plan;
  const count = format('.2~e');
  reporter.info(
    `This grid has ${count(values)} values. With no angle_inc and no rotationsFile, a cascade would screen ${count(cascade.values)} to ${cascade.bandAngstrom.toFixed(1)} Å; --dry-run gives its time.`,
  );
}
