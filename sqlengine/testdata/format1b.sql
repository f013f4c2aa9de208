-- The first release, commit 7aadf28, wrote format1b.zip and format1b.tqdb from this script. None is ever written again.
-- Each run is `tqdb sql --database test`. The backup is `tqdb backup` of a copy of the directory.

-- In the tables of expressions, column c1 has a default and a check, d1 a default, s1 is stored, v1 is virtual, and i1 is an index.
-- Checks have tables of their own, since that release uses no index on an expression in a table with a check.
-- The tables named inexact have the expressions that the release computes or looks up otherwise than MySQL.
CREATE TABLE operands (
  id INT PRIMARY KEY, n INT, k INT, u BIGINT UNSIGNED, f DOUBLE, m DECIMAL(8,2), s VARCHAR(20), b VARBINARY(8),
  d DATETIME(6), day DATE, t TIME, j JSON, `order` INT, `two words` CHAR(2)
);
INSERT INTO operands VALUES
  (1, 5, 3, 1234567890123456789, 2.75, 2.55, 'abéa', 'A', '2024-12-30 10:20:30.747', '2024-03-10', '10:30:00',
    '{"a": "x", "b": [1, 2], "c d": {"e": "y"}, "k": [{"t": [1, 2]}, {"t": [3]}]}', 1, 'ab'),
  (2, 12, 2, 7, -0.25, -1.20, ' Ba% ', x'007f', '1999-02-28 23:59:59', '2000-02-29', '02:00:01', '{"a": "z", "b": [3], "k": [{"t": [4]}]}', 2, 'cd'),
  (3, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL, NULL);
CREATE TABLE arithmetic_1 (
  id INT PRIMARY KEY, n INT, k INT,
  s1 BIGINT AS (n + 1) STORED,
  v2 BIGINT AS (n - k - 1) VIRTUAL,
  d3 BIGINT DEFAULT (n - (k - 1)),
  s4 BIGINT AS (n * (k + 2)) STORED,
  v5 BIGINT AS (n DIV 2) VIRTUAL,
  d6 BIGINT DEFAULT (n % 4),
  s7 BIGINT AS (n MOD k) STORED,
  v8 BIGINT AS (-n) VIRTUAL,
  d9 BIGINT DEFAULT (-(-n)),
  s10 BIGINT AS (+n) STORED,
  KEY i1 ((n + 1)),
  KEY i2 ((n - k - 1)),
  KEY i3 ((n - (k - 1))),
  KEY i4 ((n * (k + 2))),
  KEY i5 ((n DIV 2)),
  KEY i6 ((n % 4)),
  KEY i7 ((n MOD k)),
  KEY i8 ((-n)),
  KEY i9 ((-(-n))),
  KEY i10 ((+n))
);
INSERT INTO arithmetic_1 (id, n, k) SELECT id, n, k FROM operands WHERE id <> 2;
CREATE TABLE arithmetic_2 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, m DECIMAL(8,2),
  v11 BIGINT AS (1 - -n) VIRTUAL,
  d12 BIGINT DEFAULT ((n + k) * (n - k)),
  s13 DECIMAL(20,4) AS (n / 4) STORED,
  v14 DECIMAL(20,4) AS (m * 2.5) VIRTUAL,
  d15 DECIMAL(20,4) DEFAULT (m + n),
  s16 DECIMAL(20,4) AS (m / 2 / 5) STORED,
  v17 DECIMAL(20,4) AS (m % 2) VIRTUAL,
  d18 DOUBLE DEFAULT (f * 2e0),
  s19 DOUBLE AS (f - m) STORED,
  v20 DOUBLE AS (f / 4) VIRTUAL,
  KEY i11 ((1 - -n)),
  KEY i12 (((n + k) * (n - k))),
  KEY i13 ((n / 4)),
  KEY i14 ((m * 2.5)),
  KEY i15 ((m + n)),
  KEY i16 ((m / 2 / 5)),
  KEY i17 ((m % 2)),
  KEY i18 ((f * 2e0)),
  KEY i19 ((f - m)),
  KEY i20 ((f / 4))
);
INSERT INTO arithmetic_2 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id <> 2;
CREATE TABLE arithmetic_3 (
  id INT PRIMARY KEY, n INT, k INT,
  d21 BIGINT UNSIGNED DEFAULT (n & 6),
  s22 BIGINT UNSIGNED AS (n | 8) STORED,
  v23 BIGINT UNSIGNED AS (n ^ 3) VIRTUAL,
  d24 BIGINT UNSIGNED DEFAULT (~n),
  s25 BIGINT UNSIGNED AS (n << 2) STORED,
  v26 BIGINT UNSIGNED AS (n >> 1) VIRTUAL,
  d27 BIGINT UNSIGNED DEFAULT (n | k & 1),
  s28 BIGINT UNSIGNED AS ((n | k) & 1) STORED,
  v29 BIGINT UNSIGNED AS (BIT_COUNT(n)) VIRTUAL,
  KEY i21 ((n & 6)),
  KEY i22 ((n | 8)),
  KEY i23 ((n ^ 3)),
  KEY i24 ((~n)),
  KEY i25 ((n << 2)),
  KEY i26 ((n >> 1)),
  KEY i27 ((n | k & 1)),
  KEY i28 (((n | k) & 1)),
  KEY i29 ((BIT_COUNT(n)))
);
INSERT INTO arithmetic_3 (id, n, k) SELECT id, n, k FROM operands WHERE id <> 2;
CREATE TABLE arithmetic_checks_1 (
  id INT PRIMARY KEY, n INT, k INT,
  c1 BIGINT DEFAULT (n + 1), CHECK (c1 <=> (n + 1)),
  c2 BIGINT DEFAULT (n - k - 1), CHECK (c2 <=> (n - k - 1)),
  c3 BIGINT DEFAULT (n - (k - 1)), CHECK (c3 <=> (n - (k - 1))),
  c4 BIGINT DEFAULT (n * (k + 2)), CHECK (c4 <=> (n * (k + 2))),
  c5 BIGINT DEFAULT (n DIV 2), CHECK (c5 <=> (n DIV 2)),
  c6 BIGINT DEFAULT (n % 4), CHECK (c6 <=> (n % 4)),
  c7 BIGINT DEFAULT (n MOD k), CHECK (c7 <=> (n MOD k)),
  c8 BIGINT DEFAULT (-n), CHECK (c8 <=> (-n)),
  c9 BIGINT DEFAULT (-(-n)), CHECK (c9 <=> (-(-n))),
  c10 BIGINT DEFAULT (+n), CHECK (c10 <=> (+n))
);
INSERT INTO arithmetic_checks_1 (id, n, k) SELECT id, n, k FROM operands WHERE id <> 2;
CREATE TABLE arithmetic_checks_2 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, m DECIMAL(8,2),
  c11 BIGINT DEFAULT (1 - -n), CHECK (c11 <=> (1 - -n)),
  c12 BIGINT DEFAULT ((n + k) * (n - k)), CHECK (c12 <=> ((n + k) * (n - k))),
  c13 DECIMAL(20,4) DEFAULT (n / 4), CHECK (c13 <=> (n / 4)),
  c14 DECIMAL(20,4) DEFAULT (m * 2.5), CHECK (c14 <=> (m * 2.5)),
  c15 DECIMAL(20,4) DEFAULT (m + n), CHECK (c15 <=> (m + n)),
  c16 DECIMAL(20,4) DEFAULT (m / 2 / 5), CHECK (c16 <=> (m / 2 / 5)),
  c17 DECIMAL(20,4) DEFAULT (m % 2), CHECK (c17 <=> (m % 2)),
  c18 DOUBLE DEFAULT (f * 2e0), CHECK (c18 <=> (f * 2e0)),
  c19 DOUBLE DEFAULT (f - m), CHECK (c19 <=> (f - m)),
  c20 DOUBLE DEFAULT (f / 4), CHECK (c20 <=> (f / 4))
);
INSERT INTO arithmetic_checks_2 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id <> 2;
CREATE TABLE arithmetic_checks_3 (
  id INT PRIMARY KEY, n INT, k INT,
  c21 BIGINT UNSIGNED DEFAULT (n & 6), CHECK (c21 <=> (n & 6)),
  c22 BIGINT UNSIGNED DEFAULT (n | 8), CHECK (c22 <=> (n | 8)),
  c23 BIGINT UNSIGNED DEFAULT (n ^ 3), CHECK (c23 <=> (n ^ 3)),
  c24 BIGINT UNSIGNED DEFAULT (~n), CHECK (c24 <=> (~n)),
  c25 BIGINT UNSIGNED DEFAULT (n << 2), CHECK (c25 <=> (n << 2)),
  c26 BIGINT UNSIGNED DEFAULT (n >> 1), CHECK (c26 <=> (n >> 1)),
  c27 BIGINT UNSIGNED DEFAULT (n | k & 1), CHECK (c27 <=> (n | k & 1)),
  c28 BIGINT UNSIGNED DEFAULT ((n | k) & 1), CHECK (c28 <=> ((n | k) & 1)),
  c29 BIGINT UNSIGNED DEFAULT (BIT_COUNT(n)), CHECK (c29 <=> (BIT_COUNT(n)))
);
INSERT INTO arithmetic_checks_3 (id, n, k) SELECT id, n, k FROM operands WHERE id <> 2;
CREATE TABLE conditions_1 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  s1 BIGINT AS ((n = 5)) STORED,
  v2 BIGINT AS ((n <> k)) VIRTUAL,
  d3 BIGINT DEFAULT ((n != 6)),
  s4 BIGINT AS ((n < k)) STORED,
  v5 BIGINT AS ((n <= 5)) VIRTUAL,
  d6 BIGINT DEFAULT ((n > k)),
  s7 BIGINT AS ((n >= 6)) STORED,
  v8 BIGINT AS ((n <=> NULL)) VIRTUAL,
  d9 BIGINT DEFAULT ((n IS NULL)),
  s10 BIGINT AS ((s IS NOT NULL)) STORED,
  v11 BIGINT AS (((n > 1) IS TRUE)) VIRTUAL,
  d12 BIGINT DEFAULT (((n > 1) IS NOT FALSE)),
  s13 BIGINT AS ((n > 1 AND k < 9)) STORED,
  v14 BIGINT AS ((n > 9 OR k = 3)) VIRTUAL,
  KEY i1 (((n = 5))),
  KEY i2 (((n <> k))),
  KEY i3 (((n != 6))),
  KEY i4 (((n < k))),
  KEY i5 (((n <= 5))),
  KEY i6 (((n > k))),
  KEY i7 (((n >= 6))),
  KEY i8 (((n <=> NULL))),
  KEY i9 (((n IS NULL))),
  KEY i10 (((s IS NOT NULL))),
  KEY i11 ((((n > 1) IS TRUE))),
  KEY i12 ((((n > 1) IS NOT FALSE))),
  KEY i13 (((n > 1 AND k < 9))),
  KEY i14 (((n > 9 OR k = 3)))
);
INSERT INTO conditions_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE conditions_2 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, s VARCHAR(20), d DATETIME(6),
  d15 BIGINT DEFAULT ((n > 1 XOR k > 1)),
  s16 BIGINT AS ((NOT n)) STORED,
  v17 BIGINT AS (!k) VIRTUAL,
  d18 BIGINT DEFAULT ((NOT (n > 1 AND k > 5))),
  s19 BIGINT AS (((n > 9 OR k > 1) AND f > 0)) STORED,
  v20 BIGINT AS ((n > 1 && k > 1)) VIRTUAL,
  d21 BIGINT DEFAULT ((n IN (1, 5, 9))),
  s22 BIGINT AS ((s NOT IN ('x', 'it''s'))) STORED,
  v23 BIGINT AS (((n, k) IN ((5, 3), (1, 1)))) VIRTUAL,
  d24 BIGINT DEFAULT (((n, k) < (5, 4))),
  s25 BIGINT AS ((n BETWEEN 1 AND k + 2)) STORED,
  v26 BIGINT AS ((d NOT BETWEEN '2020-01-01' AND '2021-01-01')) VIRTUAL,
  d27 BIGINT DEFAULT ((s LIKE 'a%')),
  s28 BIGINT AS ((s NOT LIKE '_b%')) STORED,
  KEY i15 (((n > 1 XOR k > 1))),
  KEY i16 (((NOT n))),
  KEY i17 ((!k)),
  KEY i18 (((NOT (n > 1 AND k > 5)))),
  KEY i19 ((((n > 9 OR k > 1) AND f > 0))),
  KEY i20 (((n > 1 && k > 1))),
  KEY i21 (((n IN (1, 5, 9)))),
  KEY i22 (((s NOT IN ('x', 'it''s')))),
  KEY i23 ((((n, k) IN ((5, 3), (1, 1))))),
  KEY i24 ((((n, k) < (5, 4)))),
  KEY i25 (((n BETWEEN 1 AND k + 2))),
  KEY i26 (((d NOT BETWEEN '2020-01-01' AND '2021-01-01'))),
  KEY i27 (((s LIKE 'a%'))),
  KEY i28 (((s NOT LIKE '_b%')))
);
INSERT INTO conditions_2 (id, n, k, f, s, d) SELECT id, n, k, f, s, d FROM operands WHERE id <> 2;
CREATE TABLE conditions_3 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  v29 BIGINT AS ((s REGEXP '^a.*a$')) VIRTUAL,
  d30 BIGINT DEFAULT ((s NOT RLIKE '[0-9]+\\.')),
  s31 BIGINT AS (REGEXP_LIKE(s, 'B', 'i')) STORED,
  v32 BIGINT AS (CASE n WHEN 5 THEN 1 WHEN 6 THEN 2 ELSE 0 END) VIRTUAL,
  d33 BIGINT DEFAULT (CASE WHEN n > k THEN n END),
  s34 BIGINT AS (IF(n > k, n, k)) STORED,
  v35 BIGINT AS (IFNULL(n, 0)) VIRTUAL,
  d36 BIGINT DEFAULT (COALESCE(NULL, n, k)),
  s37 BIGINT AS (NULLIF(n, k)) STORED,
  v38 BIGINT AS (ISNULL(n)) VIRTUAL,
  d39 BIGINT DEFAULT (GREATEST(n, k, 4)),
  s40 BIGINT AS (LEAST(n, k)) STORED,
  v41 BIGINT AS (STRCMP(s, 'b')) VIRTUAL,
  KEY i29 (((s REGEXP '^a.*a$'))),
  KEY i30 (((s NOT RLIKE '[0-9]+\\.'))),
  KEY i31 ((REGEXP_LIKE(s, 'B', 'i'))),
  KEY i32 ((CASE n WHEN 5 THEN 1 WHEN 6 THEN 2 ELSE 0 END)),
  KEY i33 ((CASE WHEN n > k THEN n END)),
  KEY i34 ((IF(n > k, n, k))),
  KEY i35 ((IFNULL(n, 0))),
  KEY i36 ((COALESCE(NULL, n, k))),
  KEY i37 ((NULLIF(n, k))),
  KEY i38 ((ISNULL(n))),
  KEY i39 ((GREATEST(n, k, 4))),
  KEY i40 ((LEAST(n, k))),
  KEY i41 ((STRCMP(s, 'b')))
);
INSERT INTO conditions_3 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE conditions_checks_1 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  c1 BIGINT DEFAULT ((n = 5)), CHECK (c1 <=> ((n = 5))),
  c2 BIGINT DEFAULT ((n <> k)), CHECK (c2 <=> ((n <> k))),
  c3 BIGINT DEFAULT ((n != 6)), CHECK (c3 <=> ((n != 6))),
  c4 BIGINT DEFAULT ((n < k)), CHECK (c4 <=> ((n < k))),
  c5 BIGINT DEFAULT ((n <= 5)), CHECK (c5 <=> ((n <= 5))),
  c6 BIGINT DEFAULT ((n > k)), CHECK (c6 <=> ((n > k))),
  c7 BIGINT DEFAULT ((n >= 6)), CHECK (c7 <=> ((n >= 6))),
  c8 BIGINT DEFAULT ((n <=> NULL)), CHECK (c8 <=> ((n <=> NULL))),
  c10 BIGINT DEFAULT ((s IS NOT NULL)), CHECK (c10 <=> ((s IS NOT NULL))),
  c12 BIGINT DEFAULT (((n > 1) IS NOT FALSE)), CHECK (c12 <=> (((n > 1) IS NOT FALSE))),
  c13 BIGINT DEFAULT ((n > 1 AND k < 9)), CHECK (c13 <=> ((n > 1 AND k < 9))),
  c14 BIGINT DEFAULT ((n > 9 OR k = 3)), CHECK (c14 <=> ((n > 9 OR k = 3))),
  c15 BIGINT DEFAULT ((n > 1 XOR k > 1)), CHECK (c15 <=> ((n > 1 XOR k > 1)))
);
INSERT INTO conditions_checks_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE conditions_checks_2 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, s VARCHAR(20), d DATETIME(6),
  c16 BIGINT DEFAULT ((NOT n)), CHECK (c16 <=> ((NOT n))),
  c17 BIGINT DEFAULT (!k), CHECK (c17 <=> (!k)),
  c18 BIGINT DEFAULT ((NOT (n > 1 AND k > 5))), CHECK (c18 <=> ((NOT (n > 1 AND k > 5)))),
  c19 BIGINT DEFAULT (((n > 9 OR k > 1) AND f > 0)), CHECK (c19 <=> (((n > 9 OR k > 1) AND f > 0))),
  c20 BIGINT DEFAULT ((n > 1 && k > 1)), CHECK (c20 <=> ((n > 1 && k > 1))),
  c21 BIGINT DEFAULT ((n IN (1, 5, 9))), CHECK (c21 <=> ((n IN (1, 5, 9)))),
  c22 BIGINT DEFAULT ((s NOT IN ('x', 'it''s'))), CHECK (c22 <=> ((s NOT IN ('x', 'it''s')))),
  c23 BIGINT DEFAULT (((n, k) IN ((5, 3), (1, 1)))), CHECK (c23 <=> (((n, k) IN ((5, 3), (1, 1))))),
  c24 BIGINT DEFAULT (((n, k) < (5, 4))), CHECK (c24 <=> (((n, k) < (5, 4)))),
  c25 BIGINT DEFAULT ((n BETWEEN 1 AND k + 2)), CHECK (c25 <=> ((n BETWEEN 1 AND k + 2))),
  c26 BIGINT DEFAULT ((d NOT BETWEEN '2020-01-01' AND '2021-01-01')), CHECK (c26 <=> ((d NOT BETWEEN '2020-01-01' AND '2021-01-01'))),
  c28 BIGINT DEFAULT ((s NOT LIKE '_b%')), CHECK (c28 <=> ((s NOT LIKE '_b%'))),
  c29 BIGINT DEFAULT ((s REGEXP '^a.*a$')), CHECK (c29 <=> ((s REGEXP '^a.*a$')))
);
INSERT INTO conditions_checks_2 (id, n, k, f, s, d) SELECT id, n, k, f, s, d FROM operands WHERE id <> 2;
CREATE TABLE conditions_checks_3 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  c30 BIGINT DEFAULT ((s NOT RLIKE '[0-9]+\\.')), CHECK (c30 <=> ((s NOT RLIKE '[0-9]+\\.'))),
  c31 BIGINT DEFAULT (REGEXP_LIKE(s, 'B', 'i')), CHECK (c31 <=> (REGEXP_LIKE(s, 'B', 'i'))),
  c32 BIGINT DEFAULT (CASE n WHEN 5 THEN 1 WHEN 6 THEN 2 ELSE 0 END), CHECK (c32 <=> (CASE n WHEN 5 THEN 1 WHEN 6 THEN 2 ELSE 0 END)),
  c33 BIGINT DEFAULT (CASE WHEN n > k THEN n END), CHECK (c33 <=> (CASE WHEN n > k THEN n END)),
  c34 BIGINT DEFAULT (IF(n > k, n, k)), CHECK (c34 <=> (IF(n > k, n, k))),
  c35 BIGINT DEFAULT (IFNULL(n, 0)), CHECK (c35 <=> (IFNULL(n, 0))),
  c36 BIGINT DEFAULT (COALESCE(NULL, n, k)), CHECK (c36 <=> (COALESCE(NULL, n, k))),
  c37 BIGINT DEFAULT (NULLIF(n, k)), CHECK (c37 <=> (NULLIF(n, k))),
  c38 BIGINT DEFAULT (ISNULL(n)), CHECK (c38 <=> (ISNULL(n))),
  c39 BIGINT DEFAULT (GREATEST(n, k, 4)), CHECK (c39 <=> (GREATEST(n, k, 4))),
  c40 BIGINT DEFAULT (LEAST(n, k)), CHECK (c40 <=> (LEAST(n, k))),
  c41 BIGINT DEFAULT (STRCMP(s, 'b')), CHECK (c41 <=> (STRCMP(s, 'b')))
);
INSERT INTO conditions_checks_3 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE casts_1 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, m DECIMAL(8,2), s VARCHAR(20), d DATETIME(6),
  s1 BIGINT AS (CAST(m AS SIGNED)) STORED,
  v2 BIGINT AS (CAST(k AS UNSIGNED)) VIRTUAL,
  d3 BIGINT DEFAULT (CONVERT(f, SIGNED)),
  s4 BIGINT AS (CAST(d AS YEAR)) STORED,
  v5 BIGINT AS ((s COLLATE utf8mb4_bin = 'ABÉA')) VIRTUAL,
  d6 BIGINT DEFAULT ((BINARY s = 'abéa')),
  s7 DECIMAL(20,4) AS (CAST(f AS DECIMAL(6,1))) STORED,
  v8 DECIMAL(20,4) AS (CAST(n AS DECIMAL)) VIRTUAL,
  d9 DOUBLE DEFAULT (CAST(m AS DOUBLE)),
  s10 DOUBLE AS (CAST(n AS FLOAT)) STORED,
  v11 VARCHAR(80) AS (CAST(n AS CHAR)) VIRTUAL,
  d12 VARCHAR(80) DEFAULT (CAST(s AS CHAR(2))),
  KEY i1 ((CAST(m AS SIGNED))),
  KEY i2 ((CAST(k AS UNSIGNED))),
  KEY i3 ((CONVERT(f, SIGNED))),
  KEY i4 ((CAST(d AS YEAR))),
  KEY i5 (((s COLLATE utf8mb4_bin = 'ABÉA'))),
  KEY i6 (((BINARY s = 'abéa'))),
  KEY i7 ((CAST(f AS DECIMAL(6,1)))),
  KEY i8 ((CAST(n AS DECIMAL))),
  KEY i9 ((CAST(m AS DOUBLE))),
  KEY i10 ((CAST(n AS FLOAT))),
  KEY i11 ((CAST(n AS CHAR))),
  KEY i12 ((CAST(s AS CHAR(2))))
);
INSERT INTO casts_1 (id, n, k, f, m, s, d) SELECT id, n, k, f, m, s, d FROM operands WHERE id <> 2;
CREATE TABLE dates_1 (
  id INT PRIMARY KEY, n INT, k INT, d DATETIME(6), day DATE,
  s1 DATETIME(6) AS (day + INTERVAL 1 DAY) STORED,
  v2 DATETIME(6) AS (day - INTERVAL k MONTH) VIRTUAL,
  d3 DATETIME(6) DEFAULT (INTERVAL 2 WEEK + day),
  s4 DATETIME(6) AS (day + INTERVAL '1:30' HOUR_MINUTE) STORED,
  v5 DATETIME(6) AS (day + INTERVAL '1-2' YEAR_MONTH) VIRTUAL,
  d6 DATETIME(6) DEFAULT (DATE_ADD(day, INTERVAL n + 1 HOUR)),
  s7 DATETIME(6) AS (DATE_SUB(day, INTERVAL 1 QUARTER)) STORED,
  v8 DATETIME(6) AS (ADDDATE(day, 3)) VIRTUAL,
  d9 DATETIME(6) DEFAULT (SUBDATE(day, INTERVAL 1 YEAR)),
  s10 DATETIME(6) AS (TIMESTAMPADD(MINUTE, n, day)) STORED,
  v11 DATETIME(6) AS (CONVERT_TZ(day, '+00:00', '+05:30')) VIRTUAL,
  d12 DATE DEFAULT (DATE(d)),
  s13 DATE AS (LAST_DAY(day)) STORED,
  v14 DATE AS (FROM_DAYS(739000 + n)) VIRTUAL,
  KEY i1 ((day + INTERVAL 1 DAY)),
  KEY i2 ((day - INTERVAL k MONTH)),
  KEY i3 ((INTERVAL 2 WEEK + day)),
  KEY i4 ((day + INTERVAL '1:30' HOUR_MINUTE)),
  KEY i5 ((day + INTERVAL '1-2' YEAR_MONTH)),
  KEY i6 ((DATE_ADD(day, INTERVAL n + 1 HOUR))),
  KEY i7 ((DATE_SUB(day, INTERVAL 1 QUARTER))),
  KEY i8 ((ADDDATE(day, 3))),
  KEY i9 ((SUBDATE(day, INTERVAL 1 YEAR))),
  KEY i10 ((TIMESTAMPADD(MINUTE, n, day))),
  KEY i11 ((CONVERT_TZ(day, '+00:00', '+05:30'))),
  KEY i12 ((DATE(d))),
  KEY i13 ((LAST_DAY(day))),
  KEY i14 ((FROM_DAYS(739000 + n)))
);
INSERT INTO dates_1 (id, n, k, d, day) SELECT id, n, k, d, day FROM operands WHERE id <> 2;
CREATE TABLE dates_2 (
  id INT PRIMARY KEY, n INT, d DATETIME(6),
  d15 DATE DEFAULT (MAKEDATE(2024, n)),
  s16 DATE AS (STR_TO_DATE(CONCAT(n, '/02/2024'), '%d/%m/%Y')) STORED,
  v17 BIGINT AS (YEAR(d)) VIRTUAL,
  d18 BIGINT DEFAULT (QUARTER(d)),
  s19 BIGINT AS (MONTH(d)) STORED,
  v20 BIGINT AS (DAY(d)) VIRTUAL,
  d21 BIGINT DEFAULT (HOUR(d)),
  s22 BIGINT AS (MINUTE(d)) STORED,
  v23 BIGINT AS (SECOND(d)) VIRTUAL,
  d24 BIGINT DEFAULT (MICROSECOND(d)),
  s25 BIGINT AS (DAYOFWEEK(d)) STORED,
  v26 BIGINT AS (DAYOFYEAR(d)) VIRTUAL,
  d27 BIGINT DEFAULT (WEEKDAY(d)),
  s28 BIGINT AS (WEEK(d)) STORED,
  KEY i15 ((MAKEDATE(2024, n))),
  KEY i16 ((STR_TO_DATE(CONCAT(n, '/02/2024'), '%d/%m/%Y'))),
  KEY i17 ((YEAR(d))),
  KEY i18 ((QUARTER(d))),
  KEY i19 ((MONTH(d))),
  KEY i20 ((DAY(d))),
  KEY i21 ((HOUR(d))),
  KEY i22 ((MINUTE(d))),
  KEY i23 ((SECOND(d))),
  KEY i24 ((MICROSECOND(d))),
  KEY i25 ((DAYOFWEEK(d))),
  KEY i26 ((DAYOFYEAR(d))),
  KEY i27 ((WEEKDAY(d))),
  KEY i28 ((WEEK(d)))
);
INSERT INTO dates_2 (id, n, d) SELECT id, n, d FROM operands WHERE id <> 2;
CREATE TABLE dates_3 (
  id INT PRIMARY KEY, d DATETIME(6), day DATE, t TIME,
  v29 BIGINT AS (WEEKOFYEAR(d)) VIRTUAL,
  d30 BIGINT DEFAULT (YEARWEEK(d, 3)),
  s31 BIGINT AS (EXTRACT(DAY FROM d)) STORED,
  v32 BIGINT AS (EXTRACT(YEAR_MONTH FROM d)) VIRTUAL,
  d33 BIGINT DEFAULT (DATEDIFF(d, day)),
  s34 BIGINT AS (TIMESTAMPDIFF(DAY, day, d)) STORED,
  v35 BIGINT AS (TO_DAYS(d)) VIRTUAL,
  d36 BIGINT DEFAULT (TIME_TO_SEC(t)),
  s37 VARCHAR(80) AS (DATE_FORMAT(d, '%Y-%m-%d %H:%i')) STORED,
  v38 VARCHAR(80) AS (TIME_FORMAT(t, '%H.%i')) VIRTUAL,
  d39 VARCHAR(80) DEFAULT (DAYNAME(d)),
  s40 VARCHAR(80) AS (MONTHNAME(d)) STORED,
  v41 TIME AS (TIMEDIFF(t, '01:00:00')) VIRTUAL,
  KEY i29 ((WEEKOFYEAR(d))),
  KEY i30 ((YEARWEEK(d, 3))),
  KEY i31 ((EXTRACT(DAY FROM d))),
  KEY i32 ((EXTRACT(YEAR_MONTH FROM d))),
  KEY i33 ((DATEDIFF(d, day))),
  KEY i34 ((TIMESTAMPDIFF(DAY, day, d))),
  KEY i35 ((TO_DAYS(d))),
  KEY i36 ((TIME_TO_SEC(t))),
  KEY i37 ((DATE_FORMAT(d, '%Y-%m-%d %H:%i'))),
  KEY i38 ((TIME_FORMAT(t, '%H.%i'))),
  KEY i39 ((DAYNAME(d))),
  KEY i40 ((MONTHNAME(d))),
  KEY i41 ((TIMEDIFF(t, '01:00:00')))
);
INSERT INTO dates_3 (id, d, day, t) SELECT id, d, day, t FROM operands WHERE id <> 2;
CREATE TABLE dates_checks_1 (
  id INT PRIMARY KEY, n INT, d DATETIME(6), day DATE, t TIME,
  c3 DATETIME(6) DEFAULT (INTERVAL 2 WEEK + day), CHECK (c3 <=> (INTERVAL 2 WEEK + day)),
  c6 DATETIME(6) DEFAULT (DATE_ADD(day, INTERVAL n + 1 HOUR)), CHECK (c6 <=> (DATE_ADD(day, INTERVAL n + 1 HOUR))),
  c9 DATETIME(6) DEFAULT (SUBDATE(day, INTERVAL 1 YEAR)), CHECK (c9 <=> (SUBDATE(day, INTERVAL 1 YEAR))),
  c12 DATE DEFAULT (DATE(d)), CHECK (c12 <=> (DATE(d))),
  c15 DATE DEFAULT (MAKEDATE(2024, n)), CHECK (c15 <=> (MAKEDATE(2024, n))),
  c18 BIGINT DEFAULT (QUARTER(d)), CHECK (c18 <=> (QUARTER(d))),
  c21 BIGINT DEFAULT (HOUR(d)), CHECK (c21 <=> (HOUR(d))),
  c24 BIGINT DEFAULT (MICROSECOND(d)), CHECK (c24 <=> (MICROSECOND(d))),
  c27 BIGINT DEFAULT (WEEKDAY(d)), CHECK (c27 <=> (WEEKDAY(d))),
  c30 BIGINT DEFAULT (YEARWEEK(d, 3)), CHECK (c30 <=> (YEARWEEK(d, 3))),
  c33 BIGINT DEFAULT (DATEDIFF(d, day)), CHECK (c33 <=> (DATEDIFF(d, day))),
  c36 BIGINT DEFAULT (TIME_TO_SEC(t)), CHECK (c36 <=> (TIME_TO_SEC(t))),
  c39 VARCHAR(80) DEFAULT (DAYNAME(d)), CHECK (c39 <=> (DAYNAME(d)))
);
INSERT INTO dates_checks_1 (id, n, d, day, t) SELECT id, n, d, day, t FROM operands WHERE id <> 2;
CREATE TABLE documents_1 (
  id INT PRIMARY KEY, n INT, s VARCHAR(20), j JSON,
  s1 VARCHAR(80) AS (j->>'$.a') STORED,
  v2 VARCHAR(80) AS (CAST(j->'$.b[0]' AS CHAR(9))) VIRTUAL,
  d3 VARCHAR(80) DEFAULT (CAST(j->>'$.a' AS CHAR(9)) COLLATE utf8mb4_bin),
  s4 VARCHAR(80) AS (JSON_UNQUOTE(JSON_EXTRACT(j, '$."c d".e'))) STORED,
  v5 VARCHAR(80) AS (JSON_VALUE(j, '$.a')) VIRTUAL,
  d6 VARCHAR(80) DEFAULT (JSON_TYPE(j)),
  s7 VARCHAR(80) AS (JSON_QUOTE(s)) STORED,
  v8 VARCHAR(80) AS (JSON_UNQUOTE(JSON_SEARCH(j, 'one', 'x'))) VIRTUAL,
  d9 VARCHAR(80) DEFAULT (CAST(JSON_KEYS(j) AS CHAR(80))),
  s10 VARCHAR(80) AS (CAST(JSON_ARRAY(n, s, NULL) AS CHAR(80))) STORED,
  v11 VARCHAR(80) AS (CAST(JSON_OBJECT('n', n) AS CHAR(80))) VIRTUAL,
  d12 VARCHAR(80) DEFAULT (MD5(JSON_SET(j, '$.n', n))),
  KEY i1 ((j->>'$.a')),
  KEY i2 ((CAST(j->'$.b[0]' AS CHAR(9)))),
  KEY i3 ((CAST(j->>'$.a' AS CHAR(9)) COLLATE utf8mb4_bin)),
  KEY i4 ((JSON_UNQUOTE(JSON_EXTRACT(j, '$."c d".e')))),
  KEY i5 ((JSON_VALUE(j, '$.a'))),
  KEY i6 ((JSON_TYPE(j))),
  KEY i7 ((JSON_QUOTE(s))),
  KEY i8 ((JSON_UNQUOTE(JSON_SEARCH(j, 'one', 'x')))),
  KEY i9 ((CAST(JSON_KEYS(j) AS CHAR(80)))),
  KEY i10 ((CAST(JSON_ARRAY(n, s, NULL) AS CHAR(80)))),
  KEY i11 ((CAST(JSON_OBJECT('n', n) AS CHAR(80)))),
  KEY i12 ((MD5(JSON_SET(j, '$.n', n))))
);
INSERT INTO documents_1 (id, n, s, j) SELECT id, n, s, j FROM operands WHERE id <> 2;
CREATE TABLE documents_2 (
  id INT PRIMARY KEY, n INT, s VARCHAR(20), j JSON,
  s13 VARCHAR(80) AS (MD5(JSON_INSERT(j, '$.n', n))) STORED,
  v14 VARCHAR(80) AS (MD5(JSON_REPLACE(j, '$.a', n))) VIRTUAL,
  d15 VARCHAR(80) DEFAULT (MD5(JSON_REMOVE(j, '$.b'))),
  s16 VARCHAR(80) AS (MD5(JSON_ARRAY_APPEND(j, '$.b', n))) STORED,
  v17 VARCHAR(80) AS (MD5(JSON_MERGE_PRESERVE(j, '{"a": 1}'))) VIRTUAL,
  d18 BIGINT DEFAULT (CAST(j->'$.b[0]' AS SIGNED)),
  s19 BIGINT AS (JSON_LENGTH(j, '$.b')) STORED,
  v20 BIGINT AS (JSON_DEPTH(j)) VIRTUAL,
  d21 BIGINT DEFAULT (JSON_VALID(s)),
  s22 BIGINT AS (JSON_CONTAINS(j, '1', '$.b')) STORED,
  v23 BIGINT AS (JSON_CONTAINS_PATH(j, 'all', '$.a', '$.z')) VIRTUAL,
  d24 BIGINT DEFAULT (JSON_OVERLAPS(j->'$.b', '[2, 3]')),
  KEY i13 ((MD5(JSON_INSERT(j, '$.n', n)))),
  KEY i14 ((MD5(JSON_REPLACE(j, '$.a', n)))),
  KEY i15 ((MD5(JSON_REMOVE(j, '$.b')))),
  KEY i16 ((MD5(JSON_ARRAY_APPEND(j, '$.b', n)))),
  KEY i17 ((MD5(JSON_MERGE_PRESERVE(j, '{"a": 1}')))),
  KEY i18 ((CAST(j->'$.b[0]' AS SIGNED))),
  KEY i19 ((JSON_LENGTH(j, '$.b'))),
  KEY i20 ((JSON_DEPTH(j))),
  KEY i21 ((JSON_VALID(s))),
  KEY i22 ((JSON_CONTAINS(j, '1', '$.b'))),
  KEY i23 ((JSON_CONTAINS_PATH(j, 'all', '$.a', '$.z'))),
  KEY i24 ((JSON_OVERLAPS(j->'$.b', '[2, 3]')))
);
INSERT INTO documents_2 (id, n, s, j) SELECT id, n, s, j FROM operands WHERE id <> 2;
CREATE TABLE documents_checks_1 (
  id INT PRIMARY KEY, n INT, s VARCHAR(20), j JSON,
  c3 VARCHAR(80) DEFAULT (CAST(j->>'$.a' AS CHAR(9)) COLLATE utf8mb4_bin), CHECK (c3 <=> (CAST(j->>'$.a' AS CHAR(9)) COLLATE utf8mb4_bin)),
  c6 VARCHAR(80) DEFAULT (JSON_TYPE(j)), CHECK (c6 <=> (JSON_TYPE(j))),
  c9 VARCHAR(80) DEFAULT (CAST(JSON_KEYS(j) AS CHAR(80))), CHECK (c9 <=> (CAST(JSON_KEYS(j) AS CHAR(80)))),
  c12 VARCHAR(80) DEFAULT (MD5(JSON_SET(j, '$.n', n))), CHECK (c12 <=> (MD5(JSON_SET(j, '$.n', n)))),
  c15 VARCHAR(80) DEFAULT (MD5(JSON_REMOVE(j, '$.b'))), CHECK (c15 <=> (MD5(JSON_REMOVE(j, '$.b')))),
  c18 BIGINT DEFAULT (CAST(j->'$.b[0]' AS SIGNED)), CHECK (c18 <=> (CAST(j->'$.b[0]' AS SIGNED))),
  c21 BIGINT DEFAULT (JSON_VALID(s)), CHECK (c21 <=> (JSON_VALID(s))),
  c24 BIGINT DEFAULT (JSON_OVERLAPS(j->'$.b', '[2, 3]')), CHECK (c24 <=> (JSON_OVERLAPS(j->'$.b', '[2, 3]')))
);
INSERT INTO documents_checks_1 (id, n, s, j) SELECT id, n, s, j FROM operands WHERE id <> 2;
CREATE TABLE texts_1 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  s1 VARCHAR(80) AS (CONCAT(s, '-', n)) STORED,
  v2 VARCHAR(80) AS (CONCAT_WS(',', s, NULL, k)) VIRTUAL,
  d3 VARCHAR(80) DEFAULT (LOWER(s)),
  s4 VARCHAR(80) AS (UPPER(s)) STORED,
  v5 VARCHAR(80) AS (LEFT(s, 2)) VIRTUAL,
  d6 VARCHAR(80) DEFAULT (RIGHT(s, k)),
  s7 VARCHAR(80) AS (SUBSTRING(s, 2, 2)) STORED,
  v8 VARCHAR(80) AS (SUBSTRING(s FROM 2 FOR 1)) VIRTUAL,
  d9 VARCHAR(80) DEFAULT (MID(s, 2, 1)),
  s10 VARCHAR(80) AS (SUBSTRING_INDEX(s, 'b', 1)) STORED,
  v11 VARCHAR(80) AS (TRIM(s)) VIRTUAL,
  d12 VARCHAR(80) DEFAULT (TRIM(LEADING 'a' FROM s)),
  s13 VARCHAR(80) AS (TRIM(TRAILING 'a' FROM s)) STORED,
  KEY i1 ((CONCAT(s, '-', n))),
  KEY i2 ((CONCAT_WS(',', s, NULL, k))),
  KEY i3 ((LOWER(s))),
  KEY i4 ((UPPER(s))),
  KEY i5 ((LEFT(s, 2))),
  KEY i6 ((RIGHT(s, k))),
  KEY i7 ((SUBSTRING(s, 2, 2))),
  KEY i8 ((SUBSTRING(s FROM 2 FOR 1))),
  KEY i9 ((MID(s, 2, 1))),
  KEY i10 ((SUBSTRING_INDEX(s, 'b', 1))),
  KEY i11 ((TRIM(s))),
  KEY i12 ((TRIM(LEADING 'a' FROM s))),
  KEY i13 ((TRIM(TRAILING 'a' FROM s)))
);
INSERT INTO texts_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE texts_2 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  v14 VARCHAR(80) AS (TRIM(BOTH 'a' FROM s)) VIRTUAL,
  d15 VARCHAR(80) DEFAULT (LTRIM(s)),
  s16 VARCHAR(80) AS (RTRIM(s)) STORED,
  v17 VARCHAR(80) AS (LPAD(n, 4, '0')) VIRTUAL,
  d18 VARCHAR(80) DEFAULT (RPAD(n, 4, '.')),
  s19 VARCHAR(80) AS (REPLACE(s, 'a', 'xy')) STORED,
  v20 VARCHAR(80) AS (REVERSE(s)) VIRTUAL,
  d21 VARCHAR(80) DEFAULT (REPEAT(s, 2)),
  s22 VARCHAR(80) AS (CONCAT(SPACE(k), '|')) STORED,
  v23 VARCHAR(80) AS (INSERT(s, 1, 1, 'Z')) VIRTUAL,
  d24 VARCHAR(80) DEFAULT (ELT(k, 'x', 'y', 'z')),
  s25 VARCHAR(80) AS (QUOTE(s)) STORED,
  v26 VARCHAR(80) AS (HEX(s)) VIRTUAL,
  KEY i14 ((TRIM(BOTH 'a' FROM s))),
  KEY i15 ((LTRIM(s))),
  KEY i16 ((RTRIM(s))),
  KEY i17 ((LPAD(n, 4, '0'))),
  KEY i18 ((RPAD(n, 4, '.'))),
  KEY i19 ((REPLACE(s, 'a', 'xy'))),
  KEY i20 ((REVERSE(s))),
  KEY i21 ((REPEAT(s, 2))),
  KEY i22 ((CONCAT(SPACE(k), '|'))),
  KEY i23 ((INSERT(s, 1, 1, 'Z'))),
  KEY i24 ((ELT(k, 'x', 'y', 'z'))),
  KEY i25 ((QUOTE(s))),
  KEY i26 ((HEX(s)))
);
INSERT INTO texts_2 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE texts_3 (
  id INT PRIMARY KEY, n INT, k INT, m DECIMAL(8,2), s VARCHAR(20),
  d27 VARCHAR(80) DEFAULT (HEX(UNHEX('00FF'))),
  s28 VARCHAR(80) AS (TO_BASE64(s)) STORED,
  v29 VARCHAR(80) AS (MD5(s)) VIRTUAL,
  d30 VARCHAR(80) DEFAULT (SHA1(s)),
  s31 VARCHAR(80) AS (SHA2(s, 256)) STORED,
  v32 VARCHAR(80) AS (SOUNDEX(s)) VIRTUAL,
  d33 VARCHAR(80) DEFAULT (FORMAT(m * 1000, 1)),
  s34 VARCHAR(80) AS (CHAR(n + 60 USING utf8mb4)) STORED,
  v35 VARCHAR(80) AS (REGEXP_REPLACE(s, '^a', 'z')) VIRTUAL,
  d36 VARCHAR(80) DEFAULT (REGEXP_SUBSTR(s, 'b.')),
  s37 VARCHAR(80) AS (INET_NTOA(k)) STORED,
  v38 BIGINT AS (LENGTH(s)) VIRTUAL,
  d39 BIGINT DEFAULT (CHAR_LENGTH(s)),
  KEY i27 ((HEX(UNHEX('00FF')))),
  KEY i28 ((TO_BASE64(s))),
  KEY i29 ((MD5(s))),
  KEY i30 ((SHA1(s))),
  KEY i31 ((SHA2(s, 256))),
  KEY i32 ((SOUNDEX(s))),
  KEY i33 ((FORMAT(m * 1000, 1))),
  KEY i34 ((CHAR(n + 60 USING utf8mb4))),
  KEY i35 ((REGEXP_REPLACE(s, '^a', 'z'))),
  KEY i36 ((REGEXP_SUBSTR(s, 'b.'))),
  KEY i37 ((INET_NTOA(k))),
  KEY i38 ((LENGTH(s))),
  KEY i39 ((CHAR_LENGTH(s)))
);
INSERT INTO texts_3 (id, n, k, m, s) SELECT id, n, k, m, s FROM operands WHERE id <> 2;
CREATE TABLE texts_4 (
  id INT PRIMARY KEY, s VARCHAR(20), b VARBINARY(8),
  s40 BIGINT AS (BIT_LENGTH(b)) STORED,
  v41 BIGINT AS (ASCII(s)) VIRTUAL,
  d42 BIGINT DEFAULT (ORD(s)),
  s43 BIGINT AS (INSTR(s, 'b')) STORED,
  v44 BIGINT AS (LOCATE('a', s, 2)) VIRTUAL,
  d45 BIGINT DEFAULT (POSITION('b' IN s)),
  s46 BIGINT AS (FIELD(s, 'x', 'abéa')) STORED,
  v47 BIGINT AS (FIND_IN_SET(s, 'x,abéa')) VIRTUAL,
  d48 BIGINT DEFAULT (REGEXP_INSTR(s, 'b')),
  s49 BIGINT AS (CRC32(s)) STORED,
  KEY i40 ((BIT_LENGTH(b))),
  KEY i41 ((ASCII(s))),
  KEY i42 ((ORD(s))),
  KEY i43 ((INSTR(s, 'b'))),
  KEY i44 ((LOCATE('a', s, 2))),
  KEY i45 ((POSITION('b' IN s))),
  KEY i46 ((FIELD(s, 'x', 'abéa'))),
  KEY i47 ((FIND_IN_SET(s, 'x,abéa'))),
  KEY i48 ((REGEXP_INSTR(s, 'b'))),
  KEY i49 ((CRC32(s)))
);
INSERT INTO texts_4 (id, s, b) SELECT id, s, b FROM operands WHERE id <> 2;
CREATE TABLE texts_checks_1 (
  id INT PRIMARY KEY, n INT, k INT, s VARCHAR(20),
  c3 VARCHAR(80) DEFAULT (LOWER(s)), CHECK (c3 <=> (LOWER(s))),
  c6 VARCHAR(80) DEFAULT (RIGHT(s, k)), CHECK (c6 <=> (RIGHT(s, k))),
  c9 VARCHAR(80) DEFAULT (MID(s, 2, 1)), CHECK (c9 <=> (MID(s, 2, 1))),
  c12 VARCHAR(80) DEFAULT (TRIM(LEADING 'a' FROM s)), CHECK (c12 <=> (TRIM(LEADING 'a' FROM s))),
  c15 VARCHAR(80) DEFAULT (LTRIM(s)), CHECK (c15 <=> (LTRIM(s))),
  c18 VARCHAR(80) DEFAULT (RPAD(n, 4, '.')), CHECK (c18 <=> (RPAD(n, 4, '.'))),
  c21 VARCHAR(80) DEFAULT (REPEAT(s, 2)), CHECK (c21 <=> (REPEAT(s, 2))),
  c24 VARCHAR(80) DEFAULT (ELT(k, 'x', 'y', 'z')), CHECK (c24 <=> (ELT(k, 'x', 'y', 'z')))
);
INSERT INTO texts_checks_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id <> 2;
CREATE TABLE texts_checks_2 (
  id INT PRIMARY KEY, m DECIMAL(8,2), s VARCHAR(20),
  c27 VARCHAR(80) DEFAULT (HEX(UNHEX('00FF'))), CHECK (c27 <=> (HEX(UNHEX('00FF')))),
  c30 VARCHAR(80) DEFAULT (SHA1(s)), CHECK (c30 <=> (SHA1(s))),
  c33 VARCHAR(80) DEFAULT (FORMAT(m * 1000, 1)), CHECK (c33 <=> (FORMAT(m * 1000, 1))),
  c36 VARCHAR(80) DEFAULT (REGEXP_SUBSTR(s, 'b.')), CHECK (c36 <=> (REGEXP_SUBSTR(s, 'b.'))),
  c39 BIGINT DEFAULT (CHAR_LENGTH(s)), CHECK (c39 <=> (CHAR_LENGTH(s))),
  c42 BIGINT DEFAULT (ORD(s)), CHECK (c42 <=> (ORD(s))),
  c45 BIGINT DEFAULT (POSITION('b' IN s)), CHECK (c45 <=> (POSITION('b' IN s))),
  c48 BIGINT DEFAULT (REGEXP_INSTR(s, 'b')), CHECK (c48 <=> (REGEXP_INSTR(s, 'b')))
);
INSERT INTO texts_checks_2 (id, m, s) SELECT id, m, s FROM operands WHERE id <> 2;
CREATE TABLE numbers_1 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, m DECIMAL(8,2),
  s1 BIGINT AS (ABS(n)) STORED,
  v2 BIGINT AS (SIGN(m)) VIRTUAL,
  d3 BIGINT DEFAULT (FLOOR(f)),
  s4 BIGINT AS (CEIL(f)) STORED,
  v5 BIGINT AS (CEILING(m)) VIRTUAL,
  d6 BIGINT DEFAULT (MOD(n, 3)),
  s7 BIGINT AS (ROUND(n, -1)) STORED,
  v8 DECIMAL(20,4) AS (ROUND(m, 1)) VIRTUAL,
  d9 DECIMAL(20,4) DEFAULT (TRUNCATE(m, 1)),
  s10 DOUBLE AS (ROUND(f)) STORED,
  v11 DOUBLE AS (POW(k, 2)) VIRTUAL,
  d12 DOUBLE DEFAULT (SQRT(k + 1)),
  s13 DOUBLE AS (ROUND(EXP(k), 6)) STORED,
  v14 DOUBLE AS (ROUND(LN(k), 6)) VIRTUAL,
  KEY i1 ((ABS(n))),
  KEY i2 ((SIGN(m))),
  KEY i3 ((FLOOR(f))),
  KEY i4 ((CEIL(f))),
  KEY i5 ((CEILING(m))),
  KEY i6 ((MOD(n, 3))),
  KEY i7 ((ROUND(n, -1))),
  KEY i8 ((ROUND(m, 1))),
  KEY i9 ((TRUNCATE(m, 1))),
  KEY i10 ((ROUND(f))),
  KEY i11 ((POW(k, 2))),
  KEY i12 ((SQRT(k + 1))),
  KEY i13 ((ROUND(EXP(k), 6))),
  KEY i14 ((ROUND(LN(k), 6)))
);
INSERT INTO numbers_1 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id <> 2;
CREATE TABLE numbers_2 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE,
  d15 DOUBLE DEFAULT (ROUND(LOG(2, k), 6)),
  s16 DOUBLE AS (ROUND(LOG2(k), 6)) STORED,
  v17 DOUBLE AS (ROUND(LOG10(k), 6)) VIRTUAL,
  d18 DOUBLE DEFAULT (ROUND(SIN(f) + COS(f) * TAN(f), 6)),
  s19 DOUBLE AS (ROUND(ASIN(1 / 2) + ACOS(0) + ATAN(n), 6)) STORED,
  v20 DOUBLE AS (ROUND(ATAN2(n, 2), 6)) VIRTUAL,
  d21 DOUBLE DEFAULT (ROUND(COT(k), 6)),
  s22 DOUBLE AS (ROUND(DEGREES(f), 6)) STORED,
  v23 DOUBLE AS (ROUND(RADIANS(n) * PI(), 6)) VIRTUAL,
  d24 VARCHAR(80) DEFAULT (BIN(k)),
  s25 VARCHAR(80) AS (OCT(k + 8)) STORED,
  v26 VARCHAR(80) AS (CONV(k + 10, 10, 16)) VIRTUAL,
  d27 VARCHAR(80) DEFAULT (HEX(k + 250)),
  KEY i15 ((ROUND(LOG(2, k), 6))),
  KEY i16 ((ROUND(LOG2(k), 6))),
  KEY i17 ((ROUND(LOG10(k), 6))),
  KEY i18 ((ROUND(SIN(f) + COS(f) * TAN(f), 6))),
  KEY i19 ((ROUND(ASIN(1 / 2) + ACOS(0) + ATAN(n), 6))),
  KEY i20 ((ROUND(ATAN2(n, 2), 6))),
  KEY i21 ((ROUND(COT(k), 6))),
  KEY i22 ((ROUND(DEGREES(f), 6))),
  KEY i23 ((ROUND(RADIANS(n) * PI(), 6))),
  KEY i24 ((BIN(k))),
  KEY i25 ((OCT(k + 8))),
  KEY i26 ((CONV(k + 10, 10, 16))),
  KEY i27 ((HEX(k + 250)))
);
INSERT INTO numbers_2 (id, n, k, f) SELECT id, n, k, f FROM operands WHERE id <> 2;
CREATE TABLE numbers_checks_1 (
  id INT PRIMARY KEY, n INT, k INT, f DOUBLE, m DECIMAL(8,2),
  c3 BIGINT DEFAULT (FLOOR(f)), CHECK (c3 <=> (FLOOR(f))),
  c6 BIGINT DEFAULT (MOD(n, 3)), CHECK (c6 <=> (MOD(n, 3))),
  c9 DECIMAL(20,4) DEFAULT (TRUNCATE(m, 1)), CHECK (c9 <=> (TRUNCATE(m, 1))),
  c12 DOUBLE DEFAULT (SQRT(k + 1)), CHECK (c12 <=> (SQRT(k + 1))),
  c15 DOUBLE DEFAULT (ROUND(LOG(2, k), 6)), CHECK (c15 <=> (ROUND(LOG(2, k), 6))),
  c18 DOUBLE DEFAULT (ROUND(SIN(f) + COS(f) * TAN(f), 6)), CHECK (c18 <=> (ROUND(SIN(f) + COS(f) * TAN(f), 6))),
  c21 DOUBLE DEFAULT (ROUND(COT(k), 6)), CHECK (c21 <=> (ROUND(COT(k), 6))),
  c24 VARCHAR(80) DEFAULT (BIN(k)), CHECK (c24 <=> (BIN(k))),
  c27 VARCHAR(80) DEFAULT (HEX(k + 250)), CHECK (c27 <=> (HEX(k + 250)))
);
INSERT INTO numbers_checks_1 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id <> 2;
CREATE TABLE literals_1 (
  id INT PRIMARY KEY, n INT, k INT, b VARBINARY(8), d DATETIME(6), day DATE, t TIME,
  s1 BIGINT AS (n + -7) STORED,
  v2 BIGINT AS (n + TRUE - FALSE) VIRTUAL,
  d3 BIGINT DEFAULT (n + 0x10),
  s4 BIGINT AS (n + b'101') STORED,
  v5 BIGINT AS (k + -9223372036854775808) VIRTUAL,
  d6 BIGINT DEFAULT (COALESCE(NULL, n)),
  s7 BIGINT AS ((day < DATE '2024-03-01')) STORED,
  v8 BIGINT AS ((d > TIMESTAMP '2024-01-01 00:00:00.5')) VIRTUAL,
  d9 BIGINT DEFAULT ((t < TIME '11:00:00.25')),
  s10 BIGINT AS ((b = x'00ff')) STORED,
  v11 BIGINT AS ((b <> _binary 'A')) VIRTUAL,
  KEY i1 ((n + -7)),
  KEY i2 ((n + TRUE - FALSE)),
  KEY i3 ((n + 0x10)),
  KEY i4 ((n + b'101')),
  KEY i5 ((k + -9223372036854775808)),
  KEY i6 ((COALESCE(NULL, n))),
  KEY i7 (((day < DATE '2024-03-01'))),
  KEY i8 (((d > TIMESTAMP '2024-01-01 00:00:00.5'))),
  KEY i9 (((t < TIME '11:00:00.25'))),
  KEY i10 (((b = x'00ff'))),
  KEY i11 (((b <> _binary 'A')))
);
INSERT INTO literals_1 (id, n, k, b, d, day, t) SELECT id, n, k, b, d, day, t FROM operands WHERE id <> 2;
CREATE TABLE literals_2 (
  id INT PRIMARY KEY, n INT, u BIGINT UNSIGNED, f DOUBLE, s VARCHAR(20),
  d12 BIGINT UNSIGNED DEFAULT ((u < 18446744073709551615)),
  s13 DECIMAL(20,4) AS (n + 1.50) STORED,
  v14 DECIMAL(20,4) AS (n * -.25) VIRTUAL,
  d15 DOUBLE DEFAULT (f + 1e3),
  s16 DOUBLE AS (f * 2.5E-1) STORED,
  v17 DOUBLE AS (f + 1e300) VIRTUAL,
  d18 VARCHAR(80) DEFAULT (CONCAT(s, '')),
  s19 VARCHAR(80) AS (CONCAT(s, 'it''s')) STORED,
  v20 VARCHAR(80) AS (CONCAT(s, "say \"so\"")) VIRTUAL,
  d21 VARCHAR(80) DEFAULT (CONCAT(s, 'a\\b')),
  s22 VARCHAR(80) AS (CONCAT(s, '\n\t\0\Z')) STORED,
  KEY i12 (((u < 18446744073709551615))),
  KEY i15 ((f + 1e3)),
  KEY i16 ((f * 2.5E-1)),
  KEY i17 ((f + 1e300)),
  KEY i18 ((CONCAT(s, ''))),
  KEY i19 ((CONCAT(s, 'it''s'))),
  KEY i20 ((CONCAT(s, "say \"so\""))),
  KEY i21 ((CONCAT(s, 'a\\b'))),
  KEY i22 ((CONCAT(s, '\n\t\0\Z')))
);
INSERT INTO literals_2 (id, n, u, f, s) SELECT id, n, u, f, s FROM operands WHERE id <> 2;
CREATE TABLE literals_checks_1 (
  id INT PRIMARY KEY, n INT, u BIGINT UNSIGNED, f DOUBLE, s VARCHAR(20), b VARBINARY(8), t TIME,
  c3 BIGINT DEFAULT (n + 0x10), CHECK (c3 <=> (n + 0x10)),
  c6 BIGINT DEFAULT (COALESCE(NULL, n)), CHECK (c6 <=> (COALESCE(NULL, n))),
  c9 BIGINT DEFAULT ((t < TIME '11:00:00.25')), CHECK (c9 <=> ((t < TIME '11:00:00.25'))),
  c12 BIGINT UNSIGNED DEFAULT ((u < 18446744073709551615)), CHECK (c12 <=> ((u < 18446744073709551615))),
  c15 DOUBLE DEFAULT (f + 1e3), CHECK (c15 <=> (f + 1e3)),
  c18 VARCHAR(80) DEFAULT (CONCAT(s, '')), CHECK (c18 <=> (CONCAT(s, ''))),
  c21 VARCHAR(80) DEFAULT (CONCAT(s, 'a\\b')), CHECK (c21 <=> (CONCAT(s, 'a\\b'))),
  c24 VARCHAR(80) DEFAULT (CONCAT(s, 'ß😀')), CHECK (c24 <=> (CONCAT(s, 'ß😀'))),
  c27 VARCHAR(80) DEFAULT (CONCAT(s, N'n')), CHECK (c27 <=> (CONCAT(s, N'n'))),
  c30 VARCHAR(80) DEFAULT (HEX(CONCAT(b, x'80FE'))), CHECK (c30 <=> (HEX(CONCAT(b, x'80FE'))))
);
INSERT INTO literals_checks_1 (id, n, u, f, s, b, t) SELECT id, n, u, f, s, b, t FROM operands WHERE id <> 2;
CREATE TABLE inexact_1 (
  id INT PRIMARY KEY, k INT, u BIGINT UNSIGNED, d DATETIME(6), day DATE,
  s1 DATETIME(6) AS (d + INTERVAL 1 DAY) STORED,
  v2 DATETIME(6) AS (d - INTERVAL 0 SECOND) VIRTUAL,
  d3 DATETIME(6) DEFAULT (CONVERT_TZ(day + INTERVAL 270 MINUTE, 'UTC', 'America/New_York')),
  s4 DATETIME(6) AS (FROM_UNIXTIME(1700000000123 / 1000 + k)) STORED,
  v5 DATETIME(6) AS (TIMESTAMP(day)) VIRTUAL,
  d6 DATETIME(6) DEFAULT (CAST(CONCAT(day, ' 04:05:06+02:00') AS DATETIME)),
  s7 DATE AS (CAST(CONCAT('2024-02-', 27 + k) AS DATE)) STORED,
  v8 DATE AS (STR_TO_DATE(CONCAT(28 + k, '/02/2024'), '%d/%m/%Y')) VIRTUAL,
  d9 DATE DEFAULT (CAST(20240200 + k AS DATE)),
  s10 DATE AS (CAST(CONCAT('24-02-0', k) AS DATE)) STORED,
  v11 BIGINT AS (WEEK(d, 3)) VIRTUAL,
  d12 BIGINT DEFAULT (CAST(u | 18446744073709551606 AS SIGNED)),
  KEY i1 ((d + INTERVAL 1 DAY)),
  KEY i2 ((d - INTERVAL 0 SECOND)),
  KEY i3 ((CONVERT_TZ(day + INTERVAL 270 MINUTE, 'UTC', 'America/New_York'))),
  KEY i4 ((FROM_UNIXTIME(1700000000123 / 1000 + k))),
  KEY i5 ((TIMESTAMP(day))),
  KEY i6 ((CAST(CONCAT(day, ' 04:05:06+02:00') AS DATETIME))),
  KEY i7 ((CAST(CONCAT('2024-02-', 27 + k) AS DATE))),
  KEY i8 ((STR_TO_DATE(CONCAT(28 + k, '/02/2024'), '%d/%m/%Y'))),
  KEY i9 ((CAST(20240200 + k AS DATE))),
  KEY i10 ((CAST(CONCAT('24-02-0', k) AS DATE))),
  KEY i11 ((WEEK(d, 3))),
  KEY i12 ((CAST(u | 18446744073709551606 AS SIGNED)))
);
INSERT INTO inexact_1 (id, k, u, d, day) SELECT id, k, u, d, day FROM operands WHERE id <> 2;
CREATE TABLE inexact_2 (
  id INT PRIMARY KEY, n INT, k INT, u BIGINT UNSIGNED, s VARCHAR(20), b VARBINARY(8), t TIME, j JSON,
  s13 BIGINT AS (MICROSECOND(CONCAT('11:15:00.00025', k))) STORED,
  v14 BIGINT AS ((u IN (1234567890123456788))) VIRTUAL,
  d15 BIGINT DEFAULT ((u > 1234567890123456788)),
  s16 BIGINT AS ((u = '1234567890123456790')) STORED,
  v17 BIGINT AS ((IFNULL(b, 'z') = 'a')) VIRTUAL,
  d18 BIGINT DEFAULT ((IF(b IS NULL, 'z', b) = 'a')),
  s19 BIGINT AS (LENGTH(t + INTERVAL 1 HOUR)) STORED,
  v20 BIGINT AS (GREATEST(n, '10')) VIRTUAL,
  d21 BIGINT DEFAULT ((s = CONCAT(s, ' '))),
  s22 BIGINT AS ((REPLACE(s, 'b', 'ß') = REPLACE(s, 'b', 'ss'))) STORED,
  v23 BIGINT AS (JSON_CONTAINS(j->'$.k[*].t', '[3]')) VIRTUAL,
  d24 BIGINT UNSIGNED DEFAULT (u & 3),
  KEY i13 ((MICROSECOND(CONCAT('11:15:00.00025', k)))),
  KEY i14 (((u IN (1234567890123456788)))),
  KEY i15 (((u > 1234567890123456788))),
  KEY i16 (((u = '1234567890123456790'))),
  KEY i17 (((IFNULL(b, 'z') = 'a'))),
  KEY i18 (((IF(b IS NULL, 'z', b) = 'a'))),
  KEY i19 ((LENGTH(t + INTERVAL 1 HOUR))),
  KEY i20 ((GREATEST(n, '10'))),
  KEY i21 (((s = CONCAT(s, ' ')))),
  KEY i22 (((REPLACE(s, 'b', 'ß') = REPLACE(s, 'b', 'ss')))),
  KEY i23 ((JSON_CONTAINS(j->'$.k[*].t', '[3]'))),
  KEY i24 ((u & 3))
);
INSERT INTO inexact_2 (id, n, k, u, s, b, t, j) SELECT id, n, k, u, s, b, t, j FROM operands WHERE id <> 2;
CREATE TABLE inexact_3 (
  id INT PRIMARY KEY, k INT, u BIGINT UNSIGNED, m DECIMAL(8,2), s VARCHAR(20), day DATE, j JSON,
  s25 BIGINT UNSIGNED AS (u | 0) STORED,
  v26 BIGINT UNSIGNED AS (u >> 1) VIRTUAL,
  d27 DECIMAL(20,4) DEFAULT (CAST(m * 1000 AS DECIMAL(3,1))),
  s28 DOUBLE AS (k / 9) STORED,
  v29 VARCHAR(80) AS (SUBSTRING_INDEX(s, '', 1)) VIRTUAL,
  d30 VARCHAR(80) DEFAULT (CAST(JSON_MERGE_PATCH(j->'$.b', '{"a": null}') AS CHAR(80))),
  s31 VARCHAR(80) AS (CAST(j->'$.k[*].t[0]' AS CHAR(80))) STORED,
  v32 VARCHAR(80) AS (CAST(j->'$**.e' AS CHAR(80))) VIRTUAL,
  d33 VARCHAR(80) DEFAULT (CAST(j->'$.a[0]' AS CHAR(80))),
  s34 VARCHAR(80) AS (CONCAT(day - INTERVAL 1100 YEAR)) STORED,
  v35 BIGINT AS ((s LIKE 'a|%%' ESCAPE '|')) VIRTUAL,
  d36 VARCHAR(80) DEFAULT (HEX(CAST(s AS BINARY(8)))),
  KEY i25 ((u | 0)),
  KEY i26 ((u >> 1)),
  KEY i27 ((CAST(m * 1000 AS DECIMAL(3,1)))),
  KEY i28 ((k / 9)),
  KEY i29 ((SUBSTRING_INDEX(s, '', 1))),
  KEY i30 ((CAST(JSON_MERGE_PATCH(j->'$.b', '{"a": null}') AS CHAR(80)))),
  KEY i31 ((CAST(j->'$.k[*].t[0]' AS CHAR(80)))),
  KEY i32 ((CAST(j->'$**.e' AS CHAR(80)))),
  KEY i33 ((CAST(j->'$.a[0]' AS CHAR(80)))),
  KEY i34 ((CONCAT(day - INTERVAL 1100 YEAR))),
  KEY i35 (((s LIKE 'a|%%' ESCAPE '|'))),
  KEY i36 ((HEX(CAST(s AS BINARY(8)))))
);
INSERT INTO inexact_3 (id, k, u, m, s, day, j) SELECT id, k, u, m, s, day, j FROM operands WHERE id <> 2;
CREATE TABLE plain_checks (
  id INT PRIMARY KEY, n INT CHECK (n BETWEEN 1 AND 9 OR n IS NULL), s VARCHAR(9) CHECK (s LIKE 'a%' AND s NOT IN ('ax', 'ay')),
  r VARCHAR(9), CONSTRAINT digits CHECK (r REGEXP '^[0-9]+$'), CONSTRAINT idle CHECK (n > 100) NOT ENFORCED
);
INSERT INTO plain_checks VALUES (1, 5, 'ab', '12');
CREATE TABLE defaults (
  id INT AUTO_INCREMENT PRIMARY KEY, n INT DEFAULT -7, u BIGINT UNSIGNED DEFAULT 18446744073709551615, f DOUBLE DEFAULT 1.5e3,
  m DECIMAL(6,3) DEFAULT 1.25, flag BOOLEAN DEFAULT TRUE, bits BIT(4) DEFAULT b'101', s VARCHAR(9) DEFAULT 'it''s ß', b VARBINARY(4) DEFAULT 0x4142,
  e ENUM('x', 'y') DEFAULT 'y', tags SET('x', 'y') DEFAULT 'x,y', yr YEAR DEFAULT 2024, day DATE DEFAULT '2024-02-29',
  d DATETIME(3) DEFAULT '2024-02-29 01:02:03.456', t TIME DEFAULT '12:34:56', body TEXT DEFAULT ('text'), j JSON DEFAULT (JSON_ARRAY(1)),
  nothing INT DEFAULT NULL, uuid CHAR(36) DEFAULT (UUID()), today DATE DEFAULT (CURRENT_DATE), created TIMESTAMP DEFAULT CURRENT_TIMESTAMP,
  changed DATETIME(6) DEFAULT '2001-01-01 00:00:00' ON UPDATE CURRENT_TIMESTAMP(6), touched TIMESTAMP NULL ON UPDATE NOW()
);
INSERT INTO defaults () VALUES ();

CREATE TABLE stamps (
  at TIMESTAMP(6) PRIMARY KEY, zone VARCHAR(20), once TIMESTAMP NULL, fixed TIMESTAMP DEFAULT '2020-06-01 12:00:00', wall DATETIME,
  day DATE AS (DATE(at)) STORED, UNIQUE KEY by_once (once), KEY by_zone (zone, at), KEY by_wall (wall)
);
SET time_zone = '+00:00';
INSERT INTO stamps (at, zone, once, wall) VALUES ('2024-01-15 12:00:00.000001', '+00:00', '1970-01-01 00:00:01', '1970-01-01 00:00:01');
SET time_zone = '+05:30';
INSERT INTO stamps (at, zone, once, wall) VALUES ('2024-01-15 12:00:00.5', '+05:30', '2024-01-01 00:00:00', '2024-01-01 00:00:00');
SET time_zone = 'America/New_York';
INSERT INTO stamps (at, zone, once, wall) VALUES ('2024-11-03 01:30:00', 'America/New_York', '2024-07-01 23:30:00', '2024-07-01 23:30:00');
SET time_zone = DEFAULT;
CREATE TABLE spans (id INT, micro TIME(6) PRIMARY KEY, milli TIME(3), whole TIME, KEY by_milli (milli), KEY by_whole (whole));
INSERT INTO spans VALUES (1, '12:34:56.000007', '12:34:56.007', '12:34:56'), (2, '-00:00:00.5', '-838:59:58.999', '838:59:59');
CREATE TABLE flags (id INT PRIMARY KEY, one TINYINT(1), bool BOOLEAN, tiny TINYINT, KEY by_one (one));
INSERT INTO flags VALUES (1, 0, FALSE, 0), (2, 1, TRUE, 1), (3, 127, 2, -1);
CREATE TABLE western (
  name VARCHAR(9) PRIMARY KEY, code CHAR(3) COLLATE latin1_bin, body TEXT, size ENUM('petit', 'élevé') DEFAULT 'élevé',
  UNIQUE KEY by_code (code), KEY by_body (body(2))
) CHARACTER SET latin1;
INSERT INTO western (name, code, body) VALUES ('café', 'é', 'Ã©'), ('Ærø', 'É', 'ÿ');

-- That release tells these keys apart in every collation.
CREATE TABLE keys_utf8mb4_0900_ai_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_0900_ai_ci;
INSERT INTO keys_utf8mb4_0900_ai_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb4_0900_as_cs (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_0900_as_cs;
INSERT INTO keys_utf8mb4_0900_as_cs VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb4_0900_bin (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_0900_bin;
INSERT INTO keys_utf8mb4_0900_bin VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb4_bin (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_bin;
INSERT INTO keys_utf8mb4_bin VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb4_general_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_general_ci;
INSERT INTO keys_utf8mb4_general_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb4_unicode_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_unicode_ci;
INSERT INTO keys_utf8mb4_unicode_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb4_unicode_520_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb4_unicode_520_ci;
INSERT INTO keys_utf8mb4_unicode_520_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_utf8mb3_general_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE utf8mb3_general_ci;
INSERT INTO keys_utf8mb3_general_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_latin1_swedish_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE latin1_swedish_ci;
INSERT INTO keys_latin1_swedish_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE keys_latin1_german2_ci (p VARCHAR(9) PRIMARY KEY, u VARCHAR(9), id INT, UNIQUE KEY by_u (u)) COLLATE latin1_german2_ci;
INSERT INTO keys_latin1_german2_ci VALUES ('a', 'x', 1), ('a ', 'y', 2), ('Maße', 'z', 3), ('b', 'u', 4), ('c', 'Maße', 5);
CREATE TABLE refers (
  id INT PRIMARY KEY, p VARCHAR(9) COLLATE utf8mb4_general_ci, KEY by_p (p),
  FOREIGN KEY (p) REFERENCES keys_utf8mb4_general_ci (p) ON UPDATE CASCADE
);
INSERT INTO refers VALUES (1, 'a'), (2, 'a ');

CREATE TABLE audit (id INT AUTO_INCREMENT PRIMARY KEY, what VARCHAR(40));
CREATE VIEW sums (id, total) AS SELECT id, n + k FROM operands WHERE s LIKE '%a%';
CREATE TRIGGER capped BEFORE INSERT ON flags FOR EACH ROW SET NEW.tiny = LEAST(NEW.tiny, 9);
DELIMITER //
CREATE PROCEDURE count_to(IN most INT, OUT total INT)
BEGIN
  DECLARE i INT DEFAULT 0;
  SET total = 0;
  WHILE i < most DO SET i = i + 1; SET total = total + i; END WHILE;
END//
DELIMITER ;

CREATE USER native IDENTIFIED WITH mysql_native_password BY 'native-pw';
CREATE USER sha2 IDENTIFIED WITH caching_sha2_password BY 'sha2-pw';
CREATE USER passwordless;
CREATE USER barred IDENTIFIED BY 'barred-pw';
ALTER USER barred ACCOUNT LOCK;
CREATE ROLE reader;
GRANT SELECT ON test.* TO reader;
GRANT reader TO native, sha2;
CREATE USER twin@'127.0.0.1' IDENTIFIED BY 'twin-pw';
GRANT SELECT ON test.flags TO twin@'127.0.0.1';
CREATE USER twin@localhost IDENTIFIED BY 'twin-pw';
GRANT SELECT ON test.flags TO twin@localhost;
CREATE USER Upper@'LocalHost' IDENTIFIED BY 'upper-pw', remote@'DB.Example.COM' IDENTIFIED BY 'remote-pw';
GRANT SELECT ON test.flags TO Upper@'LocalHost', remote@'DB.Example.COM';

-- The second run. It moves what is above to table files, and what is below stays in the log.
INSERT INTO arithmetic_1 (id, n, k) SELECT id, n, k FROM operands WHERE id = 2;
INSERT INTO arithmetic_2 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id = 2;
INSERT INTO arithmetic_3 (id, n, k) SELECT id, n, k FROM operands WHERE id = 2;
INSERT INTO arithmetic_checks_1 (id, n, k) SELECT id, n, k FROM operands WHERE id = 2;
INSERT INTO arithmetic_checks_2 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id = 2;
INSERT INTO arithmetic_checks_3 (id, n, k) SELECT id, n, k FROM operands WHERE id = 2;
INSERT INTO conditions_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO conditions_2 (id, n, k, f, s, d) SELECT id, n, k, f, s, d FROM operands WHERE id = 2;
INSERT INTO conditions_3 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO conditions_checks_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO conditions_checks_2 (id, n, k, f, s, d) SELECT id, n, k, f, s, d FROM operands WHERE id = 2;
INSERT INTO conditions_checks_3 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO casts_1 (id, n, k, f, m, s, d) SELECT id, n, k, f, m, s, d FROM operands WHERE id = 2;
CREATE TABLE casts_2 (
  id INT PRIMARY KEY, n INT, s VARCHAR(20), d DATETIME(6), day DATE, t TIME,
  s13 VARCHAR(80) AS (CAST(s AS CHAR(9) CHARACTER SET latin1)) STORED,
  d15 VARCHAR(80) DEFAULT (CONVERT(s USING utf8mb4)),
  s16 VARCHAR(80) AS (s COLLATE utf8mb4_bin) STORED,
  v17 VARCHAR(80) AS (UPPER(s) COLLATE utf8mb4_general_ci) VIRTUAL,
  d18 VARCHAR(80) DEFAULT (HEX(CAST(s AS BINARY))),
  s19 VARCHAR(80) AS (JSON_TYPE(CAST(n AS JSON))) STORED,
  v20 DATE AS (CAST(d AS DATE)) VIRTUAL,
  d21 DATETIME(6) DEFAULT (CAST(day AS DATETIME)),
  s22 DATETIME(6) AS (CAST(d AS DATETIME(3))) STORED,
  v23 TIME AS (CAST(t AS TIME)) VIRTUAL,
  KEY i13 ((CAST(s AS CHAR(9) CHARACTER SET latin1))),
  KEY i14 ((CONVERT(s USING latin1))),
  KEY i15 ((CONVERT(s USING utf8mb4))),
  KEY i16 ((s COLLATE utf8mb4_bin)),
  KEY i17 ((UPPER(s) COLLATE utf8mb4_general_ci)),
  KEY i18 ((HEX(CAST(s AS BINARY)))),
  KEY i19 ((JSON_TYPE(CAST(n AS JSON)))),
  KEY i20 ((CAST(d AS DATE))),
  KEY i21 ((CAST(day AS DATETIME))),
  KEY i22 ((CAST(d AS DATETIME(3)))),
  KEY i23 ((CAST(t AS TIME)))
);
INSERT INTO casts_2 (id, n, s, d, day, t) SELECT id, n, s, d, day, t FROM operands WHERE id > 0;
CREATE TABLE casts_checks_1 (
  id INT PRIMARY KEY, f DOUBLE, m DECIMAL(8,2), s VARCHAR(20), day DATE,
  c3 BIGINT DEFAULT (CONVERT(f, SIGNED)), CHECK (c3 <=> (CONVERT(f, SIGNED))),
  c6 BIGINT DEFAULT ((BINARY s = 'abéa')), CHECK (c6 <=> ((BINARY s = 'abéa'))),
  c9 DOUBLE DEFAULT (CAST(m AS DOUBLE)), CHECK (c9 <=> (CAST(m AS DOUBLE))),
  c12 VARCHAR(80) DEFAULT (CAST(s AS CHAR(2))), CHECK (c12 <=> (CAST(s AS CHAR(2)))),
  c15 VARCHAR(80) DEFAULT (CONVERT(s USING utf8mb4)), CHECK (c15 <=> (CONVERT(s USING utf8mb4))),
  c18 VARCHAR(80) DEFAULT (HEX(CAST(s AS BINARY))), CHECK (c18 <=> (HEX(CAST(s AS BINARY)))),
  c21 DATETIME(6) DEFAULT (CAST(day AS DATETIME)), CHECK (c21 <=> (CAST(day AS DATETIME)))
);
INSERT INTO casts_checks_1 (id, f, m, s, day) SELECT id, f, m, s, day FROM operands WHERE id > 0;
INSERT INTO dates_1 (id, n, k, d, day) SELECT id, n, k, d, day FROM operands WHERE id = 2;
INSERT INTO dates_2 (id, n, d) SELECT id, n, d FROM operands WHERE id = 2;
INSERT INTO dates_3 (id, d, day, t) SELECT id, d, day, t FROM operands WHERE id = 2;
INSERT INTO dates_checks_1 (id, n, d, day, t) SELECT id, n, d, day, t FROM operands WHERE id = 2;
INSERT INTO documents_1 (id, n, s, j) SELECT id, n, s, j FROM operands WHERE id = 2;
INSERT INTO documents_2 (id, n, s, j) SELECT id, n, s, j FROM operands WHERE id = 2;
INSERT INTO documents_checks_1 (id, n, s, j) SELECT id, n, s, j FROM operands WHERE id = 2;
INSERT INTO texts_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO texts_2 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO texts_3 (id, n, k, m, s) SELECT id, n, k, m, s FROM operands WHERE id = 2;
INSERT INTO texts_4 (id, s, b) SELECT id, s, b FROM operands WHERE id = 2;
INSERT INTO texts_checks_1 (id, n, k, s) SELECT id, n, k, s FROM operands WHERE id = 2;
INSERT INTO texts_checks_2 (id, m, s) SELECT id, m, s FROM operands WHERE id = 2;
INSERT INTO numbers_1 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id = 2;
INSERT INTO numbers_2 (id, n, k, f) SELECT id, n, k, f FROM operands WHERE id = 2;
INSERT INTO numbers_checks_1 (id, n, k, f, m) SELECT id, n, k, f, m FROM operands WHERE id = 2;
INSERT INTO literals_1 (id, n, k, b, d, day, t) SELECT id, n, k, b, d, day, t FROM operands WHERE id = 2;
INSERT INTO literals_2 (id, n, u, f, s) SELECT id, n, u, f, s FROM operands WHERE id = 2;
CREATE TABLE literals_3 (
  id INT PRIMARY KEY, n INT, s VARCHAR(20), b VARBINARY(8), `order` INT, `two words` CHAR(2),
  v23 VARCHAR(80) AS (CONCAT(s, '\%\_')) VIRTUAL,
  d24 VARCHAR(80) DEFAULT (CONCAT(s, 'ß😀')),
  s25 VARCHAR(80) AS (CONCAT(s, _latin1 'x')) STORED,
  v26 VARCHAR(80) AS (CONCAT(s, _utf8mb4 x'C3A9')) VIRTUAL,
  d27 VARCHAR(80) DEFAULT (CONCAT(s, N'n')),
  s28 VARCHAR(80) AS (CONCAT(s, 'a' 'b')) STORED,
  v29 VARCHAR(80) AS (CONCAT(s, '`?;')) VIRTUAL,
  d30 VARCHAR(80) DEFAULT (HEX(CONCAT(b, x'80FE'))),
  s31 VARCHAR(80) AS (CONCAT(n, 123456789012345678901234567890.123)) STORED,
  v32 VARCHAR(80) AS (CONCAT(`order`, `two words`)) VIRTUAL,
  KEY i23 ((CONCAT(s, '\%\_'))),
  KEY i24 ((CONCAT(s, 'ß😀'))),
  KEY i25 ((CONCAT(s, _latin1 'x'))),
  KEY i26 ((CONCAT(s, _utf8mb4 x'C3A9'))),
  KEY i27 ((CONCAT(s, N'n'))),
  KEY i28 ((CONCAT(s, 'a' 'b'))),
  KEY i29 ((CONCAT(s, '`?;'))),
  KEY i30 ((HEX(CONCAT(b, x'80FE')))),
  KEY i31 ((CONCAT(n, 123456789012345678901234567890.123))),
  KEY i32 ((CONCAT(`order`, `two words`)))
);
INSERT INTO literals_3 (id, n, s, b, `order`, `two words`) SELECT id, n, s, b, `order`, `two words` FROM operands WHERE id > 0;
INSERT INTO literals_checks_1 (id, n, u, f, s, b, t) SELECT id, n, u, f, s, b, t FROM operands WHERE id = 2;
INSERT INTO inexact_1 (id, k, u, d, day) SELECT id, k, u, d, day FROM operands WHERE id = 2;
INSERT INTO inexact_2 (id, n, k, u, s, b, t, j) SELECT id, n, k, u, s, b, t, j FROM operands WHERE id = 2;
INSERT INTO inexact_3 (id, k, u, m, s, day, j) SELECT id, k, u, m, s, day, j FROM operands WHERE id = 2;
SET time_zone = '-08:00';
INSERT INTO stamps (at, zone, once, wall) VALUES ('2024-01-15 12:00:00', '-08:00', '2038-01-18 00:00:00', '2038-01-18 00:00:00');
SET time_zone = 'Europe/Paris';
INSERT INTO stamps (at, zone, once, wall) VALUES ('2024-03-31 03:30:00', 'Europe/Paris', '2024-10-27 02:30:00', '2024-10-27 02:30:00');
SET time_zone = DEFAULT;
INSERT INTO spans VALUES (3, '00:00:00', '01:02:03.4567', '01:02:03.6');
INSERT INTO flags VALUES (4, -128, NULL, NULL);
INSERT INTO western (name, code, body) VALUES ('naïve', 'e', '£5');
INSERT INTO keys_utf8mb4_0900_ai_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb4_0900_as_cs VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb4_0900_bin VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb4_bin VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb4_general_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb4_unicode_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb4_unicode_520_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_utf8mb3_general_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_latin1_swedish_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
INSERT INTO keys_latin1_german2_ci VALUES ('Masse', 'w', 6), ('d', 'u ', 7), ('e', 'Masse', 8);
UPDATE flags SET tiny = 2 WHERE id = 2;
CREATE SQL SECURITY INVOKER VIEW nested AS SELECT MAX(total) AS most FROM sums;
CREATE TRIGGER audited AFTER UPDATE ON flags FOR EACH ROW INSERT INTO audit (what) VALUES (CONCAT(OLD.tiny, ' to ', NEW.tiny));
CREATE PROCEDURE list_flags() SELECT COUNT(*) FROM flags;
CREATE USER masked@'127.0.0.0/255.0.0.0' IDENTIFIED BY 'masked-pw', wild@'127.0.0.%' IDENTIFIED BY 'wild-pw';
CREATE USER net@'127.0.0.0/8' IDENTIFIED BY 'net-pw', net@'10.0.0.0/8' IDENTIFIED BY 'other-pw', net@'10.1.2.0/24' IDENTIFIED BY 'other-pw';
CREATE USER cased@'Host.Example' IDENTIFIED BY 'one-pw', cased@'host.example' IDENTIFIED BY 'two-pw';
GRANT reader TO masked@'127.0.0.0/255.0.0.0', wild@'127.0.0.%', net@'127.0.0.0/8';
GRANT EXECUTE ON PROCEDURE test.list_flags TO passwordless;
