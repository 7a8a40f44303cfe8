/** What is shown of the files before a search: the micrograph, its Thon rings, the model, and the time it will take. */
import { PARAMETER_KEYS, type KeyName } from '../../../../ts/formats/parameters/index';
import { BackgroundCall } from '../../app/background-call';
import { identityOf, isPlaceholder } from '../../app/file-identity';
import type { FormState, Reading } from '../../app/form-state';
import type { SearchRequest, Settled } from './calls';
import { textOf } from './fields';

/** How long the form must rest before each kind of work starts. */
const REST_MS = { picture: 50, rings: 400, model: 300, estimate: 700 };
const RING_GROUPS = ['Image', 'Microscope', 'CTF fit'];
const READ_FIELDS = ['aPerPix', 'V_acc', 'Cs', 'F_abs', 'phase_shift', 'defocus'] as const;

const isIn = (name: string, ...groups: string[]): boolean => groups.includes(PARAMETER_KEYS[name as KeyName]?.group);

/** The form's request for one of its micrographs. */
export function requestFor(form: FormState, micrograph: File): SearchRequest {
  const { request } = form;
  const isBatch = form.files.imageFile.length > 1;
  const values = { ...request.values };
  // The large files take up to gigabytes a search, and only those who search SMAP's grid look for them.
  values.full_output_flag ??= !isBatch && (values.angle_inc !== undefined || form.files.rotationsFile.length > 0);
  return { ...request, isBatch, values, files: { ...request.files, imageFile: [micrograph] } };
}

export function readingsOf({ parameters, fromCtfFile }: Settled): Record<string, Reading> {
  const sources: Record<string, string> = {
    aPerPix: 'from the header',
    F_abs: 'assumed for the fit',
    defocus: 'fitted',
    phase_shift: 'fitted',
  };
  const readings: Record<string, Reading> = {};
  for (const name of READ_FIELDS) {
    const value = parameters[name];
    const source = fromCtfFile.includes(name) ? 'from the CTF file' : sources[name];
    const rounded = Array.isArray(value) ? value.map(Math.round) : value && Number(value.toPrecision(5));
    if (rounded !== undefined && source) readings[name] = { text: textOf(name, rounded), source };
  }
  return readings;
}

export class Previews {
  readonly picture: BackgroundCall<'picture'>;
  readonly rings: BackgroundCall<'rings'>;
  readonly model: BackgroundCall<'model'>;
  readonly estimate: BackgroundCall<'estimate'>;
  private micrograph?: File;

  constructor(
    private readonly form: FormState,
    onEnd: () => void,
  ) {
    this.picture = new BackgroundCall('picture', REST_MS.picture, onEnd);
    this.rings = new BackgroundCall('rings', REST_MS.rings, onEnd);
    this.model = new BackgroundCall('model', REST_MS.model, onEnd);
    this.estimate = new BackgroundCall('estimate', REST_MS.estimate, onEnd);
  }

  private get calls(): Pick<BackgroundCall<never>, 'fault' | 'warnings' | 'isBusy' | 'stop'>[] {
    return [this.picture, this.rings, this.model, this.estimate];
  }

  get fault(): string | undefined {
    return this.calls.find(({ fault }) => fault)?.fault;
  }

  get warnings(): string[] {
    return [...new Set(this.calls.flatMap(({ warnings }) => warnings))];
  }

  get isBusy(): boolean {
    return this.calls.some(({ isBusy }) => isBusy);
  }

  /** Starts what has become due for the micrograph on show. Each step waits for the one before. */
  follow(micrograph: File | undefined, wantsEstimate: boolean): void {
    this.micrograph = micrograph;
    const { form, picture, rings, model, estimate } = this;
    const hasTypo = (...groups: string[]): boolean =>
      form.fields.some((field) => isIn(field.name, ...groups) && form.faultOf(field));
    const only = (request: SearchRequest, ...slots: string[]): SearchRequest => ({
      ...request,
      files: Object.fromEntries(slots.map((slot) => [slot, request.files[slot]])),
    });

    const [modelFile] = form.files.modelFile;
    if (!modelFile || isPlaceholder(modelFile)) model.clear();
    else if (!hasTypo('Template'))
      model.follow(
        form.key((name) => isIn(name, 'Template')),
        only(form.request, 'modelFile'),
      );

    if (!micrograph || isPlaceholder(micrograph)) return [picture, rings, estimate].forEach((call) => call.clear());
    const request = requestFor(form, micrograph);
    const keyOf = (counts: (name: string) => boolean): string =>
      identityOf(micrograph) + form.key((name) => name !== 'imageFile' && counts(name));
    picture.follow(
      keyOf((name) => name === 'invert_flag'),
      only(request, 'imageFile'),
    );

    if (!picture.value) rings.clear();
    else if (!hasTypo(...RING_GROUPS)) {
      rings.follow(
        keyOf((name) => isIn(name, ...RING_GROUPS)),
        only(request, 'imageFile', 'ctfFile', 'maskFile', 'mtfFile'),
      );
    }

    if (!rings.value || !model.value || form.obstacle) estimate.clear();
    else if (!wantsEstimate) estimate.stop();
    else estimate.follow(`${keyOf(() => true)} ${request.backend} ${request.threads}`, request);
  }

  /** For a micrograph that has its result: what is known of it stays, and nothing more is made. */
  rest(micrograph: File): void {
    this.stop();
    if (micrograph !== this.micrograph) for (const call of [this.picture, this.rings, this.estimate]) call.clear();
  }

  stop(): void {
    for (const call of this.calls) call.stop();
  }
}
