// Cells as Markdown tables, one for each peer.
'use strict';

const distinct = (cells, field) => [...new Set(cells.map((cell) => cell[field]))];
const ratio = (cell) => cell.theirs / cell.ours;
const figure = (number) => (number >= 100 ? number.toFixed(0) : Number(number.toPrecision(2)).toString());

function geometricMean(cells) {
  return Math.exp(cells.reduce((sum, cell) => sum + Math.log(ratio(cell)), 0) / cells.length);
}

function table(header, rows) {
  return [header, header.map(() => '---'), ...rows].map((row) => `| ${row.join(' | ')} |`).join('\n');
}

function peerTable(cells) {
  const columns = distinct(cells, 'data');
  const text = (cell) => (cell ? `**${figure(ratio(cell))}×** ${figure(cell.theirs)} / ${figure(cell.ours)}` : '');
  return table(['operation', ...columns], distinct(cells, 'operation').map((operation) => [
    operation.replaceAll('_', ' '),
    ...columns.map((data) => text(cells.find((cell) => cell.data === data && cell.operation === operation))),
  ]));
}

function report(cells) {
  return distinct(cells, 'peer').map((peer) => {
    const theirs = cells.filter((cell) => cell.peer === peer);
    const summary = `Geometric mean of the ${theirs.length} cells: ${figure(geometricMean(theirs))}×. ` +
      `Lowest: ${figure(Math.min(...theirs.map(ratio)))}×.`;
    return `### ${peer.replaceAll('_', ' ')}\n\n${peerTable(theirs)}\n\n${summary}\n`;
  }).join('\n');
}

module.exports = { report };
