// The four claims of the paper behind ClickHouse's type, each beside the nearest cell of a run.
'use strict';

const { ratio, figure } = require('./report');

const share = (cell) => `${figure(100 / ratio(cell))}%`;
const faster = (cell) => `${figure(ratio(cell))}×`;

const all = [
  ['storage, against rows', '40%', share, 'Size', 'the file, against its rows'],
  ['a sum, against rows', '100×', faster, 'Plain C++: dense arrays', 'sum'],
  ['CPU to pre-aggregate, against rows', '25%', share, 'DuckDB, summing 29 days of rows by key', 'add_all'],
  ['query latency, against rows', '3.7×', faster, 'DuckDB', 'conditional_sum'],
];

function claims(cells) {
  return all.flatMap(([claim, paper, text, peer, operation]) => {
    const found = cells.filter((cell) => cell.peer === peer && cell.operation === operation);
    const bsi = found.map((cell) => `${cell.data} **${text(cell)}**`).join(', ');
    return found.length === 0 ? [] : [{ peer: "The paper's claims", row: { '': claim, paper, bsi, from: `${peer}: ${operation}` } }];
  });
}

module.exports = { claims };
