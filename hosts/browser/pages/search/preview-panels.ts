/** What stands beside the micrograph before it has a result. */
import { html, nothing, type TemplateResult } from 'lit';
import { unsafeHTML } from 'lit/directives/unsafe-html.js';
import { fromEuler } from '../../../../ts/math/rotation';
import type { CoarseModel } from '../../../../ts/report/search/pictures';
import { drawn, memoised } from '../../explorer/canvas';
import { Projector } from '../../explorer/projector';
import type { SearchSession } from './session';

/** Along z, x and y. */
const VIEWS = [
  { phiRad: 0, thetaRad: 0, psiRad: 0 },
  { phiRad: 0, thetaRad: Math.PI / 2, psiRad: 0 },
  { phiRad: Math.PI / 2, thetaRad: Math.PI / 2, psiRad: 0 },
].map(fromEuler);

const modelViews = memoised((model: CoarseModel): TemplateResult => {
  const projector = new Projector(model);
  return html`<div class="tiles" role="img" aria-label="The model along z, x and y">
    ${VIEWS.map((view) => html`<canvas ${drawn((canvas) => projector.draw(canvas, view))}></canvas>`)}
  </div>`;
});

export function modelPanel({ previews: { model }, form }: SearchSession): TemplateResult {
  const waiting = form.files.modelFile.length === 0 ? 'Drop a model: PDB, mmCIF, or an MRC volume.' : 'Reading…';
  return html`<div class="panel">
    <h2>Model</h2>
    ${model.value && modelViews(model.value.model)}
    <p>${model.value?.summary ?? (model.fault ? 'It cannot be used: see the form.' : waiting)}</p>
  </div>`;
}

/** What the cascade will do, so that its effort can be chosen before the search. */
export function planSection({ previews }: SearchSession): unknown {
  const plan = previews.estimate.value?.plan ?? [];
  if (plan.length === 0) return nothing;
  return html`<section>
    <h2>The plan</h2>
    ${plan.map((text) => html`<p>${text}</p>`)}
  </section>`;
}

export function previewPanels(session: SearchSession, foundCount?: number): TemplateResult {
  const { value, fault, isBusy } = session.previews.rings;
  const found = html`<div class="panel count">
    <p><b>${foundCount}</b> found so far</p>
  </div>`;
  return html`${foundCount === undefined ? nothing : found}
    <div class="panel">
      <h2>Thon rings</h2>
      <div class="rings">${value?.picture && unsafeHTML(value.picture.markup)}</div>
      <p>${value?.summary ?? (fault ? 'They cannot be fitted yet: see the form.' : isBusy ? 'Fitting…' : '')}</p>
    </div>
    ${modelPanel(session)}`;
}
