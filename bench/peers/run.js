// Times bsi, ClickHouse and DuckDB on the same data in one run, and prints the ratios.
//
// Usage: run.js --bench PROGRAM [--sweeps] [--publish] [DATA SET...]
//
//   --sweeps   adds other fills, runs, widths, sizes, bucket counts and index encodings; it needs 16 GB
//   --publish  runs everything, and rewrites the results in docs/benchmarks.md and the chart beside it
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Bsi, ClickHouse, DuckDB } = require('./engines');
const { chart } = require('./chart');
const { claims } = require('./claims');
const { report } = require('./report');
const { usual, sweeps } = require('./suites');

function publish(results, cells) {
  const docs = path.join(__dirname, '../../docs');
  const page = fs.readFileSync(path.join(docs, 'benchmarks.md'), 'utf8');
  fs.writeFileSync(path.join(docs, 'benchmarks.md'), `${page.slice(0, page.indexOf('## Results'))}## Results\n\n${results}`);
  fs.writeFileSync(path.join(docs, 'benchmarks.svg'), chart(cells.filter((cell) => cell.peer === 'ClickHouse')));
}

async function main() {
  const options = { bench: { type: 'string' }, sweeps: { type: 'boolean' }, publish: { type: 'boolean' } };
  const { values, positionals } = parseArgs({ options, allowPositionals: true });
  const suites = { ...usual, ...sweeps };
  if (values.publish && positionals.length > 0) throw new Error('--publish runs every data set, so name none');
  const names = positionals.length > 0 ? positionals : Object.keys(values.sweeps || values.publish ? suites : usual);
  const unknown = names.find((name) => !Object.hasOwn(suites, name));
  if (unknown) throw new Error(`there is no data set ${unknown}; there are ${Object.keys(suites).join(', ')}`);

  const directory = fs.mkdtempSync(path.join(os.tmpdir(), 'bsi-peers-'));
  process.on('exit', () => fs.rmSync(directory, { recursive: true, force: true }));
  const engines = { bsi: new Bsi(values.bench), clickhouse: new ClickHouse(directory), duckdb: await DuckDB.open() };
  const cells = [];
  for (const name of names) {
    console.error(`peers: timing ${name}`);
    cells.push(...await suites[name](engines, name));
  }
  engines.clickhouse.session.close();

  const results = `${os.cpus()[0].model}, ${os.cpus().length} cores, ${engines.bsi.isa} kernels, ` +
    `ClickHouse ${engines.clickhouse.version}, DuckDB ${engines.duckdb.version}.\n\n` +
    "Each cell is the **ratio**, then the peer's milliseconds / ours; sizes are in MB. Under 1× we lose.\n\n" + report([...cells, ...claims(cells)]);
  console.log(results);
  if (values.publish) publish(results, cells);
}

main().catch((error) => {
  console.error(`peers: ${error.message}`);
  process.exit(1);
});
