/** HTML or SVG that is safe to put in a page. It is plain data, so it can be sent from a worker. */
export interface Html {
  markup: string;
}

export type Content = Html | string | number | false | null | undefined | readonly Content[];

function markupOf(content: Content): string {
  if (content === false || content === null || content === undefined) return '';
  if (typeof content !== 'object') return String(content).replace(/[&<>"']/g, (sign) => `&#${sign.charCodeAt(0)};`);
  return 'markup' in content ? content.markup : content.map(markupOf).join('');
}

/** A template that escapes all that is put into it, but for other templates. Attribute values need their quotes. */
export function html(parts: TemplateStringsArray, ...contents: Content[]): Html {
  // The source's indentation would be half of a figure's bytes.
  const pieces = parts.map((part, index) => part.replace(/\s*\n\s*/g, ' ') + markupOf(contents[index]));
  return { markup: pieces.join('') };
}

/** The same for SVG, under a name that keeps the formatter from adding white space to text. */
export const svg = html;
