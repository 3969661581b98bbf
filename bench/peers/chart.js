// The ratios to ClickHouse as an SVG dot plot: a row for each operation, a mark for each workload.
'use strict';

const { distinct, ratio, words, figure, geometricMean } = require('./report');

const colours = ['#0072b2', '#e69f00', '#009e73', '#cc79a7'];
const [width, left, right, top, rowHeight] = [720, 130, 30, 64, 24];

function chart(cells) {
  const operations = distinct(cells, 'operation');
  const workloads = distinct(cells, 'data');
  const bottom = top + operations.length * rowHeight;
  const highest = Math.max(1000, ...cells.map(ratio));
  const x = (value) => (left + Math.log(value) / Math.log(highest) * (width - left - right)).toFixed(1);
  const y = (operation) => top + (operations.indexOf(operation) + 0.5) * rowHeight;
  const text = (at, baseline, anchor, content) => `<text x="${at}" y="${baseline}" text-anchor="${anchor}">${content}</text>`;
  const line = (x1, y1, x2, y2) => `<line x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}" stroke="#ddd"/>`;
  const mark = (cx, cy, data) => `<circle cx="${cx}" cy="${cy}" r="5.5" fill="${colours[workloads.indexOf(data)]}" fill-opacity="0.85"/>`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${width}" height="${bottom + 30}" font-family="sans-serif" font-size="13" fill="#222">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    text(left, 22, 'start', `Times faster than ClickHouse, on one thread. Geometric mean: ${figure(geometricMean(cells))}×`),
    ...workloads.flatMap((data, i) => [mark(left + 6 + 90 * i, 44, data), text(left + 17 + 90 * i, 48, 'start', data)]),
    ...[1, 3, 10, 30, 100, 300, 1000].flatMap((tick) => [line(x(tick), top, x(tick), bottom), text(x(tick), bottom + 18, 'middle', `${tick}×`)]),
    ...operations.flatMap((name) => [line(left, y(name), width - right, y(name)), text(left - 10, y(name) + 4, 'end', words(name))]),
    ...cells.map((cell) => mark(x(ratio(cell)), y(cell.operation), cell.data)),
    '</svg>\n',
  ].join('\n');
}

module.exports = { chart };
