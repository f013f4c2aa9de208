-- Cases of operators. README.md has the format.

-- case: text_read_as_a number
CREATE TABLE t (id INT PRIMARY KEY, txt TEXT, vc VARCHAR(40), n INT, e ENUM('b','a'))
INSERT INTO t VALUES (1, 'a', 'abc', NULL, 'a')
SELECT txt + 0, txt | 0, COALESCE(vc) + 0, LEAST(vc, 'b') | 0 FROM t
-- want: (0, 0, 0, 0)
-- warns: false
SELECT MAX(vc) + 0 FROM t
-- want: (0)
-- warns: false
SELECT vc + 0 FROM t
-- want: (0)
-- warns: true
SELECT GROUP_CONCAT(vc) + 0 FROM t
-- want: (0)
-- warns: true
SELECT SUM(DISTINCT vc) FROM t
-- want: (0)
-- warns: false
SELECT CAST(txt AS SIGNED) FROM t
-- want: (0)
-- warns: true
SELECT CONCAT('1', vc) DIV 1 FROM t
-- want: (1)
-- warns: false
SELECT CAST(txt AS DECIMAL) FROM t
-- want: (0)
-- warns: true
SELECT IF(id, e, 1) + 0, IF(id, txt, 1) + 0, IF(id, x'61', x'62') + 0 FROM t
-- want: (2, 0, 97)
-- warns: false
SELECT n * 1.0 + (vc | 0), LOG(n, vc) FROM t
-- want: (NULL, NULL)
-- warns: false

-- case: doubles_beyond_bigint
CREATE TABLE t (id INT PRIMARY KEY, d DOUBLE, f FLOAT, b BIGINT, v VARCHAR(40))
INSERT INTO t VALUES (1, 1e30, 1.2345678, 123456789, '')
SELECT CAST(d AS SIGNED), d | 0 FROM t
-- want: (9223372036854775807, 9223372036854775807)
-- warns: true
SELECT CAST(1e30 AS SIGNED) FROM t
-- want: (9223372036854775807)
-- warns: false
SELECT CAST(d + 0 AS SIGNED) FROM t
-- want: error 1690
-- warns: false
SELECT COALESCE(b, f), COALESCE(f, b) FROM t
-- want: (123456789, 1.23457)
-- warns: false
UPDATE t SET v = f
SELECT v FROM t
-- want: (1.2345677614212036)
-- warns: false

-- case: lists_with_dates
CREATE TABLE t (id INT PRIMARY KEY, d DATE, tm TIME, v VARCHAR(20), n DATE)
INSERT INTO t VALUES (1, '2021-01-03', '10:00:00', '2023-02-29', NULL)
SELECT d IN ('a', 'b'), d BETWEEN 'a' AND '2025-01-01', CASE d WHEN 'a' THEN 1 ELSE 0 END FROM t
-- want: (0, 1, 0)
-- warns: true
SELECT d > v FROM t
-- want: (1)
-- warns: true
SELECT n > '2023-02-29' FROM t
-- want: error 1525
-- warns: false
SELECT '2021-1-3' IN (d, 'a'), tm IN ('10:0:0', v) FROM t
-- want: (1, 1)
-- warns: false
SELECT CASE '2021-1-3' WHEN d THEN 1 ELSE 0 END FROM t
-- want: (0)
-- warns: false
SELECT d > 5 FROM t
-- want: (1)
-- warns: true
SELECT n IN ('a', 'b') FROM t
-- want: (NULL)
-- warns: true
SELECT GREATEST(d, 'a'), LEAST(d, '2020-00-10') FROM t
-- want: (2021-01-03, 2020-00-10)
-- warns: true
SELECT LEAST(d, '2025-01-01') + 0, LEAST(TIMESTAMP(d), '2020-03-10 02:30:00.5'), NULLIF(d, n) + 0 FROM t
-- want: (20210103, 2020-03-10 02:30:00.5, 20210103)
-- warns: false

-- case: lists_with_numbers
CREATE TABLE t (id INT PRIMARY KEY, b BIGINT, y YEAR, z YEAR, v VARCHAR(5), dt DATETIME(3))
INSERT INTO t VALUES (1, 9007199254740993, 2024, 0, '1.0', '2024-02-29 10:20:30.5')
SELECT b = '9007199254740992', b IN (1, '9007199254740992'), b IN ('1', '9007199254740992'), b BETWEEN 1 AND '9007199254740992' FROM t
-- want: (0, 1, 0, 1)
-- warns: false
SELECT y = 24, y IN (24, 25), y IN ('24', '25'), y BETWEEN 23 AND 2500, y = '2024-12-31' FROM t
-- want: (1, 0, 1, 1, 1)
-- warns: false
SELECT (id, 2) IN ((1.4, 2), (3, 3)), (v, 2) IN ((1, 2), (3, 3)), (v, 2) IN ((1, 2)) FROM t
-- want: (1, 0, 1)
-- warns: false
SELECT z, COALESCE(z, z), ABS(dt) FROM t
-- want: (0000, 0, 20240229102030.500)
-- warns: false

-- case: json_compared_and_as_a condition
CREATE TABLE t (id INT PRIMARY KEY, j JSON, s JSON)
INSERT INTO t VALUES (1, '0.4', '"a"')
SELECT j IN (0.4, 2), s IN ('a', id), CASE s WHEN 'a' THEN 1 ELSE 0 END FROM t
-- want: (1, 1, 0)
-- warns: false
SELECT j BETWEEN '0' AND '1' FROM t
-- want: (1)
-- warns: true
SELECT NOT j, NOT s FROM t
-- want: (0, 0)
-- warns: true
SELECT GREATEST(j, s) FROM t
-- want: (0.4)
-- warns: true

-- case: aggregates_of_bits
CREATE TABLE t (id INT PRIMARY KEY, b BIT(12), l BLOB)
INSERT INTO t VALUES (1, 65, 'a')
SELECT GROUP_CONCAT(b ORDER BY id) FROM t
-- want: (65)
-- warns: false
SELECT BIT_AND(l) FROM t
-- want: error 3514
-- warns: false

-- case: arms_keep_their_places
CREATE TABLE t (id INT PRIMARY KEY, m DECIMAL(5,2))
INSERT INTO t VALUES (1, 2.5), (2, 1), (3, NULL)
SELECT IF(id = 1, 1, m), CASE id WHEN 1 THEN 0.5 ELSE m END AS c, COALESCE(m, 0), 18446744073709551616 FROM t ORDER BY id LIMIT 5
-- want: (1, 0.5, 2.50, 18446744073709551616) (1.00, 1.00, 1.00, 18446744073709551616) (NULL, NULL, 0.00, 18446744073709551616)
SELECT DISTINCT IF(id = 1, 1, m) FROM t WHERE id < 3
-- want: (1.00)

-- case: forms_in_which_values_are_stored
CREATE TABLE t (id INT PRIMARY KEY, a VARCHAR(20), b VARCHAR(20), c VARCHAR(20), y YEAR, z YEAR, d DATE)
INSERT INTO t VALUES (1, 1 / 3, IF(TRUE, 1, 2.50), '', 2000.6e0, 0, '2000-01-01')
UPDATE t SET c = z
SELECT a, b, c, y, d > y, d < y FROM t
-- want: (0.333333333, 1, 0, 2000, 1, 0)
UPDATE IGNORE t SET d = JSON_ARRAY(1)
SELECT d FROM t
-- want: (NULL)

-- case: results_of_date_arithmetic
SELECT EXTRACT(DAY_SECOND FROM TIMESTAMP '2024-02-20 10:20:30' + INTERVAL 1 DAY), CAST(TIMESTAMP '2024-12-31 23:59:59.999999' + INTERVAL 1 DAY AS SIGNED), LEAST(TIME '10:00:00', '20:00:00') + 0
-- want: (21102030, 20250101235960, 20)

-- case: date_beside_text_that_varies
CREATE TABLE t (id INT PRIMARY KEY, d DATE, v VARCHAR(20), KEY (d))
INSERT INTO t VALUES (1, '2024-02-29', '2024-02-29 10:20:30')
SELECT d = v, d = '2024-02-29 10:20:30', d BETWEEN v AND v, DATE(FROM_DAYS(id)) FROM t
-- want: (1, 0, 0, NULL)
SELECT COUNT(*) FROM t a JOIN t b ON a.v = b.d
-- want: (1)

-- case: selected_literal_is_stored_as_a_literal
CREATE TABLE t (n INT, d DATE)
INSERT IGNORE INTO t SELECT x'31', JSON_ARRAY(1)
SELECT n, d FROM t
-- want: (49, NULL)

-- case: constant_text_beside_a_decimal_or_a_time
CREATE TABLE t (id INT PRIMARY KEY, m DECIMAL(20,0), tm TIME, e ENUM('b','a'), b BIT(8), KEY (m), KEY (tm))
INSERT INTO t VALUES (1, 9007199254740993, '10:20:30', 'a', 0)
UPDATE t SET b = e
SELECT m = '9007199254740992', m BETWEEN '9007199254740992' AND '9007199254740992', m IN ('9007199254740992', '1'), tm = '10:20:30.4', b + 0 FROM t
-- want: (0, 0, 1, 1, 2)
SELECT id FROM t WHERE m > '9007199254740992.5' AND tm = '10:20:30.4'
-- want: (1)

-- case: decimal_between_texts_compares_doubles
CREATE TABLE t (d DECIMAL(30,20), b BLOB, f FLOAT)
INSERT INTO t (d, b, f) VALUES (0.1000000000000000001, 'a', -(0e0))
INSERT INTO t (d, f) VALUES (2, -(0e0))
SELECT d BETWEEN '0.1000000000000000002' AND '1', d BETWEEN '' AND d, REPEAT(b, -1) REGEXP 'a', f FROM t ORDER BY d
-- want: (1, 1, 0, -0) (0, 1, NULL, -0)
-- warns: false
