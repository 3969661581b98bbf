// Runs a file of statements, one a line, in the ClickHouse database of a directory, and prints their answers.
//
// Usage: query.js DIRECTORY FILE
'use strict';

const fs = require('node:fs');
const { Session } = require('chdb');

const [directory, file] = process.argv.slice(2);
const session = new Session(directory);
session.query('SET max_threads = 1, engine_file_truncate_on_insert = 1');
for (const statement of fs.readFileSync(file, 'utf8').split('\n').filter(Boolean)) {
  try {
    fs.writeSync(process.stdout.fd, session.query(statement, 'TSV'));
  } catch (error) {
    console.error(`${statement}\n${error.message}`);
    process.exitCode = 1;
    break;
  }
}
session.close();
