import { messageOf } from '../../../../ts/errors';
import type { Choice, Filter } from '../../../../ts/report/search/choice';
import { formatBytes, formatDuration } from '../../../../ts/report/text';
import { Activity } from '../../app/activity';
import { identityOf, isPlaceholder } from '../../app/file-identity';
import { JobWorker } from '../../app/job-worker';
import type { Demonstration, Slot } from '../../app/page';
import { Session, type PageParts } from '../../app/session';
import { save } from '../../explorer/save';
import type { Pictures } from './calls';
import { searchForm } from './form';
import { Previews, readingsOf, requestFor } from './previews';
import { Store, type PageState, type Result } from './store';

/** The search page: a list of micrographs, of which one is on show, and the result of each. */
export class SearchSession extends Session {
  readonly previews = new Previews(this.form, () => this.refresh());
  /** The micrograph that is being searched. */
  running?: File;
  /** Of the result on show, once they are read. */
  pictures?: { of: Result; value?: Pictures };
  /** What the user should know of the last download, or of the browser's storage. */
  cautions: { download?: string[]; storage?: string } = {};
  /** The command that was last copied. */
  command?: string;

  // These three are listed by a micrograph's identity.
  private results = new Map<string, Result>();
  private readonly failures = new Map<string, string>();
  private byHand: PageState['byHand'] = {};

  private filter: Filter = {};
  private readonly choices = new Map<string, Choice>();
  /** What the user had typed before the demonstration replaced it. */
  private ownTexts?: PageState['ownTexts'];
  private shownName?: string;
  /** Whether the page turns to each micrograph as its search starts. */
  private followsSearch = false;
  private hadMicrographs = false;
  private store?: Store;
  private isClosed = false;

  constructor(
    redraw: () => void,
    private readonly view: (session: SearchSession) => PageParts,
  ) {
    super(searchForm, redraw);
    this.lastEdit = this.restore();
  }

  get micrographs(): File[] {
    return this.form.files.imageFile;
  }

  get shown(): File | undefined {
    return this.micrographs.find(({ name }) => name === this.shownName) ?? this.micrographs[0];
  }

  /** Those that a press of the button would search: all that have no result with these settings. */
  get waiting(): File[] {
    const { settingsKey } = this;
    return this.micrographs.filter((file) => this.resultOf(file)?.settingsKey !== settingsKey);
  }

  override get status(): string | undefined {
    const { previews, waiting, micrographs } = this;
    if (waiting.length === 0)
      return micrographs.length > 1 ? `All ${micrographs.length} are searched.` : 'The search is finished.';
    if (this.form.blamed) return 'Something is wrong: see the message in the form.';
    if (previews.fault) return this.form.inOwnWords(previews.fault);
    const left = micrographs.length > 1 ? `${waiting.length} of ${micrographs.length} to search. ` : '';
    const estimate = previews.estimate.value;
    if (!estimate) return `${left}${previews.isBusy ? 'Estimating the time. You need not wait.' : ''}`;
    const time = estimate.seconds.map((seconds) => formatDuration(waiting.length * seconds)).join(' to ');
    return `${left}Estimate: ${time}, ${formatBytes(estimate.memoryBytes)} of memory.`;
  }

  resultOf(micrograph: File): Result | undefined {
    return this.results.get(identityOf(micrograph));
  }

  failureOf(micrograph: File): string | undefined {
    return this.failures.get(identityOf(micrograph));
  }

  /** The same object until it changes, so that what is drawn from it is drawn once. */
  choiceOf(micrograph: File): Choice {
    const identity = identityOf(micrograph);
    if (!this.choices.has(identity))
      this.choices.set(identity, { ...this.filter, byHand: this.byHand[identity] ?? {} });
    return this.choices.get(identity)!;
  }

  /** The cut holds for the whole batch, and the decisions by hand for this micrograph. */
  choose(micrograph: File, choice: Choice): void {
    const { byHand, ...filter } = choice;
    this.filter = filter;
    this.byHand = { ...this.byHand, [identityOf(micrograph)]: byHand };
    this.choices.clear();
    this.choices.set(identityOf(micrograph), choice);
    this.followsSearch = false;
    void this.keep();
    this.redraw();
  }

  show(micrograph: File): void {
    this.shownName = micrograph.name;
    this.followsSearch = false;
    this.refresh();
  }

  /** Empties the page and the browser's storage of all but the settings. */
  startAgain(): Promise<void> {
    return this.edit(() => this.form.replace({}, this.form.texts));
  }

  override parts(): PageParts {
    return this.view(this);
  }

  override async run(): Promise<void> {
    const { waiting, settingsKey } = this;
    const queue = waiting.length > 0 ? waiting : this.micrographs;
    let worker = new JobWorker();
    const activityOf = (index: number): Activity =>
      new Activity(queue.length > 1 ? `Searching ${index + 1} of ${queue.length}…` : 'Searching…', () =>
        worker.close(),
      );
    this.followsSearch = true;
    this.failures.clear();
    await this.attend(activityOf(0), async () => {
      for (const [index, micrograph] of queue.entries()) {
        const activity = (this.activity = activityOf(index));
        try {
          await this.search(worker, micrograph, settingsKey);
        } catch (error) {
          if (activity.isCancelled) return;
          this.failures.set(identityOf(micrograph), messageOf(error));
          // One bad micrograph does not end a batch, but may have left its worker in a bad state.
          worker.close();
          worker = new JobWorker();
        }
        if (activity.isCancelled) return;
      }
    });
    worker.close();
    this.running = undefined;
    this.refresh();
  }

  async download(): Promise<void> {
    const searches = this.micrographs.flatMap((micrograph) => {
      const finished = this.resultOf(micrograph);
      const choice = this.choiceOf(micrograph);
      return finished ? [{ finished, choice, micrograph: isPlaceholder(micrograph) ? undefined : micrograph }] : [];
    });
    const worker = new JobWorker();
    const activity = new Activity('Packing…', () => worker.close());
    const zip = await this.attend(activity, () => this.call(worker, 'packSearches', searches));
    worker.close();
    this.cautions.download = activity.warnings;
    if (zip) save('ewald-search.zip', zip);
    this.redraw();
  }

  override close(): void {
    this.isClosed = true;
    this.previews.stop();
    this.activity?.cancel();
    void this.lastEdit.then(() => this.store?.close());
  }

  /** A user's own micrograph ends the demonstration, whose settings would not suit it. */
  protected override async takeFiles(files: File[], slot?: Slot): Promise<void> {
    const before = { ...this.form.files };
    const { texts } = this.form;
    try {
      await super.takeFiles(files, slot);
    } finally {
      const added = this.micrographs.filter((file) => !before.imageFile.includes(file));
      this.shownName = added[0]?.name ?? this.shownName;
      if (this.ownTexts && added.length > 0) this.leaveDemonstration(before, texts);
    }
  }

  protected override makeDemonstration(worker: JobWorker): Promise<Demonstration> {
    return this.call(worker, 'searchDemonstration', undefined);
  }

  protected override takeDemonstration(demonstration: Demonstration): Promise<void> {
    this.ownTexts ??= this.form.texts;
    return super.takeDemonstration(demonstration);
  }

  protected override onEdited(): void {
    const { form, micrographs } = this;
    if (micrographs.length === 0 && this.hadMicrographs) {
      // A defocus belongs to its micrograph, and a cut to its results.
      form.texts = { ...form.texts, defocus: '' };
      if (this.ownTexts) this.leaveDemonstration({ ...form.files }, form.texts);
      this.filter = {};
    }
    this.hadMicrographs = micrographs.length > 0;
    const identities = new Set(micrographs.map(identityOf));
    this.results = new Map([...this.results].filter(([identity]) => identities.has(identity)));
    this.byHand = Object.fromEntries(Object.entries(this.byHand).filter(([identity]) => identities.has(identity)));
    this.choices.clear();
    this.failures.clear();
    this.command = this.cautions.download = undefined;
    void this.keep();
    this.refresh();
  }

  /** The parameter file's values are in the form, so the file itself does not count. */
  private get settingsKey(): string {
    return this.form.key((name) => name !== 'imageFile' && name !== 'parameters');
  }

  /** Takes away what is still the demonstration's: `files`, and `texts` unless a parameter file has replaced them. */
  private leaveDemonstration(files: Record<string, File[]>, texts: Record<string, string>): void {
    const { form } = this;
    for (const [slot, old] of Object.entries(files))
      form.files[slot] = form.files[slot].filter((file) => !old.includes(file));
    if (form.texts === texts) form.texts = this.ownTexts!;
    this.ownTexts = undefined;
    this.filter = {};
  }

  private async search(worker: JobWorker, micrograph: File, settingsKey: string): Promise<void> {
    this.running = micrograph;
    if (this.followsSearch) this.shownName = micrograph.name;
    this.refresh();
    const request = requestFor(this.form, micrograph);
    const lost = Object.values(request.files).flat().find(isPlaceholder);
    if (lost) throw new Error(`${lost.name}: it was too large to keep over a reload. Drop it again.`);
    const finished = await this.call(worker, 'search', request);
    const identity = identityOf(micrograph);
    this.results.set(identity, { ...finished, settingsKey });
    // The numbers of the old particles mean nothing now.
    this.byHand = { ...this.byHand, [identity]: {} };
    this.choices.delete(identity);
    await this.keep();
  }

  /** Brings all that is worked out from the form and the results up to date. */
  private refresh(): void {
    if (this.isClosed) return;
    const { form, previews, shown } = this;
    const result = shown && this.resultOf(shown);
    if (result !== this.pictures?.of) this.readPictures(result);
    const isWaiting = shown !== undefined && this.waiting.includes(shown);
    if (isWaiting || !shown) previews.follow(shown, !this.activity);
    else previews.rest(shown);

    const pixel = previews.picture.value?.pixelAngstrom || undefined;
    const known = result && !isWaiting ? result : previews.rings.value;
    form.readings = readingsOf(known ?? { parameters: { aPerPix: pixel }, fromCtfFile: [] });
    form.blame(isWaiting || !shown ? ((shown && this.failureOf(shown)) ?? previews.fault) : undefined);
    this.redraw();
  }

  private readPictures(result?: Result): void {
    const pictures: SearchSession['pictures'] = (this.pictures = result && { of: result });
    result?.pictures.text().then(
      (text) => {
        pictures!.value = JSON.parse(text);
        this.redraw();
      },
      () => {
        this.error = 'The browser has lost the pictures of this result. Search again.';
        this.redraw();
      },
    );
  }

  private async restore(): Promise<void> {
    try {
      this.store = await Store.open();
    } catch (error) {
      this.cautions.storage = `A reload would lose the results on this page (${messageOf(error)}).`;
    }
    const state = this.store?.read();
    if (!state) return;
    Object.assign(this.form.files, state.files);
    this.form.texts = state.texts;
    this.ownTexts = state.ownTexts;
    this.filter = state.filter;
    this.byHand = state.byHand;
    this.results = state.results;
    this.onEdited();
  }

  private async keep(): Promise<void> {
    const { form, ownTexts, filter, byHand, results } = this;
    try {
      await this.store?.write({ files: form.files, texts: form.texts, ownTexts, filter, byHand, results });
      if (this.store) this.cautions.storage = undefined;
    } catch (error) {
      this.cautions.storage = `The browser cannot keep these results over a reload (${messageOf(error)}). Download them.`;
      this.redraw();
    }
  }
}
