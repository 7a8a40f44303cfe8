import { afterEach, expect, test, vi } from 'vitest';
import { Terminal } from '../../ts/commands/terminal';

afterEach(() => vi.restoreAllMocks());

/** What a search of 100 seconds prints, with a warning at half time. */
function printed(columns) {
  const pieces = [];
  const terminal = new Terminal({ terminalColumns: () => columns, writeError: (text) => pieces.push(text) });
  const clock = vi.spyOn(performance, 'now');
  for (let second = 0; second <= 100; second++) {
    clock.mockReturnValue(1000 * second);
    terminal.progress({ stage: 'search', done: 2000 * second, total: 200_000, unit: 'correlations' });
    if (second === 50) terminal.warn('Half.');
  }
  return pieces;
}

test('a log gets a few plain lines, with the rate and the time left', () => {
  const lines = printed(undefined);
  expect(lines).toHaveLength(9);
  expect(lines[1]).toBe('search: 15% of 200,000 correlations, 2,000/s, 1 min 25 s left\n');
  expect(lines.join('')).not.toContain('\r');
});

test('a terminal gets one bar that fits, which a warning clears', () => {
  const pieces = printed(100);
  expect(pieces[50]).toContain(
    `search ${'█'.repeat(10)}${'░'.repeat(10)} 50% of 200,000 correlations, 2,000/s, 50 s left`,
  );
  expect(pieces.slice(51, 53)).toEqual(['\r\x1b[K', 'Warning: Half.\n']);
  expect(pieces.join('').match(/\n/g)).toHaveLength(2);
  for (const piece of printed(40)) expect(piece.replace('\r\x1b[K', '').trimEnd().length).toBeLessThan(40);
});

test('a warning is given once', () => {
  const pieces = [];
  const terminal = new Terminal({ writeError: (text) => pieces.push(text) });
  for (const text of ['A.', 'B.', 'A.']) terminal.warn(text);
  expect(pieces).toEqual(['Warning: A.\n', 'Warning: B.\n']);
});
