import { html, nothing, type TemplateResult } from 'lit';
import { hasUnsureOrientation, isPick, standingOf, toggled } from '../../../ts/report/search/choice';
import type { ListedParticle } from '../../../ts/report/search/findings';
import type { Context } from './context';
import { rateText } from './quantities';

const TILE_PIXELS = 128;

/** Two questions that are easily confused: whether the particle is there, and whether its orientation is known. */
function verdicts(particle: ListedParticle): TemplateResult {
  const { score, significant, rejected, falseDiscoveryRate, orientationMargin } = particle;
  const rate = falseDiscoveryRate === undefined ? '' : `, FDR ${rateText(falseDiscoveryRate)}`;
  const presence = rejected !== undefined ? 'Rejected' : significant ? 'Significant' : 'Not significant';
  const isUnsure = hasUnsureOrientation(particle);
  const orientation = html`<li>
    <b class=${isUnsure ? 'unsure' : 'good'}>${isUnsure ? 'Orientation unsure' : 'Orientation sure'}</b>
    the next best scores ${orientationMargin?.toFixed(2)} less
  </li>`;
  return html`<ul class="verdicts">
    <li>
      <b class=${significant ? 'good' : 'doubtful'}>${presence}</b> ${rejected ?? `score ${score.toFixed(2)}${rate}`}
    </li>
    ${orientationMargin === undefined ? nothing : orientation}
  </ul>`;
}

/** The selected particle, beside its template. */
export function particlePanel(context: Context): unknown {
  const { selected, choice } = context;
  if (!selected) return nothing;
  const standing = standingOf(selected, choice);
  return html`<div class="panel particle">
    <div class="count">
      <h2>Particle ${selected.number} ${standing === 'pick' ? nothing : html`<small>${standing}</small>`}</h2>
      <span class="stepper">
        <button aria-label="Previous particle" title="Previous (P)" @click=${() => context.step(-1)}>‹</button>
        <button aria-label="Next particle" title="Next (N)" @click=${() => context.step(1)}>›</button>
        <button title="X does the same" @click=${() => context.choose(toggled(selected, choice))}>
          ${isPick(selected, choice) ? 'Reject' : 'Keep'}
        </button>
      </span>
    </div>
    ${context.tiles(selected, TILE_PIXELS)} ${verdicts(selected)}
  </div>`;
}
