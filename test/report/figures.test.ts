import fc from 'fast-check';
import { decode } from 'fast-png';
import { describe, expect, test } from 'vitest';
import { binImage, heatMap, html, plot } from '../../ts/report/figures/index';
import { formatBytes, formatDuration } from '../../ts/report/text';

describe('figures', () => {
  test('text stays text', () => {
    fc.assert(
      fc.property(fc.string(), (text) => {
        const { markup } = html`${text}`;
        expect(markup).not.toMatch(/[<>"']/);
        expect(markup.replace(/&#(\d+);/g, (_, code) => String.fromCharCode(code))).toBe(text);
      }),
    );
  });

  test('a point lies where its axes say', () => {
    const series = [{ kind: 'points', x: [2.5], y: [100] }];
    const axes = { x: { label: 'x', domain: [0, 10] }, y: { label: 'y', log: true, domain: [1, 1000] } };
    const { markup } = plot({ ...axes, series, width: 486, height: 300 });
    expect(markup).toContain('width="400" height="300"');
    expect(markup).toContain('M100 100h0');
  });

  test('no data puts NaN or Infinity into a plot', () => {
    const value = fc.oneof(fc.double({ min: -1e30, max: 1e30 }), fc.constantFrom(0, 1, NaN, Infinity, -Infinity));
    const kind = fc.constantFrom('line', 'points', 'bars', 'band');
    fc.assert(
      fc.property(fc.array(fc.tuple(value, value)), kind, fc.boolean(), (points, kind, log) => {
        const [x, y] = [0, 1].map((axis) => points.map((point) => point[axis]));
        const series = [{ kind, x, y, low: x, high: y, error: x, width: 1 }];
        expect(plot({ x: { label: 'x' }, y: { label: 'y', log }, series }).markup).not.toMatch(/NaN|Infinity/);
      }),
    );
  });

  test('a heat map has row 0 at the bottom, and leaves NaN blank', () => {
    const axis = { label: '', domain: [0, 255] };
    const colour = { ...axis, colourOf: (value) => `rgb(${value}, 0, 0)` };
    const { markup } = heatMap({ values: [1, 2, 3, NaN], columns: 2, rows: 2, x: axis, y: axis, colour });
    const { data } = decode(Buffer.from(markup.match(/base64,([^"]*)/)[1], 'base64'));
    expect([...data]).toEqual([3, 0, 0, 255, 0, 0, 0, 0, 1, 0, 0, 255, 2, 0, 0, 255]);
  });

  test('binning averages the part squares at the edge', () => {
    const image = { size: [3, 2, 1], pixelAngstrom: 1.5, values: Float32Array.of(1, 2, 10, 3, 6, 20) };
    expect(binImage(image, 2)).toEqual({ size: [2, 1, 1], pixelAngstrom: 3, values: Float32Array.of(3, 15) });
  });

  test('sizes and times carry their units', () => {
    expect([0, 536, 2_987_008, 4e9].map(formatBytes)).toEqual(['0 B', '536 B', '2.99 MB', '4 GB']);
    expect([4.24, 59.7, 3700, 216_000].map(formatDuration)).toEqual(['4.2 s', '1 min 0 s', '1 h 1 min', '2.5 days']);
  });
});
