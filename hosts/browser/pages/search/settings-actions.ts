/** Takes the form's settings to the command line: as a parameter file, or as a command. */
import { html, nothing, type TemplateResult } from 'lit';
import {
  FILE_KEYS,
  formatValue,
  KEY_ENTRIES,
  writeParameters,
  type SearchParameters,
} from '../../../../ts/formats/parameters/index';
import type { FormState } from '../../app/form-state';
import { save } from '../../explorer/save';
import type { SearchSession } from './session';

const OUTPUT_FOLDER = 'result';

/** Files are named as if they lay in the working folder. A batch names its micrographs apart. */
function parametersOf({ request: { files, values } }: FormState): SearchParameters {
  const named = FILE_KEYS.flatMap((key) => (files[key]?.length === 1 ? [[key, files[key][0].name]] : []));
  return { ...values, ...Object.fromEntries(named) };
}

/** One word for a POSIX shell. */
function quoted(word: string): string {
  return /^[\w.+/:,-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

export function commandOf(form: FormState): string {
  const { imageFile = 'MICROGRAPH', modelFile = 'MODEL', ...parameters } = parametersOf(form);
  const path = (name: string): string => (name.startsWith('-') ? `./${name}` : name);
  const micrographs = form.files.imageFile.map(({ name }) => path(name));
  const start =
    micrographs.length > 1
      ? ['batch', '--micrographs', ...micrographs, '--modelFile', path(modelFile)]
      : ['search', path(imageFile), path(modelFile)];
  const options = KEY_ENTRIES.flatMap(([name]) => {
    const value = (parameters as SearchParameters)[name];
    return value === undefined ? [] : [`--${name}`, formatValue(value)];
  });
  return ['ewald', ...start, '--outputDir', OUTPUT_FOLDER, ...options].map(quoted).join(' ');
}

export function settingsActions(session: SearchSession): TemplateResult {
  const { form, command } = session;
  const hasTypo = form.fields.some((field) => form.faultOf(field));
  function copy(): void {
    session.command = commandOf(form);
    // Where the browser keeps the clipboard from the page, the text is on show to copy by hand.
    navigator.clipboard?.writeText(session.command).catch(() => undefined);
    session.redraw();
  }
  const saveFile = (): void => save('search.par', writeParameters({ ...parametersOf(form), outputDir: OUTPUT_FOLDER }));
  const reset = (): unknown =>
    session.edit(() => {
      form.texts = {};
      form.files.parameters = [];
    });
  const ctfNote = html`<p>
    The file and the command leave out your CTF files. A batch finds those that are named after their micrographs.
  </p>`;
  return html`<div class="settings-actions">
    <button class="link" ?disabled=${hasTypo} @click=${saveFile}>Save as a parameter file</button>
    <button class="link" ?disabled=${hasTypo} @click=${copy}>Copy as a command</button>
    <button class="link" ?disabled=${Boolean(session.activity)} @click=${reset}>Reset the settings</button>
    ${command && html`<pre class="command">${command}</pre>`} ${form.files.ctfFile.length > 1 ? ctfNote : nothing}
  </div>`;
}
