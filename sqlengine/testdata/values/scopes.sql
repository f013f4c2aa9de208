-- Names and types that reach across derived tables, lateral tables, subqueries and windows.

-- case: merged columns beside a lateral star
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, d DECIMAL(6,2))
INSERT INTO t VALUES (1, 1, 10, 1.5), (2, 1, 20, 2.25), (3, 2, 30, NULL)
CREATE TABLE u (id INT PRIMARY KEY, a INT, c INT, e DECIMAL(8,3))
INSERT INTO u VALUES (1, 1, 5, 0.125), (2, 2, 6, 7), (4, 3, 7, 1)
SELECT * FROM t JOIN u USING (a) JOIN LATERAL (SELECT * FROM u v WHERE v.id = t.id) l USING (a) ORDER BY t.id
-- want: (1, 1, 10, 1.50, 1, 5, 0.125, 1, 5, 0.125)
SELECT a, b FROM t JOIN u USING (a), LATERAL (SELECT * FROM (SELECT c AS k FROM u) v WHERE v.k > u.c) l ORDER BY 1, 2
-- want: (1, 10) (1, 10) (1, 20) (1, 20) (2, 30)
SELECT * FROM t JOIN u USING (id) LEFT JOIN LATERAL (SELECT * FROM u v WHERE v.id = t.id + 2) l ON TRUE ORDER BY t.id
-- want: (1, 1, 10, 1.50, 1, 5, 0.125, NULL, NULL, NULL, NULL) (2, 1, 20, 2.25, 2, 6, 7.000, 4, 3, 7, 1.000)
SELECT * FROM t NATURAL JOIN u NATURAL LEFT JOIN LATERAL (SELECT * FROM t v WHERE v.b = t.b) l
-- want: (1, 1, 10, 1.50, 5, 0.125)
SELECT * FROM t JOIN LATERAL (SELECT * FROM u WHERE u.a = t.a) l USING (a) RIGHT JOIN u w USING (a) ORDER BY a, t.id
-- want: (1, 1, 5, 0.125, 1, 10, 1.50, 1, 5, 0.125) (1, 1, 5, 0.125, 2, 20, 2.25, 1, 5, 0.125) (2, 2, 6, 7.000, 3, 30, NULL, 2, 6, 7.000) (3, 4, 7, 1.000, NULL, NULL, NULL, NULL, NULL, NULL)
SELECT * FROM t JOIN u USING (id) JOIN LATERAL (SELECT * FROM (SELECT 1 AS k) v WHERE t.id = k) l ON TRUE JOIN LATERAL (SELECT * FROM (SELECT 1 AS k, 2 AS m) v WHERE v.k = l.k) n USING (k)
-- want: (1, 1, 1, 10, 1.50, 1, 5, 0.125, 2)
SELECT * FROM t NATURAL LEFT JOIN LATERAL (SELECT c + b FROM u WHERE u.id = t.id) l ORDER BY id
-- want: (1, 1, 10, 1.50, 15) (2, 1, 20, 2.25, 26) (3, 2, 30, NULL, NULL)
SELECT * FROM t JOIN u USING (a) JOIN LATERAL (SELECT * FROM u v WHERE v.id = t.id UNION SELECT * FROM u v WHERE v.id = 2) l USING (c) ORDER BY t.id, l.id
-- want: (5, 1, 1, 10, 1.50, 1, 0.125, 1, 1, 0.125) (6, 2, 3, 30, NULL, 2, 7.000, 2, 2, 7.000)
SELECT (SELECT SUM(a) FROM t JOIN u USING (a) JOIN LATERAL (SELECT * FROM u v WHERE v.id = t.id AND v.id <= o.id) l USING (a)) FROM t o ORDER BY id
-- want: (1) (1) (1)
SELECT id FROM t JOIN u USING (a) JOIN LATERAL (SELECT * FROM u v WHERE v.id = t.id) l USING (a)
-- want: error 1052
SELECT * FROM t JOIN u USING (a) JOIN LATERAL (SELECT * FROM u v WHERE v.id = t.id) l USING (b)
-- want: error 1054

-- case: merged columns of nested derived tables
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, d DECIMAL(6,2))
INSERT INTO t VALUES (1, 1, 10, 1.5), (2, 1, 20, 2.25), (3, 2, 30, NULL)
CREATE TABLE u (id INT PRIMARY KEY, a INT, c INT, e DECIMAL(8,3))
INSERT INTO u VALUES (1, 1, 5, 0.125), (2, 2, 6, 7), (4, 3, 7, 1)
SELECT * FROM (SELECT * FROM t JOIN u USING (id, a) JOIN u v USING (c, id, a, e)) x JOIN t USING (id) JOIN u USING (id)
-- want: (1, 1, 5, 0.125, 10, 1.50, 1, 10, 1.50, 1, 5, 0.125)
SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM (SELECT * FROM t x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x JOIN (SELECT 1 AS id) y USING (id) JOIN (SELECT 1 AS a) z USING (a)) x
-- want: (1, 1, 10, 1.50)
PREPARE p FROM 'SELECT * FROM (SELECT * FROM t JOIN u USING (id, a) JOIN u v USING (c, id, a, e)) x JOIN t USING (id) JOIN u USING (id)'
EXECUTE p
-- want: (1, 1, 5, 0.125, 10, 1.50, 1, 10, 1.50, 1, 5, 0.125)
ALTER TABLE t ADD COLUMN f INT DEFAULT 9
EXECUTE p
-- want: (1, 1, 5, 0.125, 10, 1.50, 9, 1, 10, 1.50, 9, 1, 5, 0.125)

-- case: stars beside grouping and a window
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, d DECIMAL(6,2))
INSERT INTO t VALUES (1, 1, 10, 1.5), (2, 1, 20, 2.25), (3, 2, 30, NULL)
CREATE TABLE u (id INT PRIMARY KEY, a INT, c INT, e DECIMAL(8,3))
INSERT INTO u VALUES (1, 1, 5, 0.125), (2, 2, 6, 7), (4, 3, 7, 1)
SELECT t.*, COUNT(*), u.*, RANK() OVER (ORDER BY t.id DESC) FROM t JOIN u ON t.a = u.a GROUP BY t.id, u.id ORDER BY t.id
-- want: (1, 1, 10, 1.50, 1, 1, 1, 5, 0.125, 3) (2, 1, 20, 2.25, 1, 1, 1, 5, 0.125, 2) (3, 2, 30, NULL, 1, 2, 2, 6, 7.000, 1)
SELECT t.*, u.*, RANK() OVER (ORDER BY t.id DESC) FROM t JOIN u ON t.a = u.a GROUP BY t.id, u.id ORDER BY 1
-- want: (1, 1, 10, 1.50, 1, 1, 5, 0.125, 3) (2, 1, 20, 2.25, 1, 1, 5, 0.125, 2) (3, 2, 30, NULL, 2, 2, 6, 7.000, 1)
SELECT *, SUM(COUNT(*)) OVER (), t.*, 7, u.* FROM t JOIN u USING (a) GROUP BY t.id, u.id ORDER BY 2
-- want: (1, 1, 10, 1.50, 1, 5, 0.125, 3, 1, 1, 10, 1.50, 7, 1, 1, 5, 0.125) (1, 2, 20, 2.25, 1, 5, 0.125, 3, 2, 1, 20, 2.25, 7, 1, 1, 5, 0.125) (2, 3, 30, NULL, 2, 6, 7.000, 3, 3, 2, 30, NULL, 7, 2, 2, 6, 7.000)
SELECT RANK() OVER (ORDER BY t.id), t.*, c % 2, t.* FROM t, u GROUP BY 2, 6 ORDER BY 2, 6
-- want: (1, 1, 1, 10, 1.50, 0, 1, 1, 10, 1.50) (1, 1, 1, 10, 1.50, 1, 1, 1, 10, 1.50) (3, 2, 1, 20, 2.25, 0, 2, 1, 20, 2.25) (3, 2, 1, 20, 2.25, 1, 2, 1, 20, 2.25) (5, 3, 2, 30, NULL, 0, 3, 2, 30, NULL) (5, 3, 2, 30, NULL, 1, 3, 2, 30, NULL)
SELECT t.*, 5, COUNT(*), RANK() OVER (ORDER BY t.id), u.* FROM t JOIN u ON t.a = u.a GROUP BY 1, 5, 8 ORDER BY 1
-- want: (1, 1, 10, 1.50, 5, 1, 1, 1, 1, 5, 0.125) (2, 1, 20, 2.25, 5, 1, 2, 1, 1, 5, 0.125) (3, 2, 30, NULL, 5, 1, 3, 2, 2, 6, 7.000)
SELECT 5, COUNT(*), RANK() OVER () FROM t GROUP BY 1
-- want: (5, 3, 1)
SELECT 5 AS k, COUNT(*), RANK() OVER () FROM t GROUP BY k
-- want: (5, 3, 1)
SELECT x.*, GROUPING(x.a), y.*, COUNT(*) OVER () FROM (SELECT a FROM t) x, (SELECT 1 AS a) y GROUP BY x.a, y.a WITH ROLLUP ORDER BY 1, 3
-- want: (NULL, 1, NULL, 5) (1, 0, NULL, 5) (1, 0, 1, 5) (2, 0, NULL, 5) (2, 0, 1, 5)
SELECT t.*, 1, l.*, RANK() OVER (ORDER BY t.id) FROM t, LATERAL (SELECT * FROM u WHERE u.id = t.id) l GROUP BY t.id, l.id, l.a, l.c, l.e HAVING b > 10
-- want: (2, 1, 20, 2.25, 1, 2, 2, 6, 7.000, 1)
SELECT * FROM (SELECT t.*, COUNT(*) AS n, x.*, RANK() OVER (ORDER BY id DESC) AS r FROM t, (SELECT 1 AS k) x GROUP BY id, k) y WHERE r = 1
-- want: (3, 2, 30, NULL, 1, 1, 1)
CREATE VIEW v AS SELECT t.*, COUNT(*) AS n, x.*, RANK() OVER (ORDER BY id DESC) AS r FROM t, (SELECT 1 AS k) x GROUP BY id, k
SELECT * FROM v ORDER BY r
-- want: (3, 2, 30, NULL, 1, 1, 1) (2, 1, 20, 2.25, 1, 1, 2) (1, 1, 10, 1.50, 1, 1, 3)
SELECT t.*, 1, u.*, RANK() OVER () FROM t, u GROUP BY t.id
-- want: error 1055
SELECT t.*, RANK() OVER () FROM t GROUP BY 1, 6
-- want: error 1054
SELECT t.*, RANK() OVER () FROM t GROUP BY 1, 5
-- want: error 1056
SELECT id, RANK() OVER () FROM t GROUP BY 1, 2
-- want: error 1056
SELECT id, RANK() OVER () AS r FROM t GROUP BY id, r
-- want: error 1056

-- case: a named window that no call uses
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, d DECIMAL(6,2))
INSERT INTO t VALUES (1, 1, 10, 1.5), (2, 1, 20, 2.25), (3, 2, 30, NULL)
CREATE TABLE u (id INT PRIMARY KEY, a INT, c INT, e DECIMAL(8,3))
INSERT INTO u VALUES (1, 1, 5, 0.125), (2, 2, 6, 7), (4, 3, 7, 1)
SELECT a FROM t GROUP BY a WINDOW w AS (ORDER BY SUM((SELECT c FROM u WHERE u.id = t.id))) ORDER BY a
-- want: (1) (2)
SELECT a, MAX(b) FROM t GROUP BY a HAVING MIN(b) > 10 WINDOW w AS (PARTITION BY MIN((SELECT MAX(c) FROM u WHERE u.id > t.id)))
-- want: (2, 30)
SELECT a, RANK() OVER (ORDER BY a DESC) FROM t GROUP BY a WINDOW w AS (ORDER BY SUM((SELECT c FROM u WHERE u.id = t.id))) ORDER BY a
-- want: (1, 2) (2, 1)
SELECT (SELECT a FROM t GROUP BY a WINDOW w AS (ORDER BY SUM((SELECT c FROM u WHERE u.id = t.id + o.id))) ORDER BY a LIMIT 1) FROM t o
-- want: (1) (1) (1)
SELECT id FROM t WINDOW w AS (ORDER BY (SELECT SUM(c) FROM u WHERE u.id = t.id)) ORDER BY id
-- want: (1) (2) (3)
SELECT a FROM t GROUP BY a WINDOW w AS (ORDER BY (SELECT COUNT(*) FROM u WHERE u.c > MAX(t.b))) ORDER BY a
-- want: (1) (2)
SELECT a FROM t GROUP BY a WITH ROLLUP WINDOW w AS (PARTITION BY GROUPING(a)) ORDER BY a
-- want: (NULL) (1) (2)
SELECT 1 FROM t WINDOW w AS (ORDER BY COUNT(*))
-- want: (1)
SELECT a FROM t WINDOW w AS (ORDER BY COUNT(*))
-- want: error 1140
SELECT a FROM t GROUP BY a WINDOW w AS (ORDER BY b)
-- want: error 1055
SELECT a FROM t GROUP BY a WINDOW w AS (ORDER BY nothing)
-- want: error 1054

-- case: the places of a set operation in a subquery
CREATE TABLE t (id INT PRIMARY KEY, a INT, b INT, d DECIMAL(6,2))
INSERT INTO t VALUES (1, 1, 10, 1.5), (2, 1, 20, 2.25), (3, 2, 30, NULL)
CREATE TABLE u (id INT PRIMARY KEY, a INT, c INT, e DECIMAL(8,3))
INSERT INTO u VALUES (1, 1, 5, 0.125), (2, 2, 6, 7), (4, 3, 7, 1)
SELECT SUM(x.k) FROM (SELECT (SELECT d FROM t UNION SELECT e FROM u ORDER BY 1 DESC LIMIT 1) AS k FROM t) x JOIN u
-- want: (63.000)
SELECT SUM(x.k), AVG(x.k), MAX(x.k), SUM(x.k + 1) FROM u JOIN (SELECT id, (SELECT d FROM t WHERE t.id = o.id UNION SELECT a FROM u WHERE u.id > 9) AS k FROM t o) x ON x.id = u.id
-- want: (3.75, 1.875000, 2.25, 5.75)
SELECT x.k, x.k * 2 FROM (SELECT (SELECT d FROM t EXCEPT SELECT e FROM u ORDER BY 1 DESC LIMIT 1) AS k) x JOIN u
-- want: (2.250, 4.500) (2.250, 4.500) (2.250, 4.500)
SELECT SUM(x.k) OVER () FROM (SELECT (SELECT d FROM t UNION ALL SELECT e FROM u ORDER BY 1 DESC LIMIT 1) + 1 AS k FROM t LIMIT 1) x JOIN u
-- want: (24.000) (24.000) (24.000)
SELECT (SELECT SUM(x.k + c) FROM u) FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x ORDER BY 1
-- want: (NULL) (18.375) (21.000) (22.500) (24.750) (39.000)
SELECT (SELECT x.k) FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x ORDER BY 1
-- want: (NULL) (0.125) (1.000) (1.500) (2.250) (7.000)
SELECT l.m FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x, LATERAL (SELECT SUM(x.k * c) AS m FROM u) l ORDER BY 1
-- want: (NULL) (2.250) (18.000) (27.000) (40.500) (126.000)
SELECT (SELECT SUM(k) FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x) + 1
-- want: (12.875)
SELECT (SELECT d FROM t UNION SELECT e FROM u ORDER BY 1 DESC LIMIT 1) UNION SELECT 1.5 ORDER BY 1
-- want: (1.500) (7.000)
SELECT SUM(k) FROM (SELECT k FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x UNION ALL SELECT d FROM t) y
-- want: (15.625)
SELECT COALESCE((SELECT d FROM t UNION SELECT e FROM u ORDER BY 1 DESC LIMIT 1), 0), CONCAT((SELECT d FROM t UNION SELECT a FROM u ORDER BY 1 DESC LIMIT 1))
-- want: (7.000, 3.00)
WITH x AS (SELECT (SELECT d FROM t UNION SELECT e FROM u ORDER BY 1 DESC LIMIT 1) AS k) SELECT SUM(x.k), SUM(y.k) FROM x JOIN x y
-- want: (7.000, 7.000)
SELECT SUM(k) FROM (SELECT k FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x UNION ALL SELECT d FROM t) y JOIN u
-- want: (46.875)
SELECT SUM(m) FROM (SELECT (SELECT x.k + c FROM u WHERE id = 1) AS m FROM (SELECT d AS k FROM t UNION SELECT e FROM u) x) y JOIN u
-- want: (110.625)
SELECT MAX(k) FROM (SELECT (WITH RECURSIVE r AS (SELECT DATE '2024-01-01' AS k UNION ALL SELECT k + INTERVAL 1 DAY FROM r WHERE k < '2024-01-03') SELECT MAX(k) FROM r) AS k FROM t) y JOIN u
-- want: (2024-01-03)

-- case: options of SELECT that change no result
CREATE TABLE t (a INT, sql_buffer_result INT)
INSERT INTO t VALUES (1, 2), (1, 2)
SELECT SQL_BIG_RESULT a, sql_buffer_result FROM t GROUP BY 1, 2
-- want: (1, 2)
SELECT DISTINCT HIGH_PRIORITY SQL_SMALL_RESULT SQL_BUFFER_RESULT a + 1 FROM t
-- want: (2)
SELECT HIGH_PRIORITY `a + 1` FROM (SELECT SQL_BIG_RESULT DISTINCT a + 1 FROM t) x
-- want: (2)

-- case: aggregates of subqueries that are alike
CREATE TABLE t (id INT, a INT)
INSERT INTO t VALUES (1, 1), (2, 5)
SELECT MIN(a IN (SELECT MAX(a) AS m FROM t)), RANK() OVER () FROM t WINDOW w AS (PARTITION BY MIN(a IN (SELECT MAX(a) AS m FROM t)))
-- want: (0, 1)
SELECT SUM(a IN (SELECT MAX(a) FROM t)), SUM(a IN (SELECT ALL MAX(a) FROM t)) FROM t
-- want: (1, 1)
SELECT SUM(a NOT IN (SELECT id FROM t u)), SUM(a NOT IN (SELECT u.id FROM t u)), SUM(a = ANY (SELECT id FROM t u)), SUM(a = ANY (SELECT u.id FROM t u)) FROM t
-- want: (1, 1, 1, 1)
SELECT MAX(a IN (SELECT k FROM JSON_TABLE('[5]', '$[*]' COLUMNS (k INT PATH '$')) j)), MAX(a IN (SELECT k FROM JSON_TABLE('[4]', '$[*]' COLUMNS (k INT PATH '$')) j)) FROM t
-- want: (1, 0)
SELECT DISTINCT SUM(a IN (SELECT id FROM t)) FROM t GROUP BY id HAVING SUM(a IN (SELECT t.id FROM t)) >= 0 ORDER BY 1
-- want: (0) (1)
SELECT SUM(a), (SELECT SUM(a IN (SELECT id FROM t u)) + SUM(a IN (SELECT u.id FROM t u)) FROM t) FROM t
-- want: (6, 2)
SELECT GROUP_CONCAT(id ORDER BY a IN (SELECT id FROM t u)), GROUP_CONCAT(id ORDER BY a IN (SELECT u.id FROM t u)) FROM t
-- want: (2,1, 2,1)

-- case: grouping one row of VALUES
CREATE TABLE t (id INT PRIMARY KEY, a INT)
INSERT INTO t VALUES (1, 1), (2, 1)
SELECT s, COUNT(*) FROM (VALUES ROW(2, 'x')) p (a, s) GROUP BY a
-- want: (x, 1)
SELECT s, COUNT(*) FROM t LEFT JOIN (VALUES ROW(2, 'x')) p (a, s) ON p.a = t.id GROUP BY p.a ORDER BY 1
-- want: (NULL, 1) (x, 1)
SELECT s, COUNT(*) FROM t JOIN (VALUES ROW(2, 'x')) p (a, s) ON p.a = t.id GROUP BY t.id
-- want: (x, 1)
SELECT s, COUNT(*) FROM t, (VALUES ROW(2, 'x')) p (a, s) GROUP BY t.a
-- want: error 1055
SELECT s, COUNT(*) FROM (VALUES ROW(2, 'x')) p (a, s)
-- want: error 1140
SELECT s, COUNT(*) FROM (VALUES ROW(2, 'x'), ROW(2, 'x')) p (a, s) GROUP BY a
-- want: error 1055

-- case: a derived table in doubled parentheses
CREATE TABLE t (id INT PRIMARY KEY, a INT)
INSERT INTO t VALUES (1, 1), (2, 1)
SELECT * FROM ((SELECT id FROM t ORDER BY id DESC LIMIT 1)) x
-- want: (2)
SELECT * FROM (((SELECT 1 AS k))) x, ((SELECT 2 AS m)) y JOIN LATERAL ((SELECT m + 1)) z ON TRUE
-- want: (1, 2, 3)
SELECT * FROM (((SELECT 1 AS k)) x JOIN ((SELECT 1 AS k UNION SELECT 2)) y USING (k))
-- want: (1)
SELECT * FROM (((SELECT 1)) UNION (SELECT 2)) x ORDER BY 1
-- want: (1) (2)
SELECT * FROM ((t JOIN t u USING (id, a))) ORDER BY a, ((id + 1) * -1), ((a))
-- want: (2, 1) (1, 1)
SELECT TRIM('a' FROM (('aba'))), EXTRACT(DAY FROM ((SELECT DATE '2024-01-05')))
-- want: (b, 5)

-- case: a filter above a derived table with HAVING
CREATE TABLE t (id INT PRIMARY KEY, a INT)
INSERT INTO t VALUES (1, 1), (2, 1), (3, 2)
SELECT id FROM t WHERE id IN (SELECT n FROM (SELECT COUNT(*) AS n, MIN(a) AS m FROM t GROUP BY a HAVING SUM(id) = 3) x WHERE m > 1)
-- want: (1)
SELECT id FROM t WHERE EXISTS (SELECT 1 FROM (SELECT MIN(a) AS m FROM t HAVING SUM(id) > 3) x WHERE m = t.a) ORDER BY id
-- want: (1) (2)
SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM (SELECT a FROM t GROUP BY a HAVING MAX(id) > 2) x WHERE x.a = t.a) ORDER BY id
-- want: (1) (2)
SELECT id, y.a FROM t LEFT JOIN (SELECT a FROM (SELECT a FROM t GROUP BY a HAVING MAX(id) > 2) x WHERE a > 0) y ON y.a = t.a ORDER BY id
-- want: (1, NULL) (2, NULL) (3, 2)

-- case: an outer column above two groupings
CREATE TABLE t (id INT PRIMARY KEY, a INT)
INSERT INTO t VALUES (1, 1), (2, 1), (3, 2)
SELECT k FROM t o, LATERAL (SELECT o.a AS k FROM (SELECT COUNT(*) AS n, o.a AS m FROM t GROUP BY a) x GROUP BY n) l ORDER BY 1
-- want: (1) (1) (1) (1) (2) (2)
SELECT (SELECT o.a FROM (SELECT COUNT(*) AS n, o.a AS m FROM t GROUP BY a) x GROUP BY n LIMIT 1) FROM t o ORDER BY 1
-- want: (1) (1) (2)

-- case: grouping by the bases of a generated column
CREATE TABLE t (a INT, b INT, g INT AS (a + 1) VIRTUAL, h INT AS (g * b) VIRTUAL)
CREATE TABLE u (a INT, b INT, g INT AS (a + 1) STORED, h INT AS (g * b) STORED)
INSERT INTO t (a, b) VALUES (1, 2), (1, 2)
INSERT INTO u (a, b) VALUES (1, 2), (1, 2)
SELECT g, COUNT(*) FROM t GROUP BY a
-- want: (2, 2)
SELECT h, COUNT(*) FROM t GROUP BY a, b
-- want: (4, 2)
SELECT h, COUNT(*) FROM t GROUP BY a
-- want: error 1055
SELECT a, COUNT(*) FROM t GROUP BY g
-- want: error 1055
SELECT g, COUNT(*) FROM u x GROUP BY a
-- want: (2, 2)
SELECT h, COUNT(*) FROM u x GROUP BY a, b
-- want: (4, 2)
SELECT h, COUNT(*) FROM u x GROUP BY a
-- want: error 1055
SELECT a, COUNT(*) FROM u x GROUP BY g
-- want: error 1055

-- case: lateral_tables_read_those_before_a_comma
CREATE TABLE t (a INT, j JSON, KEY e ((a + 1)))
CREATE TABLE u (a INT, b INT, KEY e ((a + 1)))
INSERT INTO t VALUES (1, '[1, 3]'), (2, '[]')
INSERT INTO u VALUES (1, 10), (3, 30)
SELECT * FROM t NATURAL JOIN u
-- want: (1, [1, 3], 10)
SELECT t.a, u.b, l.n FROM t, u JOIN LATERAL (SELECT t.a + u.b AS n) l ORDER BY 1, 2
-- want: (1, 10, 11) (1, 30, 31) (2, 10, 12) (2, 30, 32)
SELECT t.a, u.b, l.n FROM t, u LEFT JOIN LATERAL (SELECT t.a AS n) l ON l.n = u.a ORDER BY 1, 2
-- want: (1, 10, 1) (1, 30, NULL) (2, 10, NULL) (2, 30, NULL)
SELECT t.a, x.v, u.b FROM t, JSON_TABLE(j, '$[*]' COLUMNS (v INT PATH '$')) x JOIN u ON u.a = x.v ORDER BY 2
-- want: (1, 1, 10) (1, 3, 30)
SELECT * FROM u w, t, LATERAL (SELECT t.a + w.a AS n) l LEFT JOIN u ON u.a = l.n ORDER BY 1, 3
-- want: (1, 10, 1, [1, 3], 2, NULL, NULL) (1, 10, 2, [], 3, 3, 30) (3, 30, 1, [1, 3], 4, NULL, NULL) (3, 30, 2, [], 5, NULL, NULL)

-- case: literals_that_print_alike
CREATE TABLE t (id INT NOT NULL)
SELECT LEAD(SUM(id), 1, 1) OVER (), LAST_VALUE(1e0) OVER (), FIRST_VALUE('1') OVER () FROM t
-- want: (1, 1, 1)

-- case: distinct_over_a_sorted_derived_table
CREATE TABLE t (id INT NOT NULL, u INT)
INSERT INTO t VALUES (1, 7), (2, 7)
SELECT DISTINCT u FROM (SELECT z.u FROM t z WHERE z.id IN (SELECT x.id FROM t x JOIN t y ON TRUE) ORDER BY z.id) d
-- want: (7)
SELECT DISTINCT z.u FROM t z WHERE z.id IN (SELECT x.id FROM t x JOIN t y ON TRUE) ORDER BY z.id
-- want: error 3065

-- case: places_of_a_declared_float_in_expressions
CREATE TABLE f (id INT PRIMARY KEY, k INT, v FLOAT(7, 2), w DOUBLE(9, 3))
INSERT INTO f VALUES (1, 1, 3.3, 1.25), (2, 1, 0.1, 2), (3, 2, NULL, NULL)
SELECT SUM(v), AVG(w), SUM(v * w) + 1, (SELECT -v FROM f WHERE id = 1) FROM f
-- want: (3.40, 1.6250000, 5.325, -3.30)
SELECT f.k, SUM(g.v), AVG(g.v) FROM f JOIN f g ON g.k = f.k GROUP BY f.k HAVING COUNT(*) > 1
-- want: (1, 6.80, 1.700000)

-- case: distinct_sorted_by_a_subquery
CREATE TABLE t (id INT NOT NULL, a INT)
INSERT INTO t VALUES (1, 1), (2, 2), (3, 3), (4, 3)
SELECT DISTINCT CASE WHEN p.id NOT IN (SELECT COUNT(a) - 3 FROM t) THEN p.id END AS c FROM (SELECT MIN(id) AS id FROM t GROUP BY a) p ORDER BY c LIMIT 2
-- want: (NULL) (2)

-- case: having_subquery_reads_a_key_that_an_alias_names
CREATE TABLE t (id INT NOT NULL, a INT, b INT)
INSERT INTO t VALUES (1, 1, 1), (2, 2, 1), (3, 3, 2), (4, 3, 3)
SELECT COUNT(u.b) AS b, COUNT(*) AS c FROM t u GROUP BY u.b HAVING COUNT(*) > ANY (SELECT v.a FROM t v WHERE v.b = u.b AND (v.b, v.a) < (SELECT p.id + 5 AS c1, x.id AS c FROM t x JOIN t p ON TRUE ORDER BY c1, c LIMIT 1)) ORDER BY COUNT(DISTINCT u.a) = (SELECT COUNT(*) FROM t o WHERE o.a >= COUNT(u.id)), b, c
-- want: (2, 2)
SELECT u.id FROM t u WHERE u.id = 1 AND EXISTS (SELECT SUM(u.a) FROM t u GROUP BY u.a HAVING u.a = 3)
-- want: (1)
