// Uses tqdb, on the loopback port given, as an application would through mysql2.
const assert = require("node:assert/strict");
const mysql = require("mysql2/promise");

async function main() {
  const pool = mysql.createPool({
    host: "127.0.0.1", port: Number(process.argv[2]), user: "root", database: "test",
    multipleStatements: true, timezone: "Z", supportBigNumbers: true,
  });
  await pool.query(`CREATE TABLE post (id INT AUTO_INCREMENT PRIMARY KEY, title VARCHAR(40) UNIQUE,
    price DECIMAL(8,2), big BIGINT, at DATETIME(3), doc JSON, raw BLOB)`);
  const post = {
    id: 1, title: "it's 😀", price: "12.50", big: "9007199254740993", at: new Date("2024-02-29T01:02:03.456Z"),
    doc: { tags: ["a", 1] }, raw: Buffer.from([0, 255, 39]),
  };
  const [inserted] = await pool.execute("INSERT INTO post VALUES (NULL, ?, ?, ?, ?, ?, ?)",
    [post.title, post.price, post.big, post.at, JSON.stringify(post.doc), post.raw]);
  assert.equal(inserted.insertId, 1);
  for (const method of ["query", "execute"]) {
    assert.deepEqual((await pool[method]("SELECT * FROM post WHERE id = ?", [1]))[0], [post], method);
  }
  await assert.rejects(pool.execute("INSERT INTO post (title) VALUES (?)", ["IT'S 😀"]), { code: "ER_DUP_ENTRY", sqlState: "23000" });
  await assert.rejects(pool.execute("SELEC ?", [1]), { code: "ER_PARSE_ERROR" });

  const connection = await pool.getConnection();
  await connection.beginTransaction();
  await connection.query("DELETE FROM post");
  await connection.rollback();
  connection.release();

  await Promise.all([...Array(20).keys()].map((i) => pool.execute("INSERT INTO post (title) VALUES (?)", [`post ${i}`])));
  const [results] = await pool.query("SELECT COUNT(*) n FROM post; SELECT SUM(price) total FROM post");
  assert.deepEqual(results, [[{ n: 21 }], [{ total: "12.50" }]]);
  assert.equal((await pool.execute("SELECT id FROM post ORDER BY id LIMIT ?", ["2"]))[0].length, 2);
  await pool.end();
}

main().catch((error) => {
  console.error(error);
  process.exit(1);
});
