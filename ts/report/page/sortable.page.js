// Sorts a table by the column whose heading is clicked.

const words = new Intl.Collator('en', { numeric: true });

/** Cells without a number, such as those of a failed micrograph, go last in either direction. */
function sortRows(/** @type {HTMLTableElement} */ table, /** @type {HTMLTableCellElement} */ heading) {
  const isText = heading.classList.contains('text');
  const rises = heading.ariaSort ? heading.ariaSort === 'descending' : true;
  const rows = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent.trim();
    return { row, text, value: parseFloat(text.replace('−', '-').replaceAll(',', '')) };
  });
  const sign = rises ? 1 : -1;
  rows.sort((a, b) =>
    isText ? sign * words.compare(a.text, b.text) : +isNaN(a.value) - +isNaN(b.value) || sign * (a.value - b.value),
  );
  for (const { row } of rows) table.tBodies[0].append(row);
  for (const other of table.querySelectorAll('th')) other.ariaSort = null;
  heading.ariaSort = rises ? 'ascending' : 'descending';
}

for (const table of document.querySelectorAll('table')) {
  if (!table.classList.contains('sortable')) continue;
  for (const heading of table.querySelectorAll('th')) {
    const button = document.createElement('button');
    button.append(...heading.childNodes);
    button.addEventListener('click', () => sortRows(table, heading));
    heading.append(button);
  }
}
