import { createHash } from 'node:crypto';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { bundleForBrowser } from '../../../scripts/bundles.mjs';
import { openPage } from '../../support/browser';
import { python, ROOT, scratchFolder } from '../../support/environment';

const READ_ZIP = `import hashlib, json, sys, zipfile
archive = zipfile.ZipFile(sys.argv[1])
print(json.dumps({name: hashlib.sha256(archive.read(name)).hexdigest() for name in archive.namelist()}))`;

const digest = (content) => createHash('sha256').update(content).digest('hex');

test("Python's zipfile reads the download: empty, streamed and large files, with accents and folders", async (context) => {
  const entryPoints = [join(ROOT, 'hosts/browser/app/zip.ts')];
  const { outputFiles } = await bundleForBrowser({ entryPoints, format: 'iife', globalName: 'zip', write: false });
  const page = await openPage(context);
  await page.addScriptTag({ content: outputFiles[0].text });
  const block = Array.from({ length: 16 }, (_, index) => digest(String(index))).join('');
  const base64 = await page.evaluate(async (block) => {
    const outputs = [
      { name: 'empty.txt', content: '' },
      { name: 'größe/Å.dat', content: () => ['Å ', new Uint8Array([49, 50]), '', '3'] },
      { name: 'large.txt', content: block.repeat(9000) },
    ];
    const bytes = new Uint8Array(await (await globalThis.zip.zipOutputs(outputs)).arrayBuffer());
    return btoa(Array.from(bytes, (byte) => String.fromCharCode(byte)).join(''));
  }, block);

  const path = join(scratchFolder(), 'download.zip');
  writeFileSync(path, base64, 'base64');
  expect(python(context, [], READ_ZIP, path)).toEqual({
    'empty.txt': digest(''),
    'größe/Å.dat': digest('Å 123'),
    'large.txt': digest(block.repeat(9000)),
  });
});
