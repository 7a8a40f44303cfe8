import { html, LitElement, nothing, type PropertyValues, type TemplateResult } from 'lit';
import { unsafeHTML } from 'lit/directives/unsafe-html.js';
import { hasUnsureOrientation, isPick, standingOf, toggled, type Choice } from '../../../ts/report/search/choice';
import type { Findings, ListedParticle } from '../../../ts/report/search/findings';
import type { CoarseModel, Picture, ScorePicture } from '../../../ts/report/search/pictures';
import { bytesOf, drawn, memoised } from './canvas';
import type { Context } from './context';
import { cutPanel, type Measure } from './cut-panel';
import { displayControls, periodCellsOf, sdsOf, USUAL_DISPLAY, type Display } from './display';
import { distributions } from './distributions';
import { exportPanel } from './export-panel';
import { drawCutOut, micrographLayer, rotationOf, scoreLayer, templateLayer, type Layer } from './layers';
import { PAGE_ROWS, particleList, rowsOf, USUAL_LISTING, type Listing } from './list';
import { lowPassed } from './low-pass';
import { MARK_STYLES, type Mark } from './marks';
import { particlePanel } from './particle-panel';
import { Projector, VIEW_RADII } from './projector';
import { Viewer } from './viewer';

const MARK_NAMES = { pick: 'pick', unsure: 'pick, orientation unsure', weak: 'left out', rejected: 'rejected' };

function markOf(particle: ListedParticle, choice: Choice): Mark {
  const { x, y, number } = particle;
  if (isPick(particle, choice)) return { x, y, number, kind: hasUnsureOrientation(particle) ? 'unsure' : 'pick' };
  return { x, y, number, kind: standingOf(particle, choice).startsWith('rejected') ? 'rejected' : 'weak' };
}

function legend(marks: Mark[]): TemplateResult {
  const kinds = (Object.keys(MARK_NAMES) as Mark['kind'][]).filter((kind) => marks.some((mark) => mark.kind === kind));
  const entry = (kind: Mark['kind']): TemplateResult =>
    html`<span><i class=${kind} style="color: ${MARK_STYLES[kind].colour}"></i>${MARK_NAMES[kind]}</span>`;
  return html`<p class="key">${kinds.some((kind) => kind !== 'pick') ? kinds.map(entry) : nothing}</p>`;
}

/**
 * A micrograph and what a search found in it, for the app and for report.html. Without `findings` it shows the
 * micrograph alone, with the `found` marks and the `aside` that the app gives it. It sends `choice-change`.
 */
export class Explorer extends LitElement {
  static override properties = {
    picture: {},
    model: {},
    scores: {},
    findings: {},
    choice: {},
    found: {},
    aside: {},
    display: { state: true },
    listing: { state: true },
    measure: { state: true },
    selected: { state: true },
    exportFault: { state: true },
  };
  declare picture?: Picture;
  declare model?: CoarseModel;
  declare scores?: ScorePicture;
  declare findings?: Findings;
  declare choice: Choice;
  declare found?: { x: number; y: number }[];
  declare aside?: unknown;
  declare private display: Display;
  declare private listing: Listing;
  declare private measure: Measure;
  declare private selected?: ListedParticle;
  declare private exportFault?: string;

  // Each of these is made again only when what it is made from changes.
  private readonly levelsOf = memoised(bytesOf);
  private readonly lowPassed = memoised(lowPassed);
  private readonly micrographLayer = memoised(micrographLayer);
  private readonly scoreLayer = memoised(scoreLayer);
  private readonly templateLayer = memoised(templateLayer);
  private readonly projectorOf = memoised((model: CoarseModel) => new Projector(model));
  private readonly rowsOf = memoised(rowsOf);
  private readonly distributions = memoised(distributions);
  private readonly picksOf = memoised((findings: Findings, choice: Choice) =>
    findings.summary.particles.filter((particle) => isPick(particle, choice)),
  );

  constructor() {
    super();
    this.choice = { byHand: {} };
    this.display = USUAL_DISPLAY;
    this.listing = USUAL_LISTING;
    this.measure = 'score';
    this.addEventListener('keydown', (event) => this.onKey(event));
  }

  static define(): void {
    customElements.define('ewald-viewer', Viewer);
    customElements.define('ewald-explorer', Explorer);
  }

  /** The page's own styles apply to it. */
  override createRenderRoot(): HTMLElement {
    return this;
  }

  override willUpdate(changed: PropertyValues): void {
    if (!changed.has('findings')) return;
    this.listing = { ...this.listing, page: 0, showsLeftOut: this.findings !== undefined && this.picks.length === 0 };
    this.selected = this.rows[0];
    this.exportFault = undefined;
    if (this.choice.cut) this.measure = 'minScore' in this.choice.cut ? 'score' : 'rate';
  }

  override render(): unknown {
    const { picture, findings, scores, display } = this;
    if (!picture) return nothing;
    const context = findings?.summary.particles.length ? this.contextOf(findings) : undefined;
    const found = (this.found ?? []).map((place): Mark => ({ ...place, kind: 'pick' }));
    const marks = findings ? this.rows.map((particle) => markOf(particle, this.choice)) : found;
    const layers = [
      this.micrograph,
      ...(scores && display.scoreMap ? [this.scoreLayer(scores)] : []),
      ...(context && display.templates
        ? [this.templateLayer(picture, this.projectorOf(this.model!), context.picks)]
        : []),
    ];
    const changeDisplay = (changes: Partial<Display>): unknown => (this.display = { ...this.display, ...changes });
    return html`<section class="stage" aria-label="Micrograph">
        <div class="picture">
          <ewald-viewer
            .picture=${picture}
            .layers=${layers}
            .marks=${display.rings || !findings ? marks : []}
            .radiusPixels=${this.radiusPixels}
            .selected=${this.selected?.number}
            @mark-click=${({ detail }: CustomEvent<number>) => this.select(findings!.summary.particles[detail - 1], false)}
          ></ewald-viewer>
          ${displayControls(display, { picks: Boolean(context), scores }, changeDisplay)} ${context && legend(marks)}
        </div>
        <div class="panels">
          ${context ? this.panels(context) : findings ? html`<p>No peak scored enough to be listed.</p>` : this.aside}
        </div>
      </section>
      ${context && this.sections(context)}`;
  }

  private get picks(): ListedParticle[] {
    return this.findings ? this.picksOf(this.findings, this.choice) : [];
  }

  private get rows(): ListedParticle[] {
    const { sortBy, descends, showsLeftOut } = this.listing;
    return this.findings ? this.rowsOf(this.findings, this.choice, sortBy, descends, showsLeftOut) : [];
  }

  private get radiusPixels(): number {
    return (this.model?.radiusAngstrom ?? 0) / (this.picture!.pixelAngstrom || 1);
  }

  private get micrograph(): Layer {
    const picture = this.picture!;
    const period = periodCellsOf(this.display, picture);
    const levels = this.lowPassed(this.levelsOf(picture.levels), picture.width, picture.height, period);
    return this.micrographLayer(picture, levels, sdsOf(this.display));
  }

  private contextOf(findings: Findings): Context {
    return {
      findings,
      choice: this.choice,
      picks: this.picks,
      selected: this.selected,
      choose: (choice) => this.choose(choice),
      select: (particle) => this.select(particle),
      step: (rows) => this.step(rows),
      tiles: (particle, edgePixels) => this.tiles(particle, edgePixels),
    };
  }

  private panels(context: Context): unknown[] {
    return [
      cutPanel(context, this.measure, (measure) => (this.measure = measure)),
      particlePanel(context),
      exportPanel(context, this.exportFault, (fault) => (this.exportFault = fault)),
    ];
  }

  private sections(context: Context): TemplateResult {
    const { picks, findings } = context;
    const figures = (): TemplateResult =>
      html`<section>
        <h2>Orientations and heights of the picks</h2>
        ${unsafeHTML(this.distributions(picks, findings).markup)}
      </section>`;
    return html`${particleList(context, this.rows, this.listing, (changes) => (this.listing = { ...this.listing, ...changes }))}
    ${picks.length > 0 ? figures() : nothing}`;
  }

  private tiles(particle: ListedParticle, edgePixels: number): TemplateResult {
    const cutOut = drawn((canvas) => drawCutOut(canvas, this.micrograph, particle, VIEW_RADII * this.radiusPixels));
    const view = drawn((canvas) => this.projectorOf(this.model!).draw(canvas, rotationOf(particle)));
    return html`<div
      class="tiles"
      role="img"
      aria-label="Particle ${particle.number} beside the model in its orientation"
    >
      <canvas width=${edgePixels} height=${edgePixels} ${cutOut}></canvas><canvas ${view}></canvas>
    </div>`;
  }

  private choose(choice: Choice): void {
    this.choice = choice;
    this.dispatchEvent(new CustomEvent('choice-change', { detail: choice }));
  }

  /** The table turns to its row, and the viewer moves to it unless it was clicked there. */
  private select(particle: ListedParticle, moves = true): void {
    this.selected = particle;
    const row = this.rows.indexOf(particle);
    if (row >= 0) this.listing = { ...this.listing, page: Math.floor(row / PAGE_ROWS[this.listing.form]) };
    if (moves) this.querySelector<Viewer>('ewald-viewer')!.moveTo(particle);
  }

  private step(by: number): void {
    const { rows } = this;
    if (rows.length > 0) this.select(rows.at((rows.indexOf(this.selected!) + by) % rows.length)!);
  }

  private onKey(event: KeyboardEvent): void {
    const isTyped = (event.target as Element).matches('[type=number]');
    if (!this.selected || isTyped || event.ctrlKey || event.metaKey || event.altKey) return;
    const key = event.key.toLowerCase();
    if (key === 'n') this.step(1);
    if (key === 'p') this.step(-1);
    if (key === 'x' || key === 'delete') this.choose(toggled(this.selected, this.choice));
  }
}
