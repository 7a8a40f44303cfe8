/** What the search page shows round its form: the list of micrographs, and the one that is chosen. */
import { html, nothing, type TemplateResult } from 'lit';
import { unsafeHTML } from 'lit/directives/unsafe-html.js';
import { reportSections, reportSummary } from '../../../../ts/report/page/report';
import { isPick, type Choice } from '../../../../ts/report/search/choice';
import { notesSections } from '../../../../ts/report/search/course';
import type { Picture } from '../../../../ts/report/search/pictures';
import { isPlaceholder } from '../../app/file-identity';
import { logView } from '../../app/page-view';
import type { PageParts } from '../../app/session';
import { memoised } from '../../explorer/canvas';
import { modelPanel, planSection, previewPanels } from './preview-panels';
import type { SearchSession } from './session';
import { settingsActions } from './settings-actions';

const withPixel = memoised((picture: Picture, pixelAngstrom: number): Picture => ({ ...picture, pixelAngstrom }));

function stateOf(session: SearchSession, micrograph: File, isWaiting: boolean): string {
  const result = session.resultOf(micrograph);
  if (micrograph === session.running && isWaiting) return 'searching…';
  if (session.failureOf(micrograph)) return 'failed';
  if (!result) return isPlaceholder(micrograph) ? 'drop it again' : 'waiting';
  const choice = session.choiceOf(micrograph);
  const count = result.findings.summary.particles.filter((particle) => isPick(particle, choice)).length;
  return `${count} ${count === 1 ? 'pick' : 'picks'}${isWaiting ? ', old settings' : ''}`;
}

function micrographList(session: SearchSession): unknown {
  const { micrographs, shown, form } = session;
  if (micrographs.length < 2) return nothing;
  const waiting = new Set(session.waiting);
  const remove = (micrograph: File): unknown =>
    session.edit(() => (form.files.imageFile = micrographs.filter((other) => other !== micrograph)));
  const item = (micrograph: File): TemplateResult =>
    html`<li>
      <button aria-current=${micrograph === shown} title=${micrograph.name} @click=${() => session.show(micrograph)}>
        <span>${micrograph.name}</span><small>${stateOf(session, micrograph, waiting.has(micrograph))}</small>
      </button>
      <button
        class="remove"
        aria-label="Remove ${micrograph.name}"
        ?disabled=${Boolean(session.activity)}
        @click=${() => remove(micrograph)}
      >
        ×
      </button>
    </li>`;
  return html`<ol class="micrographs" aria-label="Micrographs">
    ${micrographs.map(item)}
  </ol>`;
}

function toolbar(session: SearchSession, shown: File): TemplateResult {
  const { micrographs } = session;
  const index = micrographs.indexOf(shown);
  const isBusy = Boolean(session.activity);
  const hasResults = micrographs.some((micrograph) => session.resultOf(micrograph));
  const step = (to: File | undefined, label: string, sign: string): TemplateResult =>
    html`<button aria-label=${label} ?disabled=${!to} @click=${() => session.show(to!)}>${sign}</button>`;
  const stepper = html`<span class="steps">
    ${step(micrographs[index - 1], 'Previous micrograph', '‹')} ${index + 1} of ${micrographs.length}
    ${step(micrographs[index + 1], 'Next micrograph', '›')}
  </span>`;
  const startAgain = (): unknown =>
    (!hasResults || confirm('Remove the files and their results from this page?')) && session.startAgain();
  return html`<div class="toolbar">
    <h1>${shown.name}</h1>
    ${micrographs.length > 1 ? stepper : nothing}
    <button ?disabled=${isBusy} @click=${startAgain}>Start again</button>
    ${hasResults ? html`<button ?disabled=${isBusy} @click=${() => session.download()}>Download all results</button>` : nothing}
  </div>`;
}

function cautionsOf(session: SearchSession, shown: File, hasResult: boolean): string[] {
  const { form, cautions, micrographs, activity, previews } = session;
  const isWaiting = session.waiting.includes(shown);
  const isRunning = shown === session.running;
  const texts = [
    hasResult && isWaiting && 'The form has changed since this result.',
    micrographs.length > 1 &&
      form.texts.defocus &&
      'One defocus is given for all the micrographs. Leave it empty to fit each one’s own.',
    cautions.storage,
    ...(cautions.download ?? []),
    ...(isWaiting ? previews.warnings : []),
    ...(isRunning && isWaiting ? (activity?.warnings ?? []) : []),
  ];
  return [...new Set(texts)].flatMap((text) => (text ? form.inOwnWords(text) : []));
}

function micrographView(session: SearchSession, shown: File): TemplateResult {
  const { form, previews, activity } = session;
  const isRunning = shown === session.running && session.waiting.includes(shown);
  // While a micrograph is searched again, its old result gives way to the particles as they are found.
  const pictures = isRunning && previews.picture.value ? undefined : session.pictures?.value;
  const result = pictures && session.pictures!.of;
  const inOwnWords = (texts: string[] = []): string[] => texts.map((text) => form.inOwnWords(text));
  const report = result && {
    ...result.report,
    warnings: inOwnWords(result.report.warnings),
    sections: [...result.report.sections, ...notesSections(inOwnWords(result.notes))],
  };

  const look = previews.picture.value;
  const pixel = (form.request.values.aPerPix as number | undefined) ?? previews.rings.value?.parameters.aPerPix;
  const picture = pictures?.picture ?? (look && withPixel(look, pixel ?? look.pixelAngstrom));
  const failure = session.failureOf(shown) ?? (picture ? undefined : previews.picture.fault);
  const blank = isPlaceholder(shown)
    ? 'This micrograph was too large to keep over a reload. Drop it again.'
    : 'Reading…';
  const warning = (text: string): TemplateResult => html`<p class="warning">${text}</p>`;
  const cautions = cautionsOf(session, shown, Boolean(result)).filter((text) => !report?.warnings.includes(text));
  return html`<article class="report">
    ${toolbar(session, shown)} ${failure && html`<p class="error" role="alert">${form.inOwnWords(failure)}</p>`}
    ${report && unsafeHTML(reportSummary(report).markup)} ${result ? cautions.map(warning) : nothing}
    ${picture || failure ? nothing : html`<p class="blank">${blank}</p>`}
    <ewald-explorer
      .picture=${picture}
      .model=${pictures?.model ?? previews.model.value?.model}
      .scores=${pictures?.scores}
      .findings=${result?.findings}
      .choice=${session.choiceOf(shown)}
      .found=${isRunning ? activity?.found : undefined}
      .aside=${result ? nothing : previewPanels(session, isRunning ? activity?.found?.length : undefined)}
      @choice-change=${({ detail }: CustomEvent<Choice>) => session.choose(shown, detail)}
    ></ewald-explorer>
    ${result ? nothing : [cautions.map(warning), planSection(session)]}
    ${report && unsafeHTML(reportSections(report).markup)}
    ${logView(isRunning && activity ? activity.notices.map(({ text }) => text) : [])}
  </article>`;
}

export function searchParts(session: SearchSession): PageParts {
  const { shown, previews } = session;
  const modelAlone = (): TemplateResult =>
    html`<article class="report model-alone">
      <h1>Now drop a micrograph</h1>
      <section>${modelPanel(session)}</section>
    </article>`;
  return {
    main: shown ? micrographView(session, shown) : previews.model.value && modelAlone(),
    aboveForm: micrographList(session),
    belowForm: settingsActions(session),
  };
}
