// Prints what npm's mysql2 makes of the server on the port that is its argument.
const assert = require("node:assert");
const mysql = require("mysql2/promise");

async function main() {
  const connection = await mysql.createConnection({
    host: "127.0.0.1", port: Number(process.argv[2]), user: "clerk", password: "secret", database: "recql",
    rowsAsArray: true, timezone: "Z",
  });
  await connection.changeUser({ user: "admin", password: "secret" });
  const show = (value) => (value instanceof Date ? value.toISOString().slice(0, 10) : (value ?? "NULL"));
  const print = ([rows]) => rows.forEach((row) => console.log(row.map(show).join("|")));
  print(await connection.query("SELECT TABLE_NAME FROM information_schema.TABLES WHERE TABLE_SCHEMA = DATABASE() ORDER BY TABLE_TYPE, 1"));
  print(await connection.execute("SELECT COLUMN_NAME, UPPER(DATA_TYPE) FROM information_schema.COLUMNS WHERE TABLE_NAME = ?", ["bills"]));
  print(await connection.query("SELECT SDBUSER, SUM(SDBRECNO) FROM vmlmastr GROUP BY 1 ORDER BY 1"));
  const bills = await connection.execute(
    "SELECT OWNER, COST, DAY_DT FROM bills WHERE COST IS NULL OR COST = ? OR DAY_DT = ? LIMIT ?",
    [1234567.89, new Date("1999-12-31T00:00:00Z"), 10],
  );
  assert.deepStrictEqual(bills[0][0], ["ANN", "1234567.89", new Date("2024-03-09T00:00:00Z")]);
  print(bills);
  await connection.end();
}

main();
