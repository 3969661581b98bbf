// The three engines of a run, behind the few calls that the suites need. Times are in milliseconds.
'use strict';

const { execFileSync } = require('node:child_process');
const fs = require('node:fs');
const path = require('node:path');
const { DuckDBInstance } = require('@duckdb/node-api');
const { Session } = require('chdb');

// A peer gets its best of up to seven runs, or of as many as start within a second.
async function bestTime(run) {
  let best = Infinity;
  for (let runs = 0, spent = 0; runs < 7 && spent < 1000; ++runs) {
    const start = performance.now();
    await run();
    const time = performance.now() - start;
    best = Math.min(best, time);
    spent += time;
  }
  return best;
}

function check(what, found, expected) {
  if (!(Math.abs(Number(found) - expected) <= 1e-6 * Math.abs(expected))) {
    throw new Error(`${what} gave ${found}, where row-wise code gives ${expected}`);
  }
}

class Bsi {
  constructor(program) {
    this.program = program;
  }

  export(name, directory) {
    execFileSync(this.program, ['--export', name, directory], { stdio: 'inherit' });
  }

  lowerInstructionSets() {
    const all = ['avx512', 'avx2', 'portable'];
    return all.slice(all.indexOf(this.isa) + 1);
  }

  // A data set's benchmarks by "operation/engine", each with its mean `time` and its counters.
  run(name, isa, operations) {
    const output = execFileSync(
      this.program,
      [`--benchmark_filter=^${name}/${operations ? `(${operations.join('|')})/bsi/` : ''}`, '--benchmark_format=json', '--benchmark_min_time=0.2'],
      { env: isa ? { ...process.env, BSI_ISA: isa } : process.env, stdio: ['ignore', 'pipe', 'inherit'] });
    const { context, benchmarks } = JSON.parse(output);
    if (!isa) this.isa = context.isa;
    return Object.fromEntries(benchmarks.map((each) =>
      [each.name.split('/').slice(1, 3).join('/'), { ...each, time: each.real_time }]));
  }
}

class ClickHouse {
  constructor(directory) {
    this.directory = directory;
    this.session = new Session(path.join(directory, 'clickhouse'));
    this.query('SET max_threads = 1');
    this.version = this.query('SELECT version()');
  }

  query(sql) {
    return this.session.query(sql, 'TSV').trim();
  }

  table(name, select) {
    this.query(`CREATE OR REPLACE TABLE ${name} ENGINE = Memory AS ${select}`);
  }

  forgetFiles() {
    for (const name of fs.readdirSync(this.directory)) {
      if (name.endsWith('.bin')) fs.rmSync(path.join(this.directory, name));
    }
  }

  // Loads the exported files that match a pattern.
  load(name, pattern, columns, ...more) {
    this.table(name, `SELECT ${['*', ...more]} FROM file('${this.directory}/${pattern}.bin', RowBinary, '${columns}')`);
  }

  // The time of an expression, less that of a query that computes nothing.
  async time(expression, table) {
    const empty = await bestTime(() => this.query(`SELECT ignore(1) FROM ${table} LIMIT 1`));
    return await bestTime(() => this.query(`SELECT ignore(${expression}) FROM ${table}`)) - empty;
  }
}

class DuckDB {
  static async open() {
    const engine = new DuckDB();
    engine.connection = await (await DuckDBInstance.create(':memory:', { threads: '1' })).connect();
    engine.version = await engine.query('SELECT version()');
    return engine;
  }

  // The first cell of the answer.
  async query(sql) {
    return (await this.connection.runAndReadAll(sql)).getRows()[0]?.[0];
  }

  // Copies a table of ClickHouse's, by way of Parquet.
  async copy(clickhouse, table) {
    const file = path.join(clickhouse.directory, 'table.parquet');
    clickhouse.query(`INSERT INTO FUNCTION file('${file}', Parquet) SETTINGS engine_file_truncate_on_insert = 1
                      SELECT * FROM ${table}`);
    await this.query(`CREATE OR REPLACE TABLE ${table} AS FROM '${file}'`);
  }

  // The time of a query whose answer is checked, less that of one that computes nothing.
  async time(sql, expected) {
    check(`DuckDB's ${sql}`, await this.query(sql), expected);
    const empty = await bestTime(() => this.connection.run('SELECT 1'));
    return await bestTime(() => this.connection.run(sql)) - empty;
  }
}

module.exports = { Bsi, ClickHouse, DuckDB, check };
