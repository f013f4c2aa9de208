-- How the result of IF, CASE and their relatives is read, and comparisons of mixed types. README.md has the format.

-- case: function_reads_the_arm
CREATE TABLE t (c INT, i INT, m DECIMAL(30,2), d DATE, ts DATETIME, b BIT(12), s VARCHAR(20))
INSERT INTO t VALUES (1, 7, 123456789012345678901234.50, '2024-02-29', '2024-03-01 10:20:30', 65, 'x')
SELECT LTRIM(IF(c, 10, 19.99)), CONCAT(IF(c, i, m)), CONCAT(IF(c, m, 1.0000)), CONCAT(IFNULL(i, m)), CONCAT(IF(c, IF(c, i, m), s)) FROM t
-- want: (10, 7, 123456789012345678901234.50, 7.00, 7)
SELECT JSON_ARRAY(IFNULL(i, m), LEAST(i, 10.00), IF(c, i, 'a'), IF(c, d, ts)), IF(c, d, ts) + 0 FROM t
-- want: ([7, 7, "7", "2024-02-29 00:00:00.000000"], 20240229)
SELECT ADDTIME(IF(c, d, 0.5), '00:00:01'), TIME(IF(c, d, 'none')), CAST(COALESCE(d, ts) AS DECIMAL(20,0)), CAST(GREATEST(ts, '2024-02-29') AS UNSIGNED) FROM t
-- want: (2024-02-29 00:00:01, 00:00:00.000000, 20240229, 20240301102030)
SELECT HEX(CONCAT(IF(c, b, 0))), IF(c, b, 0) + 1, COALESCE(b, b), LEAST(b, b), HEX(COALESCE(b)) FROM t
-- want: (0041, 66, 65, 65, 41)
SELECT IF(c, s, s) <> d, CONCAT(s) <> d FROM t
-- want: (NULL, 1)

-- case: choice_is_stored_from_its_arm
CREATE TABLE t (s VARCHAR(20), n BIGINT)
INSERT IGNORE INTO t VALUES (IFNULL(255, 999.995), IFNULL(DATE '2024-02-29', DATE '2024-03-01')), (LEAST(2.5, 19.99), IF(TRUE, 3, 'x'))
SELECT s, n FROM t ORDER BY n
-- want: (2.5, 3) (255, 2024)

-- case: nullif_is_a_date_through_its_integer
CREATE TABLE t (d DATE, s VARCHAR(20))
INSERT INTO t VALUES ('2024-02-29', '2024-02-29')
SELECT DATE(NULLIF(d, '2020-01-01')), NULLIF(d, '2020-01-01') + 0, NULLIF(s, '') = DATE '2024-02-29', STR_TO_DATE(NULLIF(s, ''), '%Y-%m-%d') FROM t
-- want: (2024-02-29, 20240229, 1, 2024-02-29)
SELECT DATE(NULLIF(s, '')) FROM t
-- want: (NULL)
-- warns: true

-- case: bad_date_in_a_branch_not_taken
CREATE TABLE t (c INT, d DATE)
INSERT INTO t VALUES (0, '2024-02-29')
SELECT IF(c, d = 'soon', 2) FROM t
-- want: error 1525
SELECT STRCMP(d, 'soon') FROM t
-- want: error 1525

-- case: constants_in_ordered_rows_keep_their_types
CREATE TABLE t (id INT PRIMARY KEY, y YEAR, tm TIME, KEY (y, id))
INSERT INTO t VALUES (1, 2000, '23:59:59')
SELECT y < 5, (y, id) < (5, 0), tm < '100:00:00', (tm, id) < ('100:00:00', 0) FROM t
-- want: (1, 0, 1, 0)
SELECT id FROM t WHERE (y, id) > (5, 0)
-- want: (1)

-- case: date_and_time_columns_beside_other_types
CREATE TABLE t (d DATE, ts DATETIME, tm TIME, i INT, j JSON)
INSERT INTO t VALUES ('2024-02-29', '2024-02-29 10:20:31', '00:00:00', 3, '3')
SELECT d = 20240229102030, ts = 20240229102030.6, tm = DATE '2024-01-01', tm IN ('10:61:00', ts), ts BETWEEN i AND '2024-01-01' FROM t
-- want: (1, 1, 1, 0, 1)
SELECT 3 IN (i + 1, j) FROM t
-- want: (1)
-- warns: false

-- case: double_with_places_has_no_noise
SELECT -TIMESTAMP '1000-01-01 00:00:00.123456', IF(FALSE, NULL + 1, 1234567890123456789)
-- want: (-10000101000000.123000, 1234567890123456800)

-- case: choice_within_a_choice
CREATE TABLE t (m DECIMAL(10,3), b BIT(1), d DATE, ts DATETIME, j JSON)
INSERT INTO t VALUES (NULL, 1, '2024-02-29', NULL, '"12"')
SELECT IF(b, IFNULL(m, 0.1), 2), IF(b, IFNULL(b, 0), 0), CAST(COALESCE(d, ts) AS UNSIGNED), IF(b, j, '0') + 1 FROM t
-- want: (0.100, 1, 20240229000000, 13)
SELECT b + 0 FROM t WHERE TRUE OR 'soon'
-- want: (1)
-- warns: false

-- case: greatest_of_a_date_and_text
CREATE TABLE t (d DATE, ts DATETIME(6), u BIGINT UNSIGNED)
INSERT INTO t VALUES ('2024-01-31', '2024-11-03 05:59:59.5', 18446744073709551615)
SELECT CAST(GREATEST('2024-02-29 10:20:30', d) AS DATETIME), CAST(GREATEST('2024-02-29', ts) AS UNSIGNED), ADDTIME(GREATEST(ts, '2024-01-31'), '00:00:01'), LEAST(ts, '2024-02-03 04:05:06+02:00') FROM t
-- want: (2024-02-29 00:00:00, 20241103055959, 2024-11-03 06:00:00.500000, 2024-02-03 04:05:06.000000)
SELECT COALESCE(u, -1) >> 32, JSON_ARRAY(IF(u, TRUE, FALSE), u > 0), b'101' - 7, LPAD('a', NULL, 'b') FROM t
-- want: (2147483647, [1, true], -2, NULL)

-- case: choice_that_is_no_date
CREATE TABLE t (i INT, s VARCHAR(5), ts DATETIME)
INSERT INTO t VALUES (-1, 'x', '2024-02-29 10:20:30')
SELECT ts > IF(i, 'x', 'y'), ts > IF(i, s, 'y'), UNIX_TIMESTAMP(IF(i, s, 'y')), UNIX_TIMESTAMP(s), ts = FROM_DAYS(i) FROM t
-- want: (1, NULL, NULL, 0.000000, NULL)
SELECT i IS NULL AND ts = 'soon' FROM t
-- want: error 1525
SELECT i FROM t WHERE i > 5 AND (ts, i) = ('soon', 1)
-- want: error 1525

-- case: join_on_a_day_count_that_is_no_date
CREATE TABLE t (i INT, ts DATETIME)
INSERT IGNORE INTO t VALUES (-1, '0000-00-00'), (738000, '2020-07-29')
SELECT a.i FROM t a JOIN t b ON a.ts = FROM_DAYS(b.i) LIMIT 10
-- want: (738000)

-- case: lists_with_bits_and_json
CREATE TABLE t (s VARCHAR(5), b BIT(1), j JSON, n JSON)
INSERT INTO t VALUES ('1x', 0, '1', NULL)
SELECT s IN (b, '1X'), j BETWEEN '1' AND '1', j BETWEEN '1' AND '2', n IN (j, JSON_SET(s, '$', 1)) FROM t
-- want: (0, 0, 1, NULL)

-- case: clock_beside_a_column_that_types_it
CREATE TABLE t (y YEAR, d DATE, b BIGINT, tm TIME, KEY (y), KEY (d))
INSERT INTO t VALUES (2001, '2001-01-01', 1000000000, '00:00:00')
SELECT y < YEAR(NOW()), d < CURDATE() + 0, b < CONCAT(UNIX_TIMESTAMP()), b < UNIX_TIMESTAMP() + 0e0 FROM t
-- want: (1, 1, 1, 1)
SELECT y FROM t WHERE y < YEAR(NOW()) AND d < CURDATE() + 0 AND y IN (2001, YEAR(NOW()))
-- want: (2001)
SET time_zone = '+05:00'
SELECT tm = FROM_UNIXTIME(68400), b = CONCAT(UNIX_TIMESTAMP('2001-09-09 06:46:40')) FROM t
-- want: (1, 1)

-- case: values_that_keep_more_than_their_types
CREATE TABLE t (i INT, y YEAR, tm TIME, ts DATETIME(3))
INSERT INTO t VALUES (1, 2000, '00:00:01', '2024-02-29 10:20:30.5'), (1, 2000, '00:00:01', NULL), (2, 2000, '00:00:01', NULL)
SELECT AVG(i) + 0e0, AVG(i) * 3, COALESCE(AVG(NULL), 0) FROM t
-- want: (1.3333333333333333, 4.0000, 0.0000)
SET time_zone = '+00:00'
SELECT CAST(UNIX_TIMESTAMP(ts) AS SIGNED), JSON_ARRAY(UNIX_TIMESTAMP(ts)), NULLIF(5, y), tm = SEC_TO_TIME(0.5), tm = TIME '00:00:00.5' FROM t WHERE ts IS NOT NULL
-- want: (1709202030, [1709202030.500000], 2005, 1, 0)
SELECT CAST('x' AS SIGNED) IS NULL, FIELD(0, 0, 1 / 0)
-- want: (0, 1)
-- warns: false

-- case: collations_of_numbers_and_json
CREATE TABLE t (b BIGINT, j JSON)
INSERT INTO t VALUES (9223372036854775807, '{"a": 1}')
SELECT STRCMP(0, '{'), CONCAT(CAST(0 AS YEAR)) FROM t
-- want: (-1, 0)
SELECT JSON_VALUE(j, '$.a') = j->>'$.a' FROM t
-- want: error 1267

-- case: join_on_nullif_of_a_date
CREATE TABLE a (id INT PRIMARY KEY, ts DATETIME)
CREATE TABLE b (id INT PRIMARY KEY, d DATE)
INSERT INTO a VALUES (1, '2024-02-29'), (2, '2000-01-01')
INSERT INTO b VALUES (1, '2024-02-29'), (2, '2000-01-01')
SELECT a.id, b.id FROM a JOIN b ON NULLIF(a.ts, '2000-01-01') = b.d
-- want: (1, 1)
SELECT a.id, b.id FROM a JOIN b ON NULLIF(a.ts, '2000-01-01') = b.d LIMIT 5
-- want: (1, 1)
SELECT JSON_QUOTE(COALESCE('a', x'31'))
-- want: ("a")

-- case: merged_bytes_are_read_as_bytes
CREATE TABLE t (b BIT(12), v VARBINARY(3))
INSERT INTO t VALUES (65, 'abc')
SELECT -IFNULL(b, '65'), GREATEST(1, x'FF') AND 2.5e0, 1 + LEAST(v, 'abd') FROM t
-- want: (-0, 0, 1)
-- warns: false

-- case: cast_to_double_is_truncated_as_an_integer
SELECT CAST(CAST(2.7 AS DOUBLE) AS SIGNED), CAST(-2.7 AS FLOAT) | 0, DATE '2024-01-01' + INTERVAL CAST(2.7e0 AS DOUBLE) DAY, CAST(2.7e0 AS SIGNED)
-- want: (2, 18446744073709551614, 2024-01-03, 3)
