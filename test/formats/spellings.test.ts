import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { SAMPLES } from './samples';

const DECIMAL = /(?<![\w.])(-?\d+\.\d+)(?![\w.(])/g;
const ALL = ['fixed', 'star', 'table', 'csv'];
const inRows = (change) => (text) => text.replace(/^ *[-\d].*$/gm, change);
const decimalCommas = (text) => text.replace(DECIMAL, (number) => number.replace('.', ','));
const utf16 = (text) => Buffer.from(text, 'utf16le');

/** Each spelling, the kinds of file it applies to, and how to make it. */
const SPELLINGS = [
  ['a byte-order mark', ALL, (text) => `\ufeff${text}`],
  ['UTF-16', ALL, (text) => utf16(`\ufeff${text}`)],
  ['big-endian UTF-16', ALL, (text) => utf16(`\ufeff${text}`).swap16()],
  ['UTF-16 without a mark', ALL, utf16],
  ['Windows-1252', ALL, (text) => Buffer.from(text, 'latin1')],
  ['CRLF', ALL, (text) => text.replaceAll('\n', '\r\n')],
  ['CR', ALL, (text) => text.replaceAll('\n', '\r')],
  ['no last line end', ALL, (text) => text.trimEnd()],
  ['Ctrl-Z at the end', ALL, (text) => `${text}\x1a`],
  ['trailing blanks', ALL, (text) => text.replaceAll('\n', '  \n')],
  ['gzip', ALL, (text) => gzipSync(text)],
  ['gzip in two members', ALL, (text) => Buffer.concat([gzipSync(text.slice(0, 20)), gzipSync(text.slice(20))])],
  ['a title row', ALL, (text) => `Grid 3, square 12\n\n${text}`],
  ['blank lines', ['star', 'table', 'csv'], (text) => text.replaceAll('\n', '\n\n')],
  ['tabs', ['star', 'table', 'csv'], (text) => text.replace(/(?<=\d)[ ,](?=[-\d"])|(?<=[a-z\d]),(?=[a-z])/g, '\t')],
  ['no-break spaces', ['star', 'table'], inRows((row) => row.replaceAll(' ', '\u00a0'))],
  ['labels in capitals', ['star'], (text) => text.replace(/^(_\S+|loop_)/gm, (label) => label.toUpperCase())],
  ['headings in capitals', ['table', 'csv'], (text) => text.replace(/^[#Cx].*/gm, (line) => line.toUpperCase())],
  ['key = value', ['table'], (text) => text.replaceAll(':', ' =')],
  ['decimal commas', ['fixed', 'star', 'table'], decimalCommas],
  ['commas between fields', ['table'], inRows((row) => row.trim().replace(/ +/g, ','))],
  [
    'semicolons with decimal commas',
    ['table'],
    (text) => decimalCommas(inRows((row) => row.trim().replace(/ +/g, ';'))(text)),
  ],
  ['a European spreadsheet', ['csv'], (text) => `sep=;\n${decimalCommas(text.replaceAll(',', ';'))};;;\n`],
  [
    'Fortran exponents',
    ['star', 'table', 'csv'],
    (text) => text.replace(DECIMAL, (number) => Number(number).toExponential().replace('e', 'D')),
  ],
  ['a typeset minus', ALL, (text) => text.replace(/-(?=\d+\.\d)/g, '−')],
];

describe.for(SAMPLES)('$name', ({ text, read, kind }) => {
  test.for(SPELLINGS.filter(([, kinds]) => kinds.includes(kind)))('reads the same with %s', ([, , respell]) => {
    expect(read(new Uint8Array(Buffer.from(respell(text))))).toEqual(read(text));
  });
});
