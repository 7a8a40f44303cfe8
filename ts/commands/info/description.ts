const ITEMS_SHOWN = 60;

/** What `ewald info` says of a file: to scripts, and to people as named lines. */
export interface Description {
  json: { kind: string } & Record<string, unknown>;
  lines: [name: string, text: string][];
}

export function brief(value: number): string {
  return String(Number(value.toPrecision(6)));
}

export function listed(items: readonly string[], separator = ' '): string {
  const more = items.length > ITEMS_SHOWN ? ` and ${items.length - ITEMS_SHOWN} more` : '';
  return items.slice(0, ITEMS_SHOWN).join(separator) + more || 'none';
}
