// Part of the lint: fails if source files import each other in a circle. Imports of types count too.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import ts from 'typescript';

const files = ['ts', 'hosts'].flatMap((folder) =>
  readdirSync(folder, { recursive: true }).flatMap((name) => (name.endsWith('.ts') ? join(folder, name) : [])),
);
const importsOf = (file) =>
  ts
    .preProcessFile(readFileSync(file, 'utf8'))
    .importedFiles.filter(({ fileName }) => fileName.startsWith('.'))
    .map(({ fileName }) => join(dirname(file), `${fileName}.ts`))
    .filter((imported) => files.includes(imported));

const visited = new Set();

/** `chain` is the files through which this one was reached. */
function visit(file, chain) {
  if (chain.includes(file)) {
    console.error(`An import circle: ${[...chain.slice(chain.indexOf(file)), file].join(' → ')}`);
    process.exitCode = 1;
  }
  if (visited.has(file)) return;
  visited.add(file);
  for (const imported of new Set(importsOf(file))) visit(imported, [...chain, file]);
}

for (const file of files) visit(file, []);
