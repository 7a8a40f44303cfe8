import { format } from 'd3-format';

/** Such as "4.2 s", "3 min 20 s" or "2.5 days". */
export function formatDuration(seconds: number): string {
  const whole = Math.round(seconds);
  if (seconds < 10) return `${seconds.toFixed(1)} s`;
  if (whole < 60) return `${whole} s`;
  if (whole < 3600) return `${Math.floor(whole / 60)} min ${whole % 60} s`;
  if (whole < 48 * 3600) return `${Math.floor(whole / 3600)} h ${Math.floor((whole % 3600) / 60)} min`;
  return `${(whole / 86400).toFixed(1)} days`;
}

/** Columns aligned on the right, for a terminal or a log. */
export function formatTable(rows: readonly (readonly string[])[]): string {
  const widths = rows[0].map((_, column) => rows.reduce((widest, row) => Math.max(widest, row[column].length), 0));
  return rows.map((row) => row.map((cell, column) => cell.padStart(widths[column])).join('  ')).join('\n');
}

/** Such as "3.2 MB". */
export function formatBytes(bytes: number): string {
  return format('.3~s')(bytes).replace(/[a-z]?$/i, ' $&B');
}
