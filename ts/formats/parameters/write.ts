import type { ParameterValue } from './key';
import { KEY_ENTRIES, type SearchParameters } from './keys';

/** A parameter file that reads back as `parameters`. */
export function writeParameters(parameters: SearchParameters): string {
  const lines = KEY_ENTRIES.flatMap(([name]) => {
    const value = parameters[name];
    if (value === undefined) return [];
    const needsQuotes = typeof value === 'string' && /^[\s"'“‘=:,;]|#|[\s,;]$/.test(value);
    return [`${name} ${needsQuotes ? `"${value.replaceAll('"', '""')}"` : formatValue(value)}\n`];
  });
  return lines.join('');
}

/** A value as it would be typed. */
export function formatValue(value: ParameterValue): string {
  if (Array.isArray(value)) return value.join(' ') || 'none';
  return String(typeof value === 'boolean' ? Number(value) : value);
}
