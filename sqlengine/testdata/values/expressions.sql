-- Comparisons, casts, dates, JSON paths, aggregates, and storing a value in a column. README.md has the format.

-- case: plus_interval_drops_fraction
CREATE TABLE job (id INT PRIMARY KEY, started DATETIME(6), ended DATETIME(6))
INSERT INTO job VALUES (1, '2024-05-01 10:00:00.747000', '2024-05-02 10:00:00.747000')
SELECT started + INTERVAL 1 DAY, started - INTERVAL 1 DAY FROM job
-- want: (2024-05-02 10:00:00.747000, 2024-04-30 10:00:00.747000)
SELECT COUNT(*) FROM job WHERE ended > started + INTERVAL 1 DAY
-- want: (0)
SELECT COUNT(*) FROM job WHERE started = started + INTERVAL 0 SECOND
-- want: (1)
UPDATE job SET started = started + INTERVAL 1 DAY
SELECT started FROM job
-- want: (2024-05-02 10:00:00.747000)

-- case: convert_tz_near_dst_change
SELECT DATE_FORMAT(CONVERT_TZ('2024-03-10 04:30:00', 'UTC', 'America/New_York'), '%Y-%m-%d %H:%i')
-- want: (2024-03-09 23:30)
SELECT DATE_FORMAT(CONVERT_TZ('2024-11-03 04:30:00', 'UTC', 'America/New_York'), '%Y-%m-%d %H:%i')
-- want: (2024-11-03 00:30)
SELECT DATE_FORMAT(CONVERT_TZ('2024-03-31 01:30:00', 'UTC', 'Europe/Paris'), '%Y-%m-%d %H:%i')
-- want: (2024-03-31 03:30)

-- case: iso_week_at_year_end
SELECT WEEK('2024-12-30', 3), WEEK('2014-12-31', 3)
-- want: (1, 1)

-- case: cast_signed_saturates
CREATE TABLE flags (v BIGINT)
INSERT INTO flags VALUES (-42)
SELECT CAST(18446744073709551606 AS SIGNED)
-- want: (-10)
UPDATE flags SET v = CONVERT(v | 48, SIGNED)
SELECT v FROM flags
-- want: (-10)

-- case: order_by_seeded_rand_does_not_shuffle
CREATE TABLE r (id INT PRIMARY KEY)
INSERT INTO r VALUES (1), (2), (3), (4), (5), (6), (7), (8), (9), (10), (11), (12)
SELECT id FROM r ORDER BY RAND(5)
-- want: (9) (4) (3) (5) (11) (1) (10) (8) (12) (7) (2) (6)
SELECT id FROM r ORDER BY RAND(77) LIMIT 6
-- want: (11) (4) (8) (3) (5) (1)

-- case: microsecond_of_time_text
SELECT MICROSECOND('11:15:00.000250')
-- want: (250)

-- case: year_below_1000_unpadded
CREATE TABLE d (d DATE, t DATETIME)
INSERT INTO d VALUES ('0999-06-15', '0001-01-01 00:00:00')
SELECT d, t FROM d
-- want: (0999-06-15, 0001-01-01 00:00:00)

-- case: null_interval_internal_error
CREATE TABLE plan (since DATETIME, days INT)
INSERT INTO plan VALUES ('2024-05-01 10:00:00', NULL)
SELECT since + INTERVAL days DAY FROM plan
-- want: (NULL)

-- case: unsigned_underflow_error_number
CREATE TABLE stock (qty INT UNSIGNED)
INSERT INTO stock VALUES (0)
UPDATE stock SET qty = qty - 1
-- want: error 1690

-- case: unsigned_keyset_page_loses_rows
CREATE TABLE p (id BIGINT UNSIGNED PRIMARY KEY, k INT)
CREATE TABLE c (id INT PRIMARY KEY, p BIGINT UNSIGNED)
INSERT INTO p VALUES (1234567890123456789, 1), (1234567890123456790, 2)
INSERT INTO c VALUES (1, 1234567890123456789), (2, 1234567890123456790)
SELECT c.id FROM p JOIN c ON c.p = p.id WHERE p.id > 1234567890123456789 ORDER BY c.id LIMIT 5
-- want: (2)

-- case: sum_of_quotient_shows_inner_scale
CREATE TABLE t (id INT PRIMARY KEY)
INSERT INTO t VALUES (1), (2)
SELECT SUM(x.id / 3) FROM t x JOIN t y ON x.id = y.id
-- want: (1.0000)

-- case: unsigned_count_subquery_deletes_wrong_row
CREATE TABLE p (id BIGINT UNSIGNED PRIMARY KEY, k INT)
CREATE TABLE c (id INT PRIMARY KEY, p BIGINT UNSIGNED)
INSERT INTO p VALUES (1234567890123456789, 1), (1234567890123456790, 2)
INSERT INTO c VALUES (1, 1234567890123456789), (2, 1234567890123456790)
DELETE FROM c WHERE (SELECT COUNT(*) FROM p WHERE p.k = c.id AND p.id > 1234567890123456789) = 0
SELECT id FROM c
-- want: (2)

-- case: update_in_subquery_skips_duplicate_rows
CREATE TABLE k (a INT, d INT)
CREATE TABLE o (a INT)
INSERT INTO k VALUES (1, 0), (1, 0)
INSERT INTO o VALUES (1)
UPDATE k SET d = 9 WHERE a IN (SELECT a FROM o)
SELECT a, d FROM k ORDER BY a, d
-- want: (1, 9) (1, 9)

-- case: unsigned_in_list_as_double
CREATE TABLE t (u BIGINT UNSIGNED)
INSERT INTO t VALUES (1234567890123456789)
SELECT u IN (1234567890123456788) FROM t
-- want: (0)

-- case: like_prefix_on_indexed_enum_is_an_error
CREATE TABLE t (id INT PRIMARY KEY, e ENUM('new','archived'), KEY (e))
INSERT INTO t VALUES (1, 'archived')
SELECT id FROM t WHERE e LIKE 'a%'
-- want: (1)

-- case: unsigned_2_63_filter
CREATE TABLE t (u BIGINT UNSIGNED)
INSERT INTO t VALUES (9223372036854775808)
SELECT u FROM t WHERE u > 9223372036854775807
-- want: (9223372036854775808)

-- case: bigint_equals_quoted_number_as_double
CREATE TABLE t (id INT PRIMARY KEY, owner BIGINT)
INSERT INTO t VALUES (1, 1234567890123456789), (2, 1234567890123456790)
DELETE FROM t WHERE owner = '1234567890123456789'
SELECT id FROM t
-- want: (2)

-- case: unsigned_bit_operators_through_double
CREATE TABLE t (u BIGINT UNSIGNED)
INSERT INTO t VALUES (1234567890123456789)
SELECT u & 3, u | 0, u >> 1 FROM t
-- want: (1, 1234567890123456789, 617283945061728394)

-- case: if_case_ifnull_lose_binary
CREATE TABLE t (x VARBINARY(8))
INSERT INTO t VALUES ('A')
SELECT IFNULL(x, 'z') = 'a', IF(x IS NULL, 'z', x) = 'a', CASE WHEN x IS NULL THEN 'z' ELSE x END = 'a' FROM t
-- want: (0, 0, 0)

-- case: varbinary_joined_to_boolean
CREATE TABLE t (id INT, a INT, vb VARBINARY(8))
INSERT INTO t VALUES (2, 2, '1'), (3, 2, 'A')
SELECT x.id FROM t x JOIN (SELECT a < id AS c FROM t) y ON x.vb = y.c ORDER BY 1
-- want: (2) (3)

-- case: cast_impossible_date_drops_a_digit
SELECT CAST('2024-02-30' AS DATE)
-- want: (NULL)

-- case: str_to_date_rolls_over
SELECT STR_TO_DATE('31/02/2024', '%d/%m/%Y'), STR_TO_DATE('2024-02', '%Y-%m')
-- want: (NULL, NULL)

-- case: time_plus_interval_gains_today
CREATE TABLE t (x TIME)
INSERT INTO t VALUES ('10:30:00')
SELECT LENGTH(x + INTERVAL 1 HOUR) FROM t
-- want: (8)

-- case: from_unixtime_drops_fraction
SELECT MICROSECOND(FROM_UNIXTIME(1700000000123 / 1000))
-- want: (123000)

-- case: timestamp_of_date
CREATE TABLE t (x DATE)
INSERT INTO t VALUES ('2024-01-31')
SELECT TIMESTAMP(x) FROM t
-- want: (2024-01-31 00:00:00)

-- case: cast_short_date_forms
SELECT CAST(20240203 AS DATE), CAST('24-02-03' AS DATE)
-- want: (2024-02-03, 2024-02-03)

-- case: cast_ignores_offset
SET time_zone = '+00:00'
SELECT CAST('2024-02-03 04:05:06+02:00' AS DATETIME)
-- want: (2024-02-03 02:05:06)
SET time_zone = DEFAULT

-- case: year_two_digits
CREATE TABLE t (x YEAR)
INSERT INTO t VALUES (2024)
SELECT x = 24 FROM t
-- want: (1)

-- case: group_concat_drops_empty_strings
CREATE TABLE t (id INT, s VARCHAR(5))
INSERT INTO t VALUES (1, 'a'), (2, ''), (3, 'b')
SELECT GROUP_CONCAT(s ORDER BY id) FROM t
-- want: (a,,b)

-- case: cast_decimal_overflow_gives_zero
SELECT CAST(1234.5 AS DECIMAL(3,1))
-- want: (99.9)

-- case: double_half_to_integer
CREATE TABLE t (x INT)
INSERT INTO t VALUES (2.5e0)
SELECT x FROM t
-- want: (2)

-- case: greatest_number_and_text
SELECT GREATEST(7, '10')
-- want: (7)

-- case: repeat_negative
SELECT REPEAT('a', -1)
-- want: ()

-- case: substring_index_empty_delimiter
SELECT SUBSTRING_INDEX('a,b', '', 1)
-- want: ()

-- case: json_merge_patch_keeps_null
SELECT JSON_MERGE_PATCH('[]', '{"a": null}')
-- want: ({})

-- case: integer_modulo_is_decimal
CREATE TABLE t (x INT)
CREATE TABLE r AS SELECT x % 2 AS y FROM t
SELECT data_type IN ('decimal', 'double') FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'r'
-- want: (0)

-- case: ntile_is_double
CREATE TABLE t (x INT)
CREATE TABLE r AS SELECT NTILE(2) OVER (ORDER BY x) AS y FROM t
SELECT data_type IN ('decimal', 'double') FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'r'
-- want: (0)

-- case: not_loses_its_word_in_column_name
CREATE TABLE t (x INT)
CREATE TABLE r AS SELECT NOT x FROM t
SELECT column_name FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'r'
-- want: (NOT x)

-- case: insert_double_overflow_stores_inf
CREATE TABLE t (x DOUBLE)
INSERT INTO t VALUES ('1e400')
-- want: error 1264
SELECT x FROM t
-- want: no rows, no error

-- case: insert_quotient_into_double
CREATE TABLE t (x DOUBLE)
INSERT INTO t VALUES (1 / 3)
SELECT x FROM t
-- want: (0.333333333)

-- case: insert_date_into_varchar
CREATE TABLE t (x VARCHAR(30))
INSERT INTO t VALUES (DATE '2024-01-02')
SELECT x FROM t
-- want: (2024-01-02)

-- case: insert_datetime_with_offset
SET time_zone = '+00:00'
CREATE TABLE t (x DATETIME)
INSERT INTO t VALUES ('2024-02-03 04:05:06+02:00')
-- want: no rows, no error
SELECT x FROM t
-- want: (2024-02-03 02:05:06)
SET time_zone = DEFAULT

-- case: insert_time_forms
CREATE TABLE t (x TIME)
INSERT INTO t VALUES ('1 02:00:00')
-- want: no rows, no error
SELECT x FROM t
-- want: (26:00:00)

-- case: insert_enum_not_null_default
CREATE TABLE t (x ENUM('a','b') NOT NULL)
INSERT INTO t VALUES (DEFAULT)
-- want: no rows, no error
SELECT x FROM t
-- want: (a)

-- case: strict_accepts_zero_date
CREATE TABLE t (x DATE)
INSERT INTO t VALUES ('0000-00-00')
-- want: error 1292
SELECT x FROM t
-- want: no rows, no error

-- case: strict_accepts_emoji_in_utf8mb3
CREATE TABLE t (x VARCHAR(3) CHARSET utf8mb3)
INSERT INTO t VALUES (_utf8mb4 x'F09F9880')
-- want: error 1366
SELECT COUNT(*) FROM t
-- want: (0)

-- case: lax_refuses_decimal_overflow
CREATE TABLE t (x DECIMAL(5,2))
SET sql_mode = ''
INSERT INTO t VALUES (1000)
-- want: no rows, no error
SET sql_mode = DEFAULT
SELECT x FROM t
-- want: (999.99)

-- case: lax_refuses_bad_date
CREATE TABLE t (x DATE)
SET sql_mode = ''
INSERT INTO t VALUES ('')
-- want: no rows, no error
SET sql_mode = DEFAULT
SELECT x FROM t
-- want: (0000-00-00)

-- case: json_wildcard_on_empty_array
CREATE TABLE doc (id INT PRIMARY KEY, j JSON)
INSERT INTO doc VALUES (1,'{"items":[{"sku":"a"},{"sku":"b"}]}'),(2,'{"items":[]}')
SELECT id FROM doc WHERE JSON_CONTAINS(j->'$.items[*].sku', '"a"')
-- want: (1)

-- case: json_index_after_wildcard
SELECT JSON_EXTRACT('{"k":[{"t":[1,2]},{"t":[3]}]}', '$.k[*].t[0]')
-- want: ([1, 3])

-- case: json_recursive_wildcard
SELECT JSON_EXTRACT('{"a":{"p":1},"b":{"y":{"p":2}}}', '$**.p')
-- want: ([1, 2])

-- case: json_two_paths_one_missing
SELECT JSON_EXTRACT('{"k":1}', '$.k', '$.zz')
-- want: ([1])

-- case: json_index_zero_of_scalar
SELECT JSON_EXTRACT('{"k":4}', '$.k[0]')
-- want: (4)

-- case: json_last
SELECT JSON_EXTRACT('[5,6,7]', '$[last]')
-- want: (7)

-- case: sum_of_time_is_zero
CREATE TABLE shift (id INT PRIMARY KEY, a TIME, b TIME)
INSERT INTO shift VALUES (1,'08:00:00','16:30:00'),(2,'09:00:00','10:00:00')
SELECT SUM(TIMEDIFF(b, a)), SUM(b), AVG(a) FROM shift
-- want: (93000, 263000, 85000.0000)

-- case: zero_date_equals_zero
SET sql_mode = 'NO_ENGINE_SUBSTITUTION'
CREATE TABLE post (id INT PRIMARY KEY, at DATETIME NOT NULL DEFAULT '0000-00-00 00:00:00')
INSERT INTO post (id) VALUES (1)
SELECT id FROM post WHERE at = 0
-- want: (1)

-- case: lax_mode_omitted_not_null
SET sql_mode = 'NO_ENGINE_SUBSTITUTION'
CREATE TABLE post (id INT PRIMARY KEY, body TEXT NOT NULL)
INSERT INTO post (id) VALUES (1)
-- want: no rows, no error

-- case: lax_mode_null_into_not_null
SET sql_mode = 'NO_ENGINE_SUBSTITUTION'
CREATE TABLE post (id INT PRIMARY KEY, n INT NOT NULL DEFAULT 3)
INSERT INTO post VALUES (1, 5)
UPDATE post SET n = NULL
-- want: no rows, no error
INSERT INTO post VALUES (2, NULL), (3, 1)
-- want: no rows, no error
INSERT INTO post SELECT 4, NULL
-- want: no rows, no error

-- case: date_format_of_bad_text
CREATE TABLE meta (id INT PRIMARY KEY, v VARCHAR(30))
INSERT INTO meta VALUES (1,'2025-03-01'),(2,'')
SELECT id, DATE_FORMAT(v, '%Y-%m') FROM meta ORDER BY id
-- want: (1, 2025-03) (2, NULL)

-- case: regexp_replace_start_past_end
SELECT REGEXP_REPLACE('pqr', 'p', 'z', 4)
-- want: (pqr)
