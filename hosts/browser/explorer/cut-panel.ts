/** The count of picks, and the slider that sets it. */
import { html, nothing, svg, type TemplateResult } from 'lit';
import { live } from 'lit/directives/live.js';
import { hasUnsureOrientation, isPick, standingOf, type Cut } from '../../../ts/report/search/choice';
import type { Context } from './context';
import { checkbox, valueOf } from './display';
import { rateText } from './quantities';

export type Measure = 'score' | 'rate';

/** Strictest last, so that either slider keeps fewer picks towards the right. */
const RATE_STOPS = [1, 0.5, 0.3, 0.2, 0.1, 0.05, 0.02, 0.01, 0.005, 0.002, 0.001, 0.0001];
const BINS = 40;

/** The slider's ends, which hold every score and the threshold. */
function scoreRange({ findings: { summary } }: Context): [low: number, high: number] {
  const scores = [summary.particles[0].score, summary.particles.at(-1)!.score, summary.search.refinedThreshold];
  return [Math.floor(2 * Math.min(...scores)) / 2, Math.floor(2 * Math.max(...scores) + 1) / 2];
}

function histogram(context: Context): TemplateResult {
  const [low, high] = scoreRange(context);
  const { particles, search } = context.findings.summary;
  const placeOf = (score: number): number => (BINS * (score - low)) / (high - low);
  function counts(counted: typeof particles): number[] {
    const bins = Array<number>(BINS).fill(0);
    for (const { score } of counted) bins[Math.floor(placeOf(score))]++;
    return bins;
  }
  const tallest = Math.max(...counts(particles));
  const bars = (counted: typeof particles): string =>
    counts(counted)
      .map((count, bin) => `M${bin + 0.08} 1h0.84v${-count / tallest}h-0.84z`)
      .join('');
  return html`<svg
    class="histogram"
    viewBox="0 0 ${BINS} 1"
    preserveAspectRatio="none"
    role="img"
    aria-label="The histogram of scores"
  >
    ${svg`<path class="all" d=${bars(particles)}/><path class="kept" d=${bars(context.picks)}/>
      <path class="threshold" d="M${placeOf(search.refinedThreshold)} 0v1"/>`}
  </svg>`;
}

/** The cut in both measures, whichever was set. The rate is that of the weakest particle that passes. */
function readingOf({ findings: { summary }, choice }: Context): { score: number; rate?: number } {
  const { cut } = choice;
  const weakest = summary.particles.findLast((particle) => isPick(particle, { cut, byHand: {} }));
  const rate = weakest?.falseDiscoveryRate;
  if (cut && 'minScore' in cut) return { score: cut.minScore, rate };
  if (cut) return { score: weakest?.score ?? summary.particles[0].score, rate: cut.maxFalseDiscoveryRate };
  const threshold = summary.search.refinedThreshold;
  const isByThreshold = summary.particles.every(
    ({ score, significant, rejected }) => rejected !== undefined || significant === score >= threshold,
  );
  return { score: isByThreshold || !weakest ? threshold : weakest.score, rate };
}

function slider(context: Context, measure: Measure): TemplateResult {
  const { score, rate } = readingOf(context);
  const setCut = (cut: Cut): void => context.choose({ ...context.choice, cut });
  const onScore = (event: Event): void =>
    void (Number.isFinite(valueOf(event)) && setCut({ minScore: valueOf(event) }));
  if (measure === 'rate') {
    const stop = RATE_STOPS.findLastIndex((stop) => stop >= (rate ?? 0));
    return html`<input
        type="range"
        aria-label="Highest false discovery rate"
        aria-valuetext=${rateText(RATE_STOPS[stop])}
        max=${RATE_STOPS.length - 1}
        .value=${live(String(stop))}
        @input=${(event: Event) => setCut({ maxFalseDiscoveryRate: RATE_STOPS[valueOf(event)] })}
      />
      <p class="cut">
        <span>Rate at most <b>${rateText(RATE_STOPS[stop])}</b></span
        ><span>scores from ${score.toFixed(2)}</span>
      </p>`;
  }
  const [low, high] = scoreRange(context);
  return html`<input
      type="range"
      aria-label="Lowest score"
      min=${low}
      max=${high}
      step="0.05"
      .value=${live(String(score))}
      @input=${onScore}
    />
    <p class="cut">
      <label
        >Score from <input type="number" step="any" .value=${String(Number(score.toFixed(2)))} @change=${onScore}
      /></label>
      ${rate === undefined ? nothing : html`<span>FDR ${rateText(rate)}</span>`}
    </p>`;
}

/** What a reader of the count should know. */
function remarks({ findings: { summary }, choice, picks }: Context): string[] {
  const count = (standing: string): number =>
    summary.particles.filter((particle) => standingOf(particle, choice) === standing).length;
  const counted: [number, string][] = [
    [picks.filter(({ significant }) => !significant).length, 'not significant'],
    [picks.filter(hasUnsureOrientation).length, 'without a sure orientation'],
    [count('rejected'), 'more rejected as unlike the model'],
    [count('rejected by hand'), 'more rejected by hand'],
  ];
  return counted.flatMap(([number, text]) => (number > 0 ? `${number} ${text}` : []));
}

export function cutPanel(context: Context, measure: Measure, setMeasure: (measure: Measure) => void): TemplateResult {
  const { findings, choice, picks } = context;
  const { particles } = findings.summary;
  const hasRates = particles.some(({ falseDiscoveryRate }) => falseDiscoveryRate !== undefined);
  const isChanged = choice.cut || choice.needsSureOrientation || Object.keys(choice.byHand).length > 0;
  const tab = (own: Measure, label: string): TemplateResult =>
    html`<button aria-pressed=${own === measure} @click=${() => setMeasure(own)}>${label}</button>`;
  const needsSure = (needsSureOrientation: boolean): void => context.choose({ ...choice, needsSureOrientation });
  return html`<div class="panel">
    <div class="count">
      <p aria-live="polite">
        <b>${picks.length}</b> ${picks.length === 1 ? 'pick' : 'picks'} of ${particles.length} listed
      </p>
      ${isChanged ? html`<button class="link" @click=${() => context.choose({ byHand: {} })}>Reset</button>` : nothing}
    </div>
    <p class="remarks">${remarks(context).join(' · ') || (picks.length > 0 ? 'All significant' : '')}</p>
    ${
      hasRates
        ? html`<div class="switch" role="group" aria-label="Cut by">
            ${tab('score', 'Score')}${tab('rate', 'False discovery rate')}
          </div>`
        : nothing
    }
    ${histogram(context)} ${slider(context, hasRates ? measure : 'score')}
    ${
      choice.needsSureOrientation || particles.some(hasUnsureOrientation)
        ? checkbox('Only sure orientations', Boolean(choice.needsSureOrientation), needsSure)
        : nothing
    }
  </div>`;
}
