import { describe, expect, test } from 'vitest';
import * as inNode from '../../../dist/library.js';
import { openPage, serveStatic } from '../../support/browser';

describe('the ES module', () => {
  test("has the package's exports", async (context) => {
    const page = await openPage(context);
    await page.goto(`${await serveStatic({ files: { '/blank.html': '' } })}/blank.html`);
    // As text, since vitest would rewrite the import.
    const names = await page.evaluate("import('/ewald.js').then(Object.keys)");
    expect(names.toSorted()).toEqual(Object.keys(inNode).toSorted());
  });
});
