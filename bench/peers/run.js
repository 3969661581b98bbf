// Times bsi, ClickHouse and DuckDB on the same data in one run, and prints the ratios.
//
// Usage: run.js --bench PROGRAM [DATA SET...]
'use strict';

const fs = require('node:fs');
const os = require('node:os');
const path = require('node:path');
const { parseArgs } = require('node:util');
const { Bsi, ClickHouse, DuckDB } = require('./engines');
const { report } = require('./report');
const suites = require('./suites');

async function main() {
  const { values, positionals } = parseArgs({ options: { bench: { type: 'string' } }, allowPositionals: true });
  const names = positionals.length > 0 ? positionals : Object.keys(suites);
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

  console.log(`${os.cpus()[0].model}, ${engines.bsi.isa} kernels, ClickHouse ${engines.clickhouse.version}, ` +
    `DuckDB ${engines.duckdb.version}.\nEach cell: **ratio**, then the peer's milliseconds / ours.\n`);
  console.log(report(cells));
}

main().catch((error) => {
  console.error(`peers: ${error.message}`);
  process.exit(1);
});
