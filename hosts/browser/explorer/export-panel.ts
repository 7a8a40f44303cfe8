import { html, type TemplateResult } from 'lit';
import { messageOf } from '../../../ts/errors';
import { cistemStar } from '../../../ts/report/exports/cistem';
import { particleCsv } from '../../../ts/report/exports/csv';
import { relionCoordinates } from '../../../ts/report/exports/relion';
import type { ExportRow } from '../../../ts/report/exports/source';
import type { Context } from './context';
import { save } from './save';

const FORMATS = [
  { label: 'RELION STAR', ending: '_relion.star', write: relionCoordinates },
  { label: 'cisTEM STAR', ending: '_cistem.star', write: cistemStar },
  { label: 'CSV', ending: '.csv', write: particleCsv },
];

function rowsOf({ findings: { summary, micrograph, modelName }, picks }: Context): ExportRow[] {
  const image = (): Promise<never> => Promise.reject(new Error('A page has only a picture of the micrograph.'));
  return picks.map((pick) => ({ ...pick, source: { summary, micrograph, model: modelName, image } }));
}

/** Downloads of just the picks on show, written as the command line writes them. */
export function exportPanel(
  context: Context,
  fault: string | undefined,
  setFault: (fault?: string) => void,
): TemplateResult {
  const stem = context.findings.micrograph.replace(/^.*[/\\]/, '').replace(/(?<=.)(\.[a-z]\w*)?(\.gz)?$/i, '');
  function download({ ending, write }: (typeof FORMATS)[number]): void {
    try {
      save(`${stem}_picks${ending}`, write(rowsOf(context)));
      setFault(undefined);
    } catch (error) {
      setFault(messageOf(error));
    }
  }
  const button = (format: (typeof FORMATS)[number]): TemplateResult =>
    html`<button ?disabled=${context.picks.length === 0} @click=${() => download(format)}>${format.label}</button>`;
  return html`<div class="panel">
    <h2>Download these picks</h2>
    <div class="buttons">${FORMATS.map(button)}</div>
    ${fault && html`<p class="fault" role="alert">${fault}</p>`}
  </div>`;
}
