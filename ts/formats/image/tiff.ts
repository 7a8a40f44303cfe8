/** Reads a TIFF of one image. The decoder misreads a few layouts in silence, so those are refused first. */
import type { TiffIfd } from 'tiff';
import { InputError } from '../../errors';
import type { Grid } from '../../math/grid';
import { startsWith } from '../bytes';
import { equalButForRounding } from '../mrc/header';
import { checkRasterSize, decoded, greyGridOf } from './raster';

const COMPRESSION = { read: [1, 5, 8, 32946], eer: [65000, 65001, 65002] };
const SAMPLE_FORMAT = { unsigned: 1, signed: 2, float: 3 };
const PHOTOMETRIC = { whiteIsZero: 0, palette: 3 };
/** By the tag ResolutionUnit: inches and centimetres. */
const ANGSTROM_PER_UNIT: Record<number, number | undefined> = { 2: 2.54e8, 3: 1e8 };
/** ImageJ names its unit in the image's description. */
const IMAGEJ_UNITS: [name: RegExp, angstrom: number][] = [
  [/^unit=nm$/m, 10],
  [/^unit=(?:micron|um|\\u00B5m)$/im, 1e4],
  [/^unit=(?:A|angstrom|\\u00C5)$/im, 1],
];
/** A coarser pixel is a printer's or a screen's, such as 72 to the inch. */
const MAX_PIXEL_ANGSTROM = 1000;
const MOVIE_ADVICE = 'Give the motion-corrected sum of a movie.';

export function isBigTiff(bytes: Uint8Array): boolean {
  return startsWith(bytes, 'II+\0') || startsWith(bytes, 'MM\0+');
}

export function isTiff(bytes: Uint8Array): boolean {
  return startsWith(bytes, 'II*\0') || startsWith(bytes, 'MM\0*') || isBigTiff(bytes);
}

/** What keeps a page from being read, if anything does. */
function unreadLayout(page: TiffIfd): string | undefined {
  const { bitsPerSample, sampleFormat, samplesPerPixel, predictor, tiled } = page;
  const isFloat = sampleFormat === SAMPLE_FORMAT.float;
  if (!COMPRESSION.read.includes(page.compression)) return `compression number ${page.compression}`;
  if (!(isFloat ? [32, 64] : [1, 8, 16]).includes(bitsPerSample) || sampleFormat > SAMPLE_FORMAT.float) {
    return `${bitsPerSample}-bit ${isFloat ? 'floats' : 'integers'}`;
  }
  if (predictor !== 1 && (isFloat || tiled)) return `a predictor on ${isFloat ? 'floats' : 'tiles'}`;
  if (samplesPerPixel > 4 || (samplesPerPixel > 1 && (tiled || page.planarConfiguration !== 1))) {
    return 'several channels in tiles or planes';
  }
  if (page.type === PHOTOMETRIC.whiteIsZero && sampleFormat !== SAMPLE_FORMAT.unsigned) return 'an inverted grey scale';
  if ((page.orientation || 1) !== 1) return 'a tag that turns or mirrors it';
  return page.fillOrder === 1 ? undefined : 'its bits reversed';
}

/** The decoder leaves zeros where strips are missing. */
function checkPieces(page: TiffIfd, fileBytes: number): void {
  const offsets = page.tiled ? page.tileOffsets : page.stripOffsets;
  const lengths = page.tiled ? page.tileByteCounts : page.stripByteCounts;
  const needed = page.tiled
    ? Math.ceil(page.width / page.tileWidth!) * Math.ceil(page.height / page.tileHeight!)
    : Math.ceil(page.height / page.rowsPerStrip);
  if (offsets?.length !== needed) throw new Error('part of the image is not listed');
  if (offsets.some((offset, index) => offset + (lengths?.[index] ?? 0) > fileBytes)) {
    throw new Error('part of the image lies past its end');
  }
}

function samplesOf({ data, sampleFormat, bitsPerSample }: TiffIfd): ArrayLike<number> {
  if (sampleFormat !== SAMPLE_FORMAT.signed) return data;
  // The decoder gives signed integers as unsigned.
  return new (bitsPerSample === 16 ? Int16Array : Int8Array)(data.buffer as ArrayBuffer, data.byteOffset, data.length);
}

/** 0 if the file states none. */
function pixelOf({ imageDescription, resolutionUnit, xResolution, yResolution }: TiffIfd): number {
  const named = IMAGEJ_UNITS.find(([name]) => name.test(String(imageDescription)));
  const unitAngstrom = named?.[1] ?? ANGSTROM_PER_UNIT[resolutionUnit] ?? NaN;
  const pixelAngstrom = Number((unitAngstrom / xResolution).toPrecision(6));
  const isSquare = equalButForRounding(xResolution, yResolution ?? xResolution);
  return isSquare && pixelAngstrom > 0 && pixelAngstrom < MAX_PIXEL_ANGSTROM ? pixelAngstrom : 0;
}

export async function readTiff(bytes: Uint8Array, file?: string): Promise<Grid> {
  const { decode, isMultiPage } = await import('tiff');
  const fail = (cause: string): InputError => new InputError(cause, { file });
  if (isBigTiff(bytes)) throw fail(`it is an EER movie or another BigTIFF file, which is not read. ${MOVIE_ADVICE}`);
  const [page, second] = decoded('TIFF', file, () =>
    decode(bytes, { pages: isMultiPage(bytes) ? [0, 1] : [0], ignoreImageData: true }),
  );
  if (!page) throw fail('it is a TIFF file with no image.');
  if (COMPRESSION.eer.includes(page.compression)) throw fail(`it is an EER movie. ${MOVIE_ADVICE}`);
  const isThumbnail = second?.newSubfileType === 1;
  if (second && !isThumbnail) throw fail(`it is a TIFF of several frames, so it is a movie. ${MOVIE_ADVICE}`);
  const { width, height, samplesPerPixel: channels } = page;
  checkRasterSize(width, height, bytes.length, file);
  const layout = decoded('TIFF', file, () => unreadLayout(page));
  if (layout) throw fail(`it is a TIFF with ${layout}, which is not read. Save it as MRC, or as a plain TIFF.`);

  const { samples, palette } = decoded('TIFF', file, () => {
    checkPieces(page, bytes.length);
    const [whole] = decode(bytes, { pages: [0] });
    if (whole.data.length !== width * height * channels) throw new Error('its size and its data disagree');
    return { samples: samplesOf(whole), palette: page.type === PHOTOMETRIC.palette ? whole.palette : undefined };
  });
  return { ...greyGridOf({ width, height, channels, samples, palette }, file), pixelAngstrom: pixelOf(page) };
}
