// What is timed on each kind of data set. A suite returns cells: {data, operation, peer, ours, theirs}.
'use strict';

const { check } = require('./engines');

const vector = (name, ...operands) => `numericIndexedVector${name}(${operands.join(', ')})`;

const clickhouseOperations = {
  add: vector('PointwiseAdd', 'x', 'y'),
  subtract: vector('PointwiseSubtract', 'x', 'y'),
  multiply: vector('PointwiseMultiply', 'x', 'y'),
  divide: vector('PointwiseDivide', 'x', 'y'),
  less_vector: vector('PointwiseLess', 'x', 'y'),
  less_scalar: vector('PointwiseLess', 'x', 100),
  dot: vector('AllValueSum', vector('PointwiseMultiply', 'x', 'y')),
  conditional_sum: vector('AllValueSum', vector('PointwiseMultiply', 'y', vector('PointwiseLess', 'x', 100))),
  decode: vector('ToMap', 'x'),
};

const joinAndSum = 'SELECT sum(a.v * b.v) FROM a JOIN b USING (k)';

const baselines = {
  arrays: 'Plain C++: dense arrays',
  hash_join: 'Plain C++: a hash join',
  merge_join: 'Plain C++: a merge join',
  limit: 'The limit: moving the bytes',
  small_alone: 'The smaller operand with itself',
};

// Collects the cells of one data set, whose own benchmarks it runs first.
class Cells {
  constructor({ bsi, clickhouse }, data, exported = true) {
    clickhouse.forgetFiles();
    if (exported) bsi.export(data, clickhouse.directory);
    this.data = data;
    this.ours = bsi.run(data);
    this.list = [];
    for (const [name, { time }] of Object.entries(this.ours)) {
      const [operation, engine] = name.split('/');
      if (engine === 'two_threads') this.add(operation, 'One thread, against two', this.ours[`${operation}/bsi`].time, time);
      else if (engine !== 'bsi') this.add(operation, baselines[engine], time);
    }
  }

  answer(operation) {
    return this.ours[`${operation}/bsi`].answer;
  }

  addSize(operation, ours, theirs) {
    this.add(operation, 'Size', theirs / 1e6, ours / 1e6);
  }

  add(operation, peer, theirs, ours = this.ours[`${operation}/bsi`].time) {
    this.list.push({ data: this.data, operation, peer, ours, theirs });
  }
}

async function timeClickHouse(clickhouse, cells, type, peer = 'ClickHouse') {
  clickhouse.load('a', 0, `k UInt32, v ${type}`);
  clickhouse.load('b', 1, `k UInt32, v ${type}`);
  const build = 'groupNumericIndexedVectorState(k, v)';
  cells.add('build', peer, await clickhouse.time(build, 'a'));
  clickhouse.table('states', `SELECT x, y FROM (SELECT ${build} AS x FROM a) AS l, (SELECT ${build} AS y FROM b) AS r`);
  check("ClickHouse's count of keys", clickhouse.query(`SELECT ${vector('Cardinality', 'x')} FROM states`),
    cells.ours['build/bsi'].keys);
  for (const [operation, expression] of Object.entries(clickhouseOperations)) {
    cells.add(operation, peer, await clickhouse.time(expression, 'states'));
  }
}

async function workload(engines, data) {
  const { clickhouse, duckdb } = engines;
  const cells = new Cells(engines, data);
  await timeClickHouse(clickhouse, cells, data === 'real' ? 'Float64' : 'UInt32');
  const against = cells.list.filter((cell) => cell.peer === 'ClickHouse');
  for (const isa of engines.bsi.lowerInstructionSets()) {
    const lower = engines.bsi.run(data, isa, against.map((cell) => cell.operation));
    for (const { operation, theirs } of against) cells.add(operation, `ClickHouse, with BSI_ISA=${isa}`, theirs, lower[`${operation}/bsi`].time);
  }

  const { keys, bytes } = cells.ours['build/bsi'];
  const file = cells.ours['serialize/bsi'].bytes;
  const rows = keys * (data === 'real' ? 12 : 8);
  cells.addSize("the file, against ClickHouse's state", file, clickhouse.query('SELECT length(toString(x)) FROM states'));
  cells.addSize('the file, against its rows', file, rows);
  cells.addSize('memory, against its rows', bytes, rows);

  await duckdb.copy(clickhouse, 'a');
  await duckdb.copy(clickhouse, 'b');
  const queries = {
    dot: joinAndSum,
    conditional_sum: 'SELECT sum(b.v) FROM a JOIN b USING (k) WHERE a.v < 100',
    median: 'SELECT quantile_disc(v, 0.5) FROM a',
    top_100: 'SELECT sum(v) FROM (SELECT k, v FROM a ORDER BY v DESC LIMIT 100)',
  };
  for (const [operation, sql] of Object.entries(queries)) {
    cells.add(operation, 'DuckDB', await duckdb.time(sql, cells.answer(operation)));
  }
  return cells.list;
}

async function month(engines, data) {
  const { clickhouse, duckdb } = engines;
  const cells = new Cells(engines, data);
  clickhouse.load('a', '*', 'k UInt32, v UInt32', '_file AS day');
  clickhouse.table('states', 'SELECT groupNumericIndexedVectorState(k, v) AS x FROM a GROUP BY day');
  const merge = 'groupNumericIndexedVectorMergeState(x)';
  check("ClickHouse's merge", clickhouse.query(`SELECT ${vector('AllValueSum', merge)} FROM states`), cells.answer('add_all'));
  cells.add('add_all', 'ClickHouse, merging 29 days', await clickhouse.time(merge, 'states'));
  clickhouse.table('days', 'SELECT k, v FROM a');
  await duckdb.copy(clickhouse, 'days');
  const byKey = 'SELECT sum(s) FROM (SELECT sum(v) AS s FROM days GROUP BY k)';
  cells.add('add_all', 'DuckDB, summing 29 days of rows by key', await duckdb.time(byKey, cells.answer('add_all')));
  return cells.list;
}

async function wide(engines, data) {
  const { clickhouse, duckdb } = engines;
  const cells = new Cells(engines, data);
  for (const [number, table] of ['a', 'b'].entries()) {
    clickhouse.load(table, number, 'k UInt64, v UInt32');
    await duckdb.copy(clickhouse, table);
  }
  const join = await duckdb.time(joinAndSum, cells.answer('dot'));
  for (const operation of ['dot', 'encode_and_build']) cells.add(operation, "DuckDB's join, on 64-bit ids", join);
  const sizes = cells.ours['dot/bsi'];
  for (const name of ['a', 'b']) cells.addSize(`column ${name}, against its 12-byte rows`, sizes[`${name}_bytes`], 12 * sizes[`${name}_rows`]);
  cells.addSize('the dictionary, against the rows of both', sizes.dictionary_bytes, 12 * (sizes.a_rows + sizes.b_rows));
  return cells.list;
}

async function dimensions(engines, data) {
  const { clickhouse, duckdb } = engines;
  const cells = new Cells(engines, data);
  clickhouse.load('rows', 0, 'a UInt32, b UInt32, c UInt32, v UInt32');
  // The narrowest types, as a careful user would declare them.
  clickhouse.table('t', 'SELECT toUInt8(a) AS a, toUInt8(b) AS b, c, v FROM rows');
  await duckdb.copy(clickhouse, 't');
  const grouped = (column) => `SELECT max(s) FROM (SELECT sum(v) AS s, count(*) FROM t WHERE c < 50001 GROUP BY ${column})`;
  const queries = {
    three_predicates: 'SELECT count(*) FROM t WHERE a = 2 AND b IN (7, 50, 111) AND c BETWEEN 20001 AND 70000',
    filtered_sum_by_5: grouped('a'),
    filtered_sum_by_200: grouped('b'),
  };
  for (const [operation, sql] of Object.entries(queries)) {
    cells.add(operation, 'DuckDB, filtering and grouping', await duckdb.time(sql, cells.answer(operation)));
  }
  return cells.list;
}

async function sweep(engines, data) {
  const cells = new Cells(engines, data);
  await timeClickHouse(engines.clickhouse, cells, 'UInt32', `ClickHouse, by ${data.startsWith('fill') ? 'fill in percent' : 'length of runs'}`);
  return cells.list;
}

// bsi alone, against whatever baselines the data set has.
const alone = (engines, data) => new Cells(engines, data, false).list;

// Each encoding's size and speed, as rows of text.
function encodings({ bsi }, data) {
  const ours = bsi.run(data);
  return Object.keys(ours).filter((name) => name.endsWith(',equal/bsi')).map((name) => {
    const { bitmaps, bytes, time } = ours[name];
    const [values, encoding] = name.split(',');
    return { peer: 'Index encodings', row: { values, encoding, bitmaps, MB: bytes / 1e6, '`==`, ms': time, 'a third of the values, ms': ours[name.replace('equal/', 'between/')].time } };
  });
}

// The ten operations with no peer, as one row.
const times = (peer) => ({ bsi }, data) => {
  const operations = ['build', ...Object.keys(clickhouseOperations)];
  const ours = bsi.run(data, undefined, operations);
  const { keys, bytes } = ours['build/bsi'];
  const columns = Object.fromEntries(operations.map((operation) => [operation, ours[`${operation}/bsi`].time]));
  return [{ peer, row: { '': data, 'million keys': keys / 1e6, MB: bytes / 1e6, ...columns } }];
};

function buckets({ bsi }, data) {
  const { 'dot/bsi': dot, 'encode_and_build/bsi': build } = bsi.run(data);
  const sizes = { 'column a, MB': dot.a_bytes / 1e6, 'dictionary, MB': dot.dictionary_bytes / 1e6, 'peak with the rows, MB': build.peak_bytes / 1e6 };
  return [{ peer: 'bsi alone: wide keys', row: { '': data, 'encode and build, ms': build.time, 'dot, ms': dot.time, ...sizes } }];
}

function stream({ bsi }, data) {
  const { time, peak_bytes: peak } = bsi.run(data)['builder/bsi'];
  return [{ peer: 'bsi alone: a Builder fed 100M rows over 1M keys', row: { ms: time, 'peak, MB': peak / 1e6 } }];
}

const each = (names, suite) => names.map((name) => [name, suite]);

const workloads = ['dense', 'mid', 'sparse', 'real'];
const usual = Object.fromEntries([...each(workloads, workload), ['month', month], ['wide', wide], ['dimensions', dimensions]]);
const sweeps = Object.fromEntries([
  ...each(['0.001', '0.01', '0.1', '1', '3', '10', '30', '100'].map((percent) => `fill_${percent}`), sweep),
  ...each([10, 100, 1000, 10000, 100000].map((length) => `runs_${length}`), sweep),
  ...each(['lopsided_dense', 'lopsided_mid'], alone),
  ['encodings', encodings],
  ...each(workloads.map((name) => `scale_${name}`), times('bsi alone: larger, in ms')),
  ...each([1, 2, 4, 8, 16, 32, 64].map((bits) => `width_${bits}`), times('bsi alone: by shape, in ms')),
  ...each(['shuffled', 'small_int8', 'small_int64'], times('bsi alone: by shape, in ms')),
  ...each([...[1, 64, 1024, 8192, 65536].map((count) => `buckets_${count}`), 'scale_wide'], buckets),
  ['scale_stream', stream],
]);

module.exports = { usual, sweeps };
