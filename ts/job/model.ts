import type { RunOptions } from '../compute/runtime';
import { InputError } from '../errors';
import { withDefaults, type SearchParameters } from '../formats/parameters/index';
import { scrambleVolume } from '../matching/template/scramble';
import { makeTemplate, type Template } from '../matching/template/template';
import type { Grid } from '../math/grid';
import type { Atoms } from '../structure/atoms';
import { inform, pixelsDiffer, stemOf, warnerOf, type ReadFile } from './context';
import { readModelContent } from './model-content';

/** A data set has few pixel sizes, and a template is large. */
const KEPT_TEMPLATES = 4;

export const CONTROL_WARNING = 'This is a control: the template is scrambled, so whatever it finds is false.';

/** The molecule that a job looks for. Its template is made once for each pixel size. */
export class Model {
  private readonly templates = new Map<number, { template: Template; warnings: string[] }>();

  private constructor(
    readonly file: string,
    /** The start of its potentials' file names. */
    readonly name: string,
    private readonly parameters: SearchParameters,
    readonly content: Atoms | Grid,
    /** A byte for each atom: 1 if the template leaves it out. */
    readonly omitted?: Uint8Array,
  ) {}

  static async open(parameters: SearchParameters, read: ReadFile, options: RunOptions): Promise<Model> {
    const { modelFile: file, modelName } = parameters;
    if (file === undefined)
      throw new InputError('modelFile is missing. Give an atomic model (PDB, mmCIF) or a volume (MRC).');
    if (modelName !== undefined && /[/\\]/.test(modelName))
      throw new InputError('modelName starts file names, so it cannot hold a slash.');
    const { content, omitted } = readModelContent(await read(file), file, parameters, options);
    return new Model(file, modelName ?? stemOf(file), parameters, content, omitted);
  }

  /** Undefined for a volume. */
  get atoms(): Atoms | undefined {
    return 'values' in this.content ? undefined : this.content;
  }

  /** A template that was made before repeats its warnings, since each search of a batch has its own report. */
  async templateAt(pixelAngstrom: number, options: RunOptions): Promise<Template> {
    const kept = this.templates.get(pixelAngstrom);
    kept?.warnings.forEach(warnerOf(options));
    if (kept) return kept.template;
    const warnings: string[] = [];
    const template = await this.newTemplate(pixelAngstrom, {
      ...options,
      onNotice(notice) {
        if (notice.level === 'warning') warnings.push(notice.text);
        options.onNotice?.(notice);
      },
    });
    if (this.templates.size === KEPT_TEMPLATES) this.templates.delete([...this.templates.keys()][0]);
    this.templates.set(pixelAngstrom, { template, warnings });
    return template;
  }

  private async newTemplate(pixelAngstrom: number, options: RunOptions): Promise<Template> {
    const { control, control_seed } = withDefaults(this.parameters);
    inform(options, `Making the template of ${this.name}.`);
    const template = await ('values' in this.content
      ? this.fromVolume(this.content, pixelAngstrom, options)
      : this.fromAtoms(this.content, pixelAngstrom, options));
    if (control !== 'scrambled') return template;
    warnerOf(options)(CONTROL_WARNING);
    const volume = scrambleVolume(template.volume, template.radiusAngstrom, control_seed);
    return { ...template, volume, isControl: true };
  }

  private fromAtoms(atoms: Atoms, pixelAngstrom: number, options: RunOptions): Promise<Template> {
    const { bFactor, bFactor_scale } = withDefaults(this.parameters);
    const blur = bFactor < 0 ? { bFactor: 'model' as const, bFactorScale: bFactor_scale } : { bFactor };
    return makeTemplate(atoms, { pixelAngstrom, ...blur, omitted: this.omitted }, options);
  }

  /** The voxel is settled here, where the keys that mend it are known, so the engine has nothing left to warn of. */
  private fromVolume(volume: Grid, imagePixelAngstrom: number, options: RunOptions): Promise<Template> {
    const warn = warnerOf(options);
    const pixelAngstrom = volume.pixelAngstrom || imagePixelAngstrom;
    if (volume.pixelAngstrom === 0) {
      warn(
        `${this.file} states no voxel size, so it is taken as the image's, ${pixelAngstrom} Å. Give model_aPerPix if it is not.`,
      );
    } else if (pixelsDiffer(pixelAngstrom, imagePixelAngstrom)) {
      const resampled = `${this.file} has voxels of ${Number(pixelAngstrom.toPrecision(6))} Å, and is resampled to ${imagePixelAngstrom} Å.`;
      if (this.parameters.model_aPerPix === undefined) warn(`${resampled} If its header is wrong, give model_aPerPix.`);
      else inform(options, resampled);
    }
    return makeTemplate(
      { ...volume, pixelAngstrom },
      { pixelAngstrom, radiusAngstrom: this.parameters.model_radius },
      options,
    );
  }
}
