-- How functions and columns read the results of other functions. README.md describes the format.

-- case: reading_regexp_of_bytes
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
SELECT REGEXP_LIKE(vb, 'a') FROM t
-- want: error 3995
-- warns: false
SELECT REGEXP_REPLACE('a', 'a', x'61') FROM t
-- want: error 3995
-- warns: false
SELECT REGEXP_LIKE(vb, x'61'), REGEXP_LIKE(vb, 1), REGEXP_SUBSTR(bl, 'A'), REGEXP_SUBSTR(bl, 'a') FROM t
-- want: (1, 0, NULL, a)
-- warns: false
SELECT CHARSET(REGEXP_SUBSTR(b, 'A')), COLLATION(REGEXP_REPLACE(js, '1', 'x')) FROM t
-- want: (binary, utf8mb4_bin)
-- warns: false
SELECT REGEXP_SUBSTR(s, 'S') + 0, REGEXP_SUBSTR(s, 'S') | 0, CAST(REGEXP_SUBSTR(s, 'S') AS DECIMAL) FROM t
-- want: (0, 0, 0)
-- warns: false

-- case: reading_partial_dates
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
SET sql_mode = ''
SELECT STR_TO_DATE('2024-02', '%Y-%m'), DATE('2024-00-10'), CAST('2024-00-10 10:20:30' AS DATETIME) FROM t
-- want: (2024-02-00, 2024-00-10, 2024-00-10 10:20:30)
-- warns: false
SELECT x, COUNT(*) FROM (SELECT DATE(CONCAT('2024-00-1', i)) x FROM t UNION ALL SELECT DATE('2024-00-17')) q GROUP BY x
-- want: (2024-00-17, 2)
-- warns: false
SELECT TO_DAYS(CAST('2024-00-10' AS DATE)) FROM t
-- want: (NULL)
-- warns: true
SELECT TO_DAYS(CAST(nodate AS DATE)), TO_DAYS(LAST_DAY(nodate)) FROM t
-- want: (NULL, NULL)
-- warns: false
SELECT STR_TO_DATE('2024-02', '%Y-%m') + INTERVAL 1 DAY FROM t
-- want: (NULL)
-- warns: true
SELECT TO_DAYS(TIMESTAMP('0000-00-00', tm)) FROM t
-- want: (NULL)
-- warns: true
SELECT TO_DAYS(LAST_DAY('2024-02-00')) FROM t
-- want: (NULL)
-- warns: true

-- case: reading_computed_dates
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
SELECT ADDTIME(dt, d + INTERVAL 1 MINUTE), ADDTIME(tm, d + INTERVAL 1 DAY), ADDTIME(tm, DATE(d)) FROM t
-- want: (NULL, 34:20:30, 10:20:30)
-- warns: false
SELECT EXTRACT(DAY_HOUR FROM STR_TO_DATE('29/02/2024', '%d/%m/%Y')) FROM t
-- want: (2900)
-- warns: false
SELECT DAYNAME(d) + 0, DAYNAME(d) | 0, DAYNAME(d) DIV 1 FROM t
-- want: (3, 3, 3)
-- warns: false
SELECT ('0001-01-01' - INTERVAL 1 SECOND) + INTERVAL 100000 DAY, DAYNAME('0001-01-01' - INTERVAL 1 SECOND) FROM t
-- want: (0273-10-16 23:59:59, Saturday)
-- warns: false
SELECT TIME(ADDDATE('1969-12-31', -1)) FROM t
-- want: (00:00:00.000000)
-- warns: false
SELECT CONVERT_TZ('2024-02-30' + INTERVAL 1 DAY, 'UTC', 'Nowhere') FROM t
-- want: (NULL)
-- warns: true
SELECT CAST(ADDTIME('11:15:00', '1') AS YEAR) FROM t
-- want: (2011)
-- warns: true
SELECT FROM_UNIXTIME(1000000000000000000.5) FROM t
-- want: (NULL)
-- warns: true
SELECT STRCMP(d, 'a') FROM t
-- want: error 1525
-- warns: false
SELECT -dt FROM t
-- want: (-10000101000000.123000)
-- warns: false

-- case: reading_json_arguments
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
SELECT JSON_ARRAY_APPEND(js, '$.a', s + 1), JSON_INSERT(js, '$[0]', s + 1), JSON_ARRAY_INSERT(js, '$.a[0]', s + 1), JSON_VALID(s + 1) FROM t
-- want: ([1, 2], [1, 2], [1, 2], 0)
-- warns: false
SELECT JSON_INSERT(js, '$.a', s + 1) FROM t
-- want: ([1, 2])
-- warns: true
SELECT JSON_REPLACE(js, '$.a', s + 1) FROM t
-- want: ([1, 2])
-- warns: true
SELECT JSON_ARRAY(zero, zero * 1.5, zero - zero, zero + zero, zero % 2, zero / 3, UNIX_TIMESTAMP(dt)) FROM t
-- want: ([0.00, 0, 0, 0.00, 0, 0, 0])
-- warns: false
SELECT JSON_ARRAY(STRCMP('a', 'b'), STRCMP('a', 'a'), s REGEXP 'a') FROM t
-- want: ([true, false, true])
-- warns: false

-- case: reading_long_arithmetic
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
SELECT wide * 9007199254740991 FROM t
-- want: (111199989798471576533637057653363704153937303904390.500000000000000000000000000)
-- warns: false
SELECT 99999999999999999999999999999999999999999999999999999999999999999 * 10 FROM t
-- want: (999999999999999999999999999999999999999999999999999999999999999990)
-- warns: false
SELECT (u % f) DIV -0.25 FROM t
-- want: error 1690
-- warns: false
SELECT s DIV NULL FROM t
-- want: (NULL)
-- warns: true
SELECT -(9223372036854775808 + 0) - 1 FROM t
-- want: (-9223372036854775809)
-- warns: false
SELECT COUNT(2 + 18446744073709551615) FROM t
-- want: (1)
-- warns: false
SELECT GROUP_CONCAT(nodate) FROM t
-- want: (0000-00-00)
-- warns: true
SELECT COUNT(DISTINCT NULLIF(i, 7), s + 1) FROM t
-- want: (0)
-- warns: true

-- case: reading_narrower_charsets
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
SELECT CONCAT(lat, js->>'$') FROM t
-- want: error 1267
-- warns: false
SELECT IFNULL(CONCAT('é', i), lat) FROM t
-- want: error 1267
-- warns: false
SELECT CONCAT(lat, DAYNAME(d)) FROM t
-- want: error 1267
-- warns: false
SELECT CONCAT(lat, HEX(i), CONCAT('a', i), 'é'), lat = CONCAT('é', i) FROM t
-- want: (A7a7é, 0)
-- warns: false
SELECT COLLATION(CONCAT(LOCATE('a', lat))), FIND_IN_SET(lat, st) FROM t
-- want: (latin1_swedish_ci, 2)
-- warns: false

-- case: reading_column_copies
CREATE TABLE t (i INT, u BIGINT UNSIGNED, zero DECIMAL(5,2), wide DECIMAL(65,30), f FLOAT, b BIT(12), s VARCHAR(40), lat VARCHAR(10) CHARACTER SET latin1, st SET('b','a','c'), vb VARBINARY(10), bl BLOB, d DATE, nodate DATE, dt DATETIME(6), tm TIME, js JSON)
INSERT IGNORE INTO t VALUES (7, 3, 0, 12345678901234567890123456789012345.5, 2.5, 65, 'Straße', 'A', 'a,c', 'abc', 'abc', '2024-02-29', '0000-00-00', '1000-01-01 00:00:00.123456', '10:20:30', '[1, 2]')
CREATE TABLE w (n BIGINT, b BIT(12), short VARCHAR(5), s VARCHAR(10), x DECIMAL(5,2), f FLOAT, tm TIME, e ENUM('a', 'b'))
INSERT INTO w (b) VALUES (-0.4)
-- want: error 1264
-- warns: false
INSERT INTO w (b) VALUES (5000.0)
-- want: error 1406
-- warns: false
INSERT INTO w (short) SELECT s FROM t
-- want: error 1265
-- warns: false
INSERT INTO w (short) SELECT CONCAT(s) FROM t LIMIT 1
-- want: error 1406
-- warns: false
INSERT INTO w (f) VALUES (' ')
-- want: error 1265
-- warns: false
INSERT INTO w (n, s, tm, e) SELECT d, zero * 1.5, '1e3', 'b\0' FROM t
-- want: no rows, no error
-- warns: false
INSERT INTO w (n, x) SELECT DATE(d), 1e-100 FROM t LIMIT 1
-- want: no rows, no error
-- warns: true
SELECT n, s, x, tm, e FROM w ORDER BY n
-- want: (20240229, NULL, 0.00, NULL, NULL) (20240229000000, 0, NULL, 00:00:00, b)
-- warns: false

-- case: reading_timestamp_zone
SET time_zone = '-05:00'
CREATE TABLE w (id INT PRIMARY KEY, ts TIMESTAMP NULL, KEY (ts))
INSERT INTO w VALUES (1, '1969-12-31 19:00:01'), (2, NULL)
UPDATE w SET ts = '1970-01-01 00:00:00' WHERE id = 2
INSERT INTO w VALUES (3, '2038-01-18 22:14:08')
-- want: error 1292
-- warns: false
SELECT ts FROM w WHERE ts < '1970-01-01 00:00:01' ORDER BY ts
-- want: (1969-12-31 19:00:01) (1970-01-01 00:00:00)
-- warns: false
SELECT a.id FROM w a JOIN w b ON a.ts = b.ts ORDER BY a.id
-- want: (1) (2)
-- warns: false
SET time_zone = 'America/New_York'
INSERT INTO w VALUES (4, '2024-03-10 02:30:00')
-- want: error 1292
-- warns: false
INSERT IGNORE INTO w VALUES (4, '2024-03-10 02:30:00')
-- want: no rows, no error
-- warns: true
SELECT ts FROM w WHERE id = 4
-- want: (2024-03-10 03:00:00)
-- warns: false

-- case: reading_stored_partial_dates
SET sql_mode = 'ALLOW_INVALID_DATES'
CREATE TABLE w (id INT PRIMARY KEY, d DATE, dt DATETIME(6), plain DATE, ts TIMESTAMP NULL, KEY (d), UNIQUE (dt, id))
INSERT INTO w (id, dt) VALUES (1, '2024-01-01'), (2, '2024-00-10 10:20:30'), (3, '2023-12-31 23:59:59.999999'), (4, '2024-02-30'), (5, 20240200), (6, '2024-03-01'), (7, '0000-00-00 10:00:00'), (8, '2024-00-10')
-- want: no rows, no error
-- warns: false
UPDATE w SET d = dt, plain = dt
UPDATE w SET ts = dt WHERE id = 2
-- want: no rows, no error
-- warns: true
SELECT id, d, dt, ts FROM w ORDER BY dt
-- want: (7, 0000-00-00, 0000-00-00 10:00:00.000000, NULL) (3, 2024-01-01, 2023-12-31 23:59:59.999999, NULL) (8, 2024-00-10, 2024-00-10 00:00:00.000000, NULL) (2, 2024-00-10, 2024-00-10 10:20:30.000000, 0000-00-00 00:00:00) (1, 2024-01-01, 2024-01-01 00:00:00.000000, NULL) (5, 2024-02-00, 2024-02-00 00:00:00.000000, NULL) (4, 2024-02-30, 2024-02-30 00:00:00.000000, NULL) (6, 2024-03-01, 2024-03-01 00:00:00.000000, NULL)
SELECT id FROM w ORDER BY plain DESC, id LIMIT 5
-- want: (6) (4) (5) (1) (3)
SELECT id FROM w WHERE d < '2024-01-01' ORDER BY id
-- want: (2) (7) (8)
SELECT id FROM w WHERE d = '2024-00-10' OR d BETWEEN '2024-02-00' AND '2024-02-29' ORDER BY id
-- want: (2) (5) (8)
SELECT id FROM w WHERE dt > '2023-12-31 23:59:59.999999' AND dt < '2024-02-01' ORDER BY id
-- want: (1) (2) (5) (8)
SELECT id FROM w WHERE dt = '2023-12-31 23:59:59.999999'
-- want: (3)
SELECT MIN(dt), MAX(d), COUNT(DISTINCT plain) FROM w
-- want: (0000-00-00 10:00:00.000000, 2024-03-01, 6)
SELECT a.plain, COUNT(*) FROM w a JOIN w b ON a.plain = b.d GROUP BY a.plain HAVING COUNT(*) >= 2
-- want: (2024-01-01, 4) (2024-00-10, 4)
SELECT /*+ LOOKUP_JOIN(a, b) */ COUNT(*) FROM w a JOIN w b ON a.plain = b.d
-- want: (12)
SELECT a.id FROM w a JOIN w b ON a.id = b.id ORDER BY a.dt DESC LIMIT 4
-- want: (6) (4) (5) (1)
CREATE TABLE spans (low DATE, high DATE)
INSERT INTO spans VALUES ('2023-12-31', '2024-01-00'), ('2024-00-01', '2024-02-29'), ('2024-02-00', '2024-12-31')
SELECT w.id, low FROM w JOIN spans ON plain BETWEEN low AND high ORDER BY w.id, low
-- want: (1, 2024-00-01) (2, 2023-12-31) (2, 2024-00-01) (3, 2024-00-01) (4, 2024-02-00) (5, 2024-00-01) (5, 2024-02-00) (6, 2024-02-00) (8, 2023-12-31) (8, 2024-00-01)
SELECT id FROM w WHERE plain IN (SELECT low FROM spans) OR d NOT IN (SELECT plain FROM w WHERE id > 1) ORDER BY id
-- want: (5)
SELECT id, RANK() OVER (ORDER BY plain) FROM w ORDER BY id
-- want: (1, 4) (2, 2) (3, 4) (4, 7) (5, 6) (6, 8) (7, 1) (8, 2)
SELECT low FROM spans UNION SELECT high FROM spans ORDER BY 1
-- want: (2023-12-31) (2024-00-01) (2024-01-00) (2024-02-00) (2024-02-29) (2024-12-31)
CREATE INDEX later ON w (plain)
ALTER TABLE w ADD COLUMN n INT DEFAULT 1 FIRST
ALTER TABLE w MODIFY n BIGINT
CREATE TABLE copied AS SELECT * FROM w
SELECT plain FROM copied WHERE id = 4
-- want: (2024-02-30)
UPDATE w SET plain = '2024-00-11' WHERE id = 8
DELETE FROM w WHERE d = '2024-02-30'
SELECT id, plain FROM w WHERE plain >= '2024-00-11' ORDER BY plain
-- want: (8, 2024-00-11) (1, 2024-01-01) (3, 2024-01-01) (5, 2024-02-00) (6, 2024-03-01)

-- case: reading_aggregates
CREATE TABLE w (id INT PRIMARY KEY, g INT, b BIT(8), s VARCHAR(5), x DOUBLE)
INSERT INTO w VALUES (1, 1, 65, '1abc', 1e-7), (2, 1, 66, '2abc', 9007199254740992e0), (3, 1, 67, '3abc', -3.5e0)
SELECT GROUP_CONCAT(b ORDER BY id) FROM w
-- want: (65,66,67)
SELECT GROUP_CONCAT(w.b ORDER BY w.id) FROM w JOIN w v ON v.id = w.id WHERE v.id = 2
-- want: (B)
SELECT GROUP_CONCAT(w.b ORDER BY w.id DESC) FROM w JOIN w v ON v.id = w.g WHERE v.id = 1
-- want: (67,66,65)
SELECT MAX(s) * 2 FROM w
-- want: (6)
-- warns: false
SELECT g, MAX(s) * 2 AS twice, MAX(s), MIN(NULL) AS nothing FROM w GROUP BY g ORDER BY twice
-- want: (1, 6, 3abc, NULL)
-- warns: true
SELECT g, MAX(s) * 2 FROM w WHERE id = 1 GROUP BY g
-- want: (1, 2)
-- warns: false
SELECT SUM(DISTINCT x) FROM w
-- want: (9.007199254740989e15)
SELECT AVG(DISTINCT id / 3) FROM w WHERE id < 2
-- want: (0.33330000)
SELECT GROUP_CONCAT(FROM_DAYS(g) ORDER BY id) FROM w WHERE id = 1
-- want: (0000-00-00)
-- warns: true
ALTER TABLE w ADD COLUMN d DATE
UPDATE IGNORE w SET d = 0
SELECT GROUP_CONCAT(d ORDER BY id) FROM w WHERE id = 1
-- want: (0000-00-00)
-- warns: false
UPDATE w SET d = d
-- want: no rows, no error
-- warns: false
SELECT MAX(CAST(id AS TIME)) < 9007199254740992 FROM w
-- want: (1)
-- warns: false
SELECT MAX('2024-02-30') * 12 FROM w GROUP BY g
-- want: (24288)
-- warns: true
