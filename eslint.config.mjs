import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** What each folder of ts/ may import besides itself. Imports run one way, from the last line to the first. */
const base = ['math', 'formats', 'structure', 'compute'];
const layers = {
  math: [],
  formats: ['math', 'structure'],
  structure: ['math'],
  compute: ['math'],
  matching: base,
  saxs: base,
  sec: [...base, 'saxs'],
  report: [...base, 'matching', 'saxs', 'sec'],
  job: [...base, 'matching', 'report'],
  runs: [...base, 'matching', 'report', 'job'],
  library: [...base, 'matching', 'saxs', 'sec', 'report', 'job'],
  commands: [...base, 'matching', 'saxs', 'sec', 'report', 'job', 'runs'],
};

const importRule = (forbiddenFolders) => [
  'error',
  {
    patterns: [
      { regex: '^node:', message: 'The engine reaches its host through Host and Runtime.' },
      { regex: `^(\\.\\./)+(${['hosts', ...forbiddenFolders].join('|')})/`, message: 'See docs/architecture.md.' },
    ],
  },
];

const packedLines = [
  {
    selector: "VariableDeclarator[id.type='ArrayPattern'] > ArrayExpression.init:not(:has(> SpreadElement))",
    message: 'Declare one name a line.',
  },
  { selector: 'ObjectExpression > SpreadElement > ObjectExpression', message: 'Write the members out.' },
];

const flagInText = {
  selector: ':matches(Literal[value=/(^|[ ("])--[a-z]/], TemplateElement[value.raw=/(^|[ ("])--[a-z]/])',
  message: 'The library and the app show this text too, so name no command-line flag in it.',
};

const bareImport = {
  selector: 'ImportDeclaration[specifiers.length=0]',
  message: 'package.json says that ts/ has no side effects, so bundlers drop this import.',
};

export default typescript.config(
  { ignores: ['build', 'dist', 'ewald-demo', 'test/stored'] },
  js.configs.recommended,
  typescript.configs.recommended,
  {
    rules: {
      'no-restricted-syntax': ['error', ...packedLines],
    },
  },
  { files: ['**/*.mjs', 'test/**'], languageOptions: { globals: globals.node } },
  { files: ['**/*.page.js'], languageOptions: { globals: globals.browser } },
  {
    files: ['ts/**/*.ts', 'hosts/**/*.ts'],
    rules: { '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }] },
  },
  {
    files: ['ts/**'],
    rules: {
      'no-restricted-globals': [
        'error',
        'process',
        'Buffer',
        'Deno',
        'navigator',
        'self',
        'Worker',
        'fetch',
        'console',
      ],
      'no-restricted-imports': importRule([]),
      'no-restricted-syntax': ['error', ...packedLines, bareImport],
    },
  },
  {
    files: ['ts/{matching,saxs,sec}/**'],
    rules: { 'no-restricted-syntax': ['error', ...packedLines, bareImport, flagInText] },
  },
  Object.entries(layers).map(([folder, allowed]) => ({
    files: [`ts/${folder}/**`],
    rules: {
      'no-restricted-imports': importRule(
        Object.keys(layers).filter((other) => other !== folder && !allowed.includes(other)),
      ),
    },
  })),
);
