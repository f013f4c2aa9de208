CREATE TABLE kinds (
  id INT AUTO_INCREMENT PRIMARY KEY, tiny TINYINT, big BIGINT UNSIGNED, single FLOAT, dbl DOUBLE, price DECIMAL(20,4),
  bits BIT(9), yr YEAR, day DATE, moment DATETIME(6), stamp TIMESTAMP NULL, span TIME, code CHAR(3) COLLATE utf8mb4_bin,
  name VARCHAR(20) NOT NULL DEFAULT 'it''s \\ here' COMMENT 'a name', body TEXT, old VARCHAR(5) CHARACTER SET latin1,
  raw VARBINARY(9), image BLOB, size ENUM('s', 'it''s', 'a\\b'), tags SET('x', 'y'), doc JSON, place POINT,
  twice INT AS (tiny * 2) STORED, CONSTRAINT small CHECK (tiny < 100),
  UNIQUE KEY by_name (name), KEY by_body (body(3), price), KEY by_moment (moment)
) COMMENT 'every type';
INSERT INTO kinds VALUES (7, -64, 18446744073709551615, 1.5, -2.25e100, -12345.6789, b'101', 2024, '1969-12-31', '2024-02-29 23:59:59.000001',
  '2001-01-01 00:00:00', '-12:30:00', 'Ab', 'Émile 😀', 'some text', 'é', x'00ff', '', 'a\\b', 'x,y', '{"k": [1, "two", null]}', POINT(1, 2), DEFAULT);
INSERT INTO kinds () VALUES ();
INSERT INTO kinds (name) VALUES ('deleted');
DELETE FROM kinds WHERE name = 'deleted';
CREATE TABLE edge (a INT, b INT, KEY (b));
INSERT INTO edge VALUES (1, 2), (1, 2), (2, 3), (NULL, 1);
CREATE TABLE pair (word VARCHAR(9), n INT, PRIMARY KEY (n, word));
INSERT INTO pair VALUES ('b', 1), ('A', 1), ('c', -1);
CREATE VIEW two_hops AS SELECT x.a, y.b FROM edge x JOIN edge y ON x.b = y.a;
CREATE DATABASE other COLLATE utf8mb4_bin;
CREATE USER ann IDENTIFIED BY 'pw';
GRANT SELECT ON test.edge TO ann;
CREATE TABLE log (what TEXT);
CREATE TABLE child (id INT AUTO_INCREMENT PRIMARY KEY, kind INT, FOREIGN KEY (kind) REFERENCES kinds (id) ON DELETE CASCADE);
CREATE INDEX by_next ON child ((kind + 1));
CREATE PROCEDURE note(what TEXT) INSERT INTO log VALUES (what);
CREATE TRIGGER notes AFTER INSERT ON child FOR EACH ROW INSERT INTO log VALUES (CONCAT('added ', NEW.kind));
INSERT INTO child (kind) VALUES (8);
ANALYZE TABLE child, pair;
