import { describe, expect, test } from 'vitest';
import { reportPage } from '../../ts/report/page/index';
import { batchReport } from '../../ts/report/search/index';
import { openPage } from '../support/browser';

const MARKUP = '<img src=x onerror="document.title=1">#1?.mrc';

function row(micrograph, scores, defocusAngstrom, model = '60S') {
  const significant = scores.filter((score) => score > 8).length;
  const found = { scores, significant, threshold: 8, defocusAngstrom, seconds: 60 };
  return { micrograph, model, folder: `${model}/${micrograph}`, found };
}

const ROWS = [
  row('m10', [9, 8.5, 7.2], 12000),
  row('m9', [14, 10, 7.5], 9000),
  row('empty', [], 5000),
  row(MARKUP, [10, 9, 8.4], 20000),
  row('m9', [8.2], 9000, '40S'),
  { micrograph: 'cut', model: '60S', folder: '60S/cut', failure: 'cut.mrc: the file ends early.' },
];

describe("a batch's report", () => {
  test('ranks each model apart, sorts, and keeps names as text', async (context) => {
    const page = await openPage(context);
    await page.setContent(reportPage(batchReport({ rows: ROWS })));
    const table = page.locator('section', { hasText: 'ranked for 60S' }).locator('table');
    const names = () => table.getByRole('link').allTextContents();
    expect(await names()).toEqual([MARKUP, 'm9', 'm10', 'empty']);
    expect(await page.locator('.key-figures b').allTextContents()).toEqual(['8', '5', '1', '5 min 0 s']);
    expect(await page.locator('section').last().textContent()).toContain('the file ends early');

    const target = new URL(await table.getByRole('link').first().getAttribute('href'), 'file:///batch/');
    expect(decodeURIComponent(target.pathname)).toBe(`/batch/60S/${MARKUP}/report.html`);
    expect(await page.locator('img').count()).toBe(0);

    await table.getByRole('button', { name: 'Best score' }).click();
    expect(await names()).toEqual(['m10', MARKUP, 'm9', 'empty']);
    await table.getByRole('button', { name: 'Best score' }).click();
    expect(await names()).toEqual(['m9', MARKUP, 'm10', 'empty']);
    expect(page.errors).toEqual([]);
  });

  test.each([[[]], [[ROWS[2]]], [[ROWS[4]]], [[ROWS[5]]]])('has no NaN when there is little to show', (rows) => {
    const { sections, keyFigures } = batchReport({ rows });
    expect(JSON.stringify({ sections, keyFigures })).not.toMatch(/NaN|undefined|Infinity/);
  });
});
