// Cells as Markdown tables, one for each peer.
'use strict';

const distinct = (cells, field) => [...new Set(cells.map((cell) => cell[field]))];
const ratio = (cell) => cell.theirs / cell.ours;
const words = (name) => name.replaceAll('_', ' ').replace('BSI ISA', 'BSI_ISA');
const figure = (number) => (number >= 10 ? number.toFixed(0) : Number(number.toPrecision(2)).toString());

function geometricMean(cells) {
  return Math.exp(cells.reduce((sum, cell) => sum + Math.log(ratio(cell)), 0) / cells.length);
}

function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function ratioTable(cells) {
  const columns = distinct(cells, 'data');
  const text = (cell) => (cell ? `**${figure(ratio(cell))}×** ${figure(cell.theirs)} / ${figure(cell.ours)}` : '');
  const rows = distinct(cells, 'operation').map((operation) => [
    words(operation),
    ...columns.map((data) => text(cells.find((cell) => cell.data === data && cell.operation === operation))),
  ]);
  const summary = `\n\nGeometric mean of the ${cells.length} cells: ${figure(geometricMean(cells))}×. ` +
    `Lowest: ${figure(Math.min(...cells.map(ratio)))}×.`;
  return table(['', ...columns.map(words)], rows) + (cells[0].peer.startsWith('ClickHouse') && cells.length > 1 ? summary : '');
}

function plainTable(cells) {
  const text = (value) => (typeof value === 'number' ? figure(value) : words(value));
  return table(Object.keys(cells[0].row).map(words), cells.map((cell) => Object.values(cell.row).map(text)));
}

function report(cells) {
  return distinct(cells, 'peer').sort().map((peer) => {
    const theirs = cells.filter((cell) => cell.peer === peer);
    return `### ${words(peer)}\n\n${(theirs[0].row ? plainTable : ratioTable)(theirs)}\n`;
  }).join('\n');
}

module.exports = { report, distinct, ratio, words, figure, geometricMean };
