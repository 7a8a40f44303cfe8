// Rolls the declarations of each entry up into one file in dist/types, which needs no other package.
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { generateDtsBundle } from 'dts-bundle-generator';
import ts from 'typescript';
import { ENTRIES } from './entries.mjs';

const DECLARATIONS = 'build/declarations';

/** Stands in for WebGPU's types, and merges with them in a program that has them. */
const GPU_ADAPTER = '\ndeclare global {\n\tinterface GPUAdapter {}\n}\n';

/** Writes out each type that is inferred from a zod schema, and leaves the schemas out. */
const withoutZod = (checker) => (context) => (file) => {
  const inFull = ts.NodeBuilderFlags.NoTruncation | ts.NodeBuilderFlags.InTypeAlias;
  const isInference = (node) =>
    ts.isTypeReferenceNode(node) && node.pos >= 0 && /^z\.(infer|input|output)</.test(node.getText());
  function visit(node) {
    const original = ts.getOriginalNode(node);
    if (isInference(original)) return checker.typeToTypeNode(checker.getTypeAtLocation(original), original, inFull);
    if (ts.isImportDeclaration(node) && node.moduleSpecifier.text === 'zod') return undefined;
    if (ts.isVariableStatement(original) && original.pos >= 0) {
      const type = checker.getTypeAtLocation(original.declarationList.declarations[0]);
      if (type.getProperty('_zod')) return undefined;
    }
    return ts.visitEachChild(node, visit, context);
  }
  return ts.visitEachChild(file, visit, context);
};

function emitDeclarations() {
  const { options } = ts.getParsedCommandLineOfConfigFile('ts/tsconfig.json', {}, ts.sys);
  const program = ts.createProgram([...Object.values(ENTRIES), 'ts/text-modules.d.ts'], {
    ...options,
    noEmit: false,
    noCheck: true,
    incremental: false,
    declaration: true,
    emitDeclarationOnly: true,
    rootDir: '.',
    outDir: DECLARATIONS,
  });
  const transformers = { afterDeclarations: [withoutZod(program.getTypeChecker())] };
  const { diagnostics } = program.emit(undefined, undefined, undefined, true, transformers);
  if (diagnostics.length > 0) throw new Error(ts.formatDiagnostics(diagnostics, ts.createCompilerHost(options)));
}

export function buildTypes() {
  for (const folder of [DECLARATIONS, 'dist/types']) rmSync(folder, { recursive: true, force: true });
  emitDeclarations();
  const entries = Object.values(ENTRIES).map((source) => ({
    filePath: `${DECLARATIONS}/${source.replace(/\.ts$/, '.d.ts')}`,
    libraries: { allowedTypesLibraries: [] },
    output: { noBanner: true, exportReferencedTypes: false },
  }));
  const rolledUp = generateDtsBundle(entries, { preferredConfigPath: 'ts/tsconfig.json' });
  mkdirSync('dist/types', { recursive: true });
  for (const [index, name] of Object.keys(ENTRIES).entries()) {
    writeFileSync(`dist/types/${name}.d.ts`, rolledUp[index] + GPU_ADAPTER);
  }
}
