-- Edges of types and functions where go-mysql-server and MySQL part. README.md has the format.

-- case: computed_time_has_its_precision
CREATE TABLE t (a TIME(3), b TIME)
INSERT INTO t VALUES ('10:00:00.500', '01:00:00')
SELECT TIMEDIFF(a, b), TIMEDIFF(a, a), ADDTIME(a, b), CAST(a AS TIME(1)), SEC_TO_TIME(1.50), COALESCE(a, b) FROM t
-- want: (09:00:00.500, 00:00:00.000, 11:00:00.500, 10:00:00.5, 00:00:01.50, 10:00:00.500)
CREATE TABLE r AS SELECT TIMEDIFF(a, b) AS x, TIMEDIFF(b, b) AS y FROM t
SELECT column_type FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'r' ORDER BY ordinal_position
-- want: (time(3)) (time)

-- case: functions_show_their_fraction_digits
SELECT LENGTH(NOW(3)), LENGTH(CURTIME(2)), LENGTH(UTC_TIMESTAMP(1)), LENGTH(SYSDATE(3))
-- want: (23, 11, 21, 23)
SELECT CONVERT_TZ('2024-05-01 10:00:00.25', '+00:00', '+01:00'), CONVERT_TZ('2024-05-01 10:00:00', '+00:00', '+01:00')
-- want: (2024-05-01 11:00:00.25, 2024-05-01 11:00:00)

-- case: date_as_number_in_a_list
CREATE TABLE t (id INT PRIMARY KEY, d DATE, k DATE, KEY (k))
INSERT INTO t VALUES (1, 20240229, 20240229), (2, 20240301, 20240301)
SELECT id FROM t WHERE d IN (20240229, 20240302)
-- want: (1)
SELECT id FROM t WHERE k IN (20240229, 20240302)
-- want: (1)

-- case: double_enforces_digits_and_sign
CREATE TABLE t (a DOUBLE(5,2), b DOUBLE UNSIGNED, c DECIMAL(5,2) UNSIGNED)
INSERT INTO t (a) VALUES (1000)
-- want: error 1264
INSERT INTO t (b) VALUES (-1)
-- want: error 1264
INSERT INTO t (c) VALUES (-1)
-- want: error 1264
INSERT IGNORE INTO t VALUES (1000, -1, -1)
-- want: no rows, no error
-- warns: true
SELECT * FROM t
-- want: (999.99, 0, 0.00)

-- case: negative_zero
SELECT -0e0, 0e0 * -1, ROUND(-0.4e0)
-- want: (-0, -0, -0)

-- case: float_shows_six_digits
CREATE TABLE t (x FLOAT)
INSERT INTO t VALUES (1.23456789), (16777217)
SELECT x, CONCAT(x) FROM t ORDER BY x
-- want: (1.23457, 1.23457) (16777200, 16777200)

-- case: large_double_in_json
SELECT JSON_ARRAY(1e100), CAST('1e100' AS JSON)
-- want: ([1e100], 1e100)

-- case: unsigned_subtraction_of_every_width
CREATE TABLE t (a TINYINT UNSIGNED, b INT UNSIGNED)
INSERT INTO t VALUES (1, 1)
SELECT a - 2 FROM t
-- want: error 1690
SELECT 0 - b FROM t
-- want: error 1690
SET sql_mode = 'NO_UNSIGNED_SUBTRACTION'
SELECT a - 2, 0 - b FROM t
-- want: (-1, -1)

-- case: conditions_on_indexed_expressions
CREATE TABLE t (id INT PRIMARY KEY, n INT, s VARCHAR(9), d DATE, m DECIMAL(5,2), KEY ((n & 3)), KEY ((TRIM(s))), KEY ((d + INTERVAL 1 DAY)), KEY ((ROUND(m, 1))))
INSERT INTO t VALUES (1, 5, ' a ', '2024-02-28', 1.25), (2, 6, 'b', '2024-02-29', 1.24)
SELECT id FROM t WHERE n & 3 = 1
-- want: (1)
SELECT id FROM t WHERE TRIM(s) = 'a'
-- want: (1)
SELECT id FROM t WHERE d + INTERVAL 1 DAY = '2024-02-29'
-- want: (1)
SELECT id FROM t WHERE ROUND(m, 1) = 1.3
-- want: (1)

-- case: user_variable_keeps_its_collation
CREATE TABLE t (a VARCHAR(3) COLLATE utf8mb4_bin, b VARCHAR(3) COLLATE utf8mb4_general_ci)
INSERT INTO t VALUES ('a', 'a')
SET @v = (SELECT a FROM t), @w = 'a'
SELECT COLLATION(@v), @v = 'A'
-- want: (utf8mb4_bin, 0)
SELECT b = @w FROM t
-- want: error 1267

-- case: table_from_sum_and_average
CREATE TABLE t (n INT, m DECIMAL(5,2))
CREATE TABLE r AS SELECT SUM(n) AS a, AVG(n) AS b, SUM(m) AS c, AVG(m) AS d FROM t
SELECT column_type FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'r' ORDER BY ordinal_position
-- want: (decimal(32,0)) (decimal(14,4)) (decimal(27,2)) (decimal(9,6))

-- case: cast_of_json_text_has_the_connection_collation
CREATE TABLE t (j JSON)
INSERT INTO t VALUES ('{"a": "x"}')
SELECT CAST(j->>'$.a' AS CHAR) = 'X', j->>'$.a' = 'X', COLLATION(CAST(j->>'$.a' AS CHAR)) FROM t
-- want: (1, 0, utf8mb4_0900_ai_ci)

-- case: recursive_decimal_is_rounded_at_each_step
WITH RECURSIVE c (i, m) AS (SELECT 1, CAST(100 AS DECIMAL(10,2)) UNION ALL SELECT i + 1, m * 1.00004 FROM c WHERE i < 5) SELECT i, m FROM c ORDER BY i
-- want: (1, 100.00) (2, 100.00) (3, 100.00) (4, 100.00) (5, 100.00)

-- case: average_keeps_its_inner_places
CREATE TABLE t (x INT)
INSERT INTO t VALUES (0), (0), (1)
SELECT AVG(x) * 3, AVG(x) = 0.3333, AVG(x) > 0.3333, COALESCE(AVG(x)) * 3 FROM t
-- want: (1.0000, 0, 1, 1.0000)
SELECT AVG(x) OVER () * 3 FROM t LIMIT 1
-- want: (0.9999)

-- case: enum_in_stored_expressions
CREATE TABLE t (e ENUM('z','a'), n INT AS (e + 0), g INT AS (e < 'm'), d INT DEFAULT (e * 10), CHECK (e > 'b' OR e + 0 = 2))
INSERT INTO t (e) VALUES ('z'), ('a')
SELECT e, n, g, d FROM t ORDER BY n
-- want: (z, 1, 0, 10) (a, 2, 1, 20)

-- case: whole_double_in_stored_expressions
CREATE TABLE t (n INT, g VARCHAR(30) AS (n / 3e0), d VARCHAR(30) DEFAULT (n / 3e0), CHECK (n / 3e0 <> 0.333333333))
INSERT INTO t (n) VALUES (1)
SELECT g, d FROM t
-- want: (0.3333333333333333, 0.3333333333333333)

-- case: modulo_of_a_huge_double
SELECT 1e300 % 7, -1e100 % 3, 1e30 % 1e29
-- want: (1, -1, 105553116266496)

-- case: interval_on_a_time_with_a_fraction
CREATE TABLE t (x TIME(3), d DATETIME(3))
INSERT INTO t VALUES ('10:00:00.250', '2024-05-01 10:00:00.250')
SELECT x + INTERVAL 1 SECOND, x - INTERVAL 1 MINUTE, d + INTERVAL 1 SECOND, '2024-05-01 10:00:00.25' - INTERVAL 1 HOUR FROM t
-- want: (10:00:01.250, 09:59:00.250, 2024-05-01 10:00:01.250, 2024-05-01 09:00:00.250000)

-- case: latin1_column_full_of_accents
CREATE TABLE t (a VARCHAR(3) CHARSET latin1, b VARCHAR(3) CHARSET latin1, n INT)
CREATE TRIGGER g BEFORE INSERT ON t FOR EACH ROW SET NEW.n = CHAR_LENGTH(NEW.b)
INSERT INTO t (b) VALUES ('ààà'), ('Ã©a')
UPDATE t SET a = 'ééé'
SELECT a, b, n FROM t ORDER BY HEX(b)
-- want: (ééé, Ã©a, 3) (ééé, ààà, 3)

-- case: hour_of_text_beyond_a_day
SELECT HOUR('100:30:00'), HOUR('-25:00:00'), MINUTE('100:30:00')
-- want: (100, 25, 30)

-- case: find_in_set_of_a_set_column
CREATE TABLE t (s SET('a','b','c'))
INSERT INTO t VALUES ('b,c')
SELECT FIND_IN_SET('c', s), FIND_IN_SET('a', s) FROM t
-- want: (3, 0)

-- case: format_with_a_locale_of_a_huge_number
SELECT FORMAT(123456789012345678901234.5, 1, 'de_DE'), FORMAT(18446744073709551615, 0, 'en_US')
-- want: (123.456.789.012.345.678.901.234,5, 18,446,744,073,709,551,615)

-- case: odd_arguments_are_no_internal_error
CREATE TABLE t (d DATE, at DATETIME)
INSERT INTO t VALUES ('2024-02-29', '2024-02-29 10:20:35')
SELECT ROUND(d), TRUNCATE(d, -2), ROUND(at, -1) FROM t
-- want: (20240229, 20240200, 20240229102040)
SELECT RAND(NULL)
-- want: (0.15522042769493574)
SELECT ROUND()
-- want: error 1582
SELECT ABS(1, 2)
-- want: error 1582
SELECT ABS((1, 2))
-- want: error 1241

-- case: cast_to_a_narrow_decimal
SELECT CAST(1234.5 AS DECIMAL(3,1)), CAST(-1234.5 AS DECIMAL(3,0)), CAST('1e9' AS DECIMAL(4,2))
-- want: (99.9, -999, 99.99)
-- warns: true

-- case: str_to_date_of_text_that_ends_early
SELECT STR_TO_DATE('2024-02-03', '%Y-%m-%d %H:%i:%s'), STR_TO_DATE('2024-02-03 04', '%Y-%m-%d %H:%i')
-- want: (2024-02-03 00:00:00, 2024-02-03 04:00:00)

-- case: escape_and_parentheses_in_stored_expressions
CREATE TABLE t (s VARCHAR(9), a INT, b INT, g INT AS (s LIKE 'a|%' ESCAPE '|'), h INT AS (a <=> (b IS NULL)), d INT DEFAULT (s LIKE 'a|%' ESCAPE '|'), CHECK (s NOT LIKE 'b|%' ESCAPE '|'))
INSERT INTO t (s, a, b) VALUES ('a%', 1, NULL), ('a|x', 0, 5)
SELECT g, h, d FROM t ORDER BY a
-- want: (0, 1, 0) (1, 1, 1)
INSERT INTO t (s) VALUES ('b%')
-- want: error 3819

-- case: indexes_on_casts_of_two_lengths
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(9), KEY ((CAST(LEFT(s, 4) AS CHAR(4)))), KEY ((CAST(LEFT(s, 4) AS CHAR(6)))), KEY ((CAST(s AS BINARY(5)))), KEY ((CAST(s AS BINARY(6)))))
INSERT INTO t VALUES (1, 'abcde')
SELECT id FROM t WHERE CAST(LEFT(s, 4) AS CHAR(6)) = 'abcd'
-- want: (1)
SELECT id FROM t WHERE CAST(s AS BINARY(5)) = 'abcde'
-- want: (1)
SELECT id FROM t WHERE CAST(s AS BINARY(6)) = x'616263646500'
-- want: (1)

-- case: index_on_a_comparison_beyond_2_53
CREATE TABLE t (id INT PRIMARY KEY, u BIGINT UNSIGNED, KEY ((u > 1234567890123456789)))
INSERT INTO t VALUES (1, 1234567890123456789), (2, 1234567890123456790)
SELECT id FROM t WHERE (u > 1234567890123456789) = 1
-- want: (2)

-- case: unnamed_indexes_on_several_expressions
CREATE TABLE t (a INT, b INT, c INT, UNIQUE ((a + 1)), UNIQUE ((b + 1)))
ALTER TABLE t ADD UNIQUE ((c + 1)), ADD KEY (a, (b * 2))
INSERT INTO t VALUES (1, 1, 1), (2, 1, 2)
-- want: error 1062
INSERT INTO t VALUES (1, 1, 1), (2, 2, 1)
-- want: error 1062
SELECT DISTINCT index_name FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY 1
-- want: (functional_index) (functional_index_2) (functional_index_3) (functional_index_4)

-- case: json_recalls_the_type_of_a_number
CREATE TABLE t (j JSON)
INSERT INTO t VALUES (JSON_ARRAY(1.50, 1e0, 1, CAST(1 AS UNSIGNED)))
SELECT j, JSON_TYPE(j->'$[0]'), JSON_TYPE(j->'$[1]'), JSON_TYPE(j->'$[2]'), JSON_TYPE(j->'$[3]') FROM t
-- want: ([1.50, 1.0, 1, 1], DECIMAL, DOUBLE, INTEGER, UNSIGNED INTEGER)



-- case: one_column_joined_with_a_decimal_and_a_double
CREATE TABLE a (n TINYINT UNSIGNED)
CREATE TABLE b (m DECIMAL(4,1))
CREATE TABLE c (f DOUBLE, s VARCHAR(3))
INSERT INTO a VALUES (1), (2), (3)
INSERT INTO b VALUES (1), (1.5), (2.5), (3), (300)
INSERT INTO c VALUES (1, 'one'), (2, 'two'), (3, 'six'), (3.5, 'ten')
SELECT DISTINCT s FROM a JOIN b ON n = m LEFT JOIN c ON n = f ORDER BY s LIMIT 9
-- want: (one) (six)
SELECT DISTINCT s FROM a JOIN b ON m = n JOIN c ON f = n ORDER BY s LIMIT 9
-- want: (one) (six)


-- case: declared_digits_within_an_expression
CREATE TABLE t (x INT(5) ZEROFILL, f DOUBLE(8,2), s VARCHAR(20))
INSERT INTO t VALUES (42, 1.5, '')
SELECT x, CONCAT('#', x), LENGTH(x), x + 0, CONCAT(f) FROM t
-- want: (00042, #00042, 5, 42, 1.50)
SELECT GROUP_CONCAT(u.x), (SELECT CAST(x AS CHAR) FROM t) FROM t u WHERE u.x LIKE '000%' AND u.x = 42
-- want: (00042, 00042)
UPDATE t SET s = CONCAT(x, '/', f)
SELECT s FROM t
-- want: (00042/1.50)

-- case: subquery_of_several_rows_under_ignore
CREATE TABLE s (x INT)
CREATE TABLE t (id INT, x INT)
INSERT INTO s VALUES (1), (2)
INSERT IGNORE INTO t VALUES (1, (SELECT x FROM s))
-- want: no rows, no error
-- warns: true
SELECT * FROM t
-- want: (1, NULL)
UPDATE IGNORE t SET x = 5 WHERE id = (SELECT x FROM s)
-- want: no rows, no error
UPDATE t SET x = (SELECT x FROM s)
-- want: error 1242


-- case: conditions_as_numbers_in_a_filter
CREATE TABLE t (id INT PRIMARY KEY, flag BOOLEAN, s TEXT)
INSERT INTO t VALUES (1, 2, '1'), (2, 0, 'x')
SELECT id FROM t WHERE JSON_VALID(s) < 1234.5678 ORDER BY id
-- want: (1) (2)
SELECT a.id, b.id FROM t a JOIN t b ON a.id = (b.flag OR 0)
-- want: (1, 1)
SELECT id FROM t WHERE id IN ((TRUE AND flag))
-- want: (1)

-- case: times_of_two_precisions
CREATE TABLE p (a TIME(3) PRIMARY KEY)
CREATE TABLE c (a TIME, FOREIGN KEY (a) REFERENCES p (a))
INSERT INTO p VALUES ('01:00:00.5')
SELECT a FROM c UNION ALL SELECT a FROM p
-- want: (01:00:00.500)
ALTER TABLE c DROP FOREIGN KEY c_ibfk_1
ALTER TABLE p MODIFY a TIME
SELECT a FROM p
-- want: (01:00:01)
