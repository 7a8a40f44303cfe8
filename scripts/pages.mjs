// Builds the manual that the app links to, and the script of a search's report.html, which the bundles then import.
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { posix } from 'node:path';
import { build } from 'esbuild';
import { Marked } from 'marked';

/** The app's own page comes first, and so opens by default. The tutorials follow, then the README's table of pages. */
const FIRST_PAGES = ['docs/web.md', 'README.md'];

const pageId = (path) => posix.basename(path, '.md').toLowerCase();

/** A heading's anchor, as links between Markdown files spell it. */
const anchorOf = (heading) =>
  heading
    .toLowerCase()
    .replace(/[^\p{L}\p{N}_ -]/gu, '')
    .replaceAll(' ', '-');

/** One Markdown file as an article, with its links pointed into the manual and its pictures inside it. */
function articleOf(path, paths) {
  const resolve = (target) => posix.join(posix.dirname(path), target);
  const renderer = {
    heading: (text, level, plain) => `<h${level} id="${pageId(path)}/${anchorOf(plain)}">${text}</h${level}>`,
    table: (head, body) => `<div class="table" tabindex="0"><table><thead>${head}</thead>${body}</table></div>`,
    image: (target, _, text) =>
      `<img alt="${text}" src="data:image/png;base64,${readFileSync(resolve(target), 'base64')}">`,
    link(target, _, text) {
      if (/^[a-z]+:/.test(target)) return false;
      const [file, anchor] = target.split('#');
      const page = file ? resolve(file) : path;
      return paths.includes(page) ? `<a href="#${pageId(page)}${anchor ? `/${anchor}` : ''}">${text}</a>` : text;
    },
  };
  return `<article id="${pageId(path)}">${new Marked({ renderer }).parse(readFileSync(path, 'utf8'))}</article>`;
}

/** The README and docs/ as one file, which needs no network. */
function buildManual() {
  const docs = readdirSync('docs', { recursive: true }).filter((name) => name.endsWith('.md'));
  const all = docs.map((name) => posix.join('docs', ...name.split('\\'))).sort();
  const readme = readFileSync('README.md', 'utf8');
  const tutorials = all.filter((path) => path.includes('tutorial'));
  const listed = readme.slice(readme.indexOf('## Manual')).match(/(?<=\]\()docs\/[\w-]+\.md/g);
  const paths = [...new Set([...FIRST_PAGES, ...tutorials, ...listed, ...all])];
  const titleOf = (path) => new Marked().parseInline(/^# (.*)/m.exec(readFileSync(path, 'utf8'))?.[1] ?? pageId(path));
  const styles = ['ts/report/page/report.css', 'scripts/manual.css'].map((path) => readFileSync(path, 'utf8'));
  mkdirSync('dist/web', { recursive: true });
  writeFileSync(
    'dist/web/manual.html',
    `<!doctype html><html lang="en"><meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>Ewald's manual</title><style>${styles.join('')}</style>
<nav>${paths.map((path) => `<a href="#${pageId(path)}">${titleOf(path)}</a>`).join('')}</nav>
<main>${paths.map((path) => articleOf(path, paths)).join('')}</main></html>`,
  );
}

/** The explorer's script and styles as a module of two texts, since the engine itself has no DOM. */
async function buildExplorer() {
  const { outputFiles } = await build({
    entryPoints: ['hosts/browser/explorer/report-main.ts', 'hosts/browser/explorer/explorer.css'],
    outdir: 'build/pages',
    bundle: true,
    minify: true,
    format: 'esm',
    target: 'es2023',
    write: false,
  });
  const textOf = (ending) => JSON.stringify(outputFiles.find(({ path }) => path.endsWith(ending)).text);
  mkdirSync('build/pages', { recursive: true });
  writeFileSync(
    'build/pages/explorer.ts',
    `export const script: string = ${textOf('.js')};\nexport const styles: string = ${textOf('.css')};\n`,
  );
}

export async function buildPages() {
  await buildExplorer();
  buildManual();
}
