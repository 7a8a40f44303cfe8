/** canSAS 1D XML: SASroot, SASentry, SASdata, then an Idata for each point. The XML parser is loaded on first use. */
import { InputError } from '../../errors';
import { parseNumber } from '../numbers';
import { quoted } from '../text';
import { layoutOfColumns, type Layout } from './layout';

/** An element as fast-xml-parser gives it: its text, its attributes, and a list for each kind of child. */
interface Element {
  [name: string]: Element[] | string | undefined;
}

const MAX_CHARACTERS = 64 * 2 ** 20;

export const isCansasXml = (text: string): boolean =>
  /^\s*</.test(text) && /<(?:\w{1,40}:)?SASroot\b/.test(text.slice(0, 10_000));

function childrenOf(element: Element, name: string): Element[] {
  const children = element[name];
  return Array.isArray(children) ? children : [];
}

async function parseXml(text: string, file?: string): Promise<Element> {
  if (text.length > MAX_CHARACTERS) throw new InputError('it is over the limit of 64 MiB for XML.', { file });
  const { XMLParser } = await import('fast-xml-parser');
  const parser = new XMLParser({
    ignoreAttributes: false,
    removeNSPrefix: true,
    parseTagValue: false,
    processEntities: false,
    alwaysCreateTextNode: true,
    isArray: (_name, _path, _isLeaf, isAttribute) => !isAttribute,
  });
  try {
    return parser.parse(text.trimStart(), true);
  } catch {
    throw new InputError('this XML is cut short or damaged. Copy or export it again.', { file });
  }
}

export async function cansasXmlLayout(text: string, file?: string): Promise<Layout> {
  const curves = childrenOf(await parseXml(text, file), 'SASroot')
    .flatMap((root) => childrenOf(root, 'SASentry'))
    .flatMap((entry) => childrenOf(entry, 'SASdata'))
    .map((data) => childrenOf(data, 'Idata'))
    .filter((points) => points.length > 0);
  if (curves.length === 0) throw new InputError('this canSAS file holds no measured points.', { file });
  const [points] = curves;
  const column = (name: string): number[] =>
    points.map((point, index) => {
      const written = String(childrenOf(point, name)[0]?.['#text'] ?? '');
      const value = /^(|nan|[+-]?inf)$/i.test(written) ? NaN : parseNumber(written);
      if (value !== undefined) return value;
      throw new InputError(`${name} of point ${index + 1} is ${quoted(written)}, which is not a number.`, { file });
    });
  const units = new Set(points.map((point) => String(childrenOf(point, 'Q')[0]?.['@_unit'] ?? '')));
  if (units.size > 1) throw new InputError('its points do not share one unit of Q.', { file });
  const sigma = column('Idev');
  return layoutOfColumns(
    {
      q: column('Q'),
      intensity: column('I'),
      sigma: sigma.every(Number.isNaN) ? undefined : sigma,
      unit: [...units][0],
      curveCount: curves.length,
    },
    file,
  );
}
