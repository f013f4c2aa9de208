-- The first release wrote format1c.zip and format1c.tqdb from this. It computed each of these expressions wrongly.
CREATE DATABASE corrected;
USE corrected;
CREATE TABLE indexed (
  id INT AUTO_INCREMENT PRIMARY KEY, d DATETIME(6), u BIGINT UNSIGNED, m DECIMAL(8,2), n INT,
  v BIGINT AS (WEEK(d, 3)) VIRTUAL, s BIGINT AS (WEEK(d, 3)) STORED,
  KEY next_day ((d + INTERVAL 1 DAY)), KEY week ((WEEK(d, 3))), KEY bits ((u & 3)), KEY narrow ((CAST(m AS DECIMAL(3,1)))),
  KEY remainder ((n % 2), id), KEY (v), KEY (s)
);
INSERT INTO indexed (d, u, m, n) VALUES ('2024-12-30 10:20:30.747', 1234567890123456789, 1234.5, 5), ('2024-06-01 00:00:00', 6, 1.25, 4), (NULL, NULL, NULL, NULL);
CREATE TABLE checked (u BIGINT UNSIGNED, v BIGINT UNSIGNED AS (u & 3) VIRTUAL, KEY (v), CONSTRAINT positive CHECK (u > 0));
INSERT INTO checked (u) VALUES (1234567890123456789), (1234567890123456789), (6);
-- Both days are in a week 1.
CREATE TABLE collides (id INT PRIMARY KEY, d DATE, UNIQUE KEY week ((WEEK(d, 3))), UNIQUE KEY (d));
INSERT INTO collides VALUES (1, '2024-01-01'), (2, '2024-12-30');
-- A negative difference is out of range.
CREATE TABLE fails (id INT PRIMARY KEY, u INT UNSIGNED, v BIGINT AS (u - 3) VIRTUAL, KEY less ((u - 2)));
INSERT INTO fails (id, u) VALUES (1, 1), (2, 7);
