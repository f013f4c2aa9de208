-- Rarer forms of a query, and of SET.

-- case: values_as_a_query
CREATE TABLE t (id INT PRIMARY KEY, g INT)
INSERT INTO t VALUES ROW(1, 1), ROW(2, 2), ROW(3, NULL)
INSERT INTO t (g, id) VALUES ROW(4, 4)
SELECT id FROM t WHERE (id, g) IN (VALUES ROW(1, 1), ROW(2, 3)) ORDER BY id
-- want: (1)
SELECT id FROM t WHERE g NOT IN (VALUES ROW(1), ROW((2))) ORDER BY id
-- want: (4)
SELECT id FROM t WHERE id > ALL (VALUES ROW(1), ROW(2)) ORDER BY id
-- want: (3) (4)
SELECT 1 AS a, 2 UNION ALL VALUES ROW(3, 4), ROW(0, 1) ORDER BY a
-- want: (0, 1) (1, 2) (3, 4)
VALUES ROW(3, 'a'), ROW(1, 'b') EXCEPT VALUES ROW(1, 'b')
-- want: (3, a)
WITH v (n, s) AS (VALUES ROW(1, 'a'), ROW(2.5, NULL)) SELECT * FROM v ORDER BY n
-- want: (1.0, a) (2.5, NULL)
SELECT v.column_1 FROM (VALUES ROW(1, 'a') UNION VALUES ROW(2, 'b')) v JOIN t ON id = column_0 ORDER BY id
-- want: (a) (b)
SELECT * FROM (VALUES ROW(1, 2), ROW(3)) v
-- want: error 1136
INSERT INTO t (VALUES ROW(5, 5))
SELECT COUNT(*) FROM t
-- want: (5)

-- case: index_hints
CREATE TABLE t (id INT PRIMARY KEY, g INT, KEY g (g))
INSERT INTO t VALUES (1, 2), (2, 1)
SELECT id FROM t USE INDEX () WHERE g = 2
-- want: (1)
SELECT id FROM t x FORCE INDEX FOR ORDER BY (PRIMARY) IGNORE KEY (`g`, PRIMARY) ORDER BY id
-- want: (1) (2)
SELECT x.id FROM t x USE INDEX FOR JOIN (g), (SELECT 1) d JOIN t USE KEY (g) WHERE x.id = t.g ORDER BY 1
-- want: (1) (2)
UPDATE t USE INDEX (g) SET g = 5 WHERE g = 1
SELECT id FROM t FORCE INDEX () WHERE g = 5
-- want: error 1064
SELECT id FROM t USE INDEX (g,) WHERE g = 5
-- want: error 1064

-- case: words_that_change_nothing
CREATE TABLE t (id INT PRIMARY KEY, g INT)
INSERT INTO t VALUES (1, NULL), (2, 7), (3, 7)
CREATE TABLE first (respect INT)
INSERT INTO first VALUES (9)
SELECT DISTINCTROW g FROM t ORDER BY g
-- want: (NULL) (7)
SELECT LAG(g) RESPECT NULLS OVER w, NTH_VALUE(g, 2) FROM FIRST OVER w, NTH_VALUE(id, 3) FROM FIRST RESPECT NULLS OVER w FROM t WINDOW w AS (ORDER BY id) ORDER BY id
-- want: (NULL, NULL, NULL) (NULL, 7, NULL) (7, 7, 3)
SELECT MAX(respect) FROM first
-- want: (9)
SELECT g, id, COUNT(*) FROM t WHERE g > 0 GROUP BY ROLLUP (g, (id)) ORDER BY g, id
-- want: (NULL, NULL, 2) (7, NULL, 2) (7, 2, 1) (7, 3, 1)

-- case: odbc_escapes
CREATE TABLE t (id INT PRIMARY KEY, d DATE)
INSERT INTO t VALUES (1, {d '2024-02-29'}), (2, NULL)
SELECT a.id, b.id FROM { OJ t a LEFT OUTER JOIN t b ON b.id = a.id + 1 } ORDER BY a.id
-- want: (1, 2) (2, NULL)
SELECT {d '2024-2-9'}, {t '1:02'} + 0, {ts '2024-01-01 10:00:00'} + INTERVAL 1 DAY, {fn CONCAT('{', '}')}, 2 * {x 1 + 2}
-- want: (2024-02-09, 10200, 2024-01-02 10:00:00, {}, 6)
SELECT 1 }
-- want: error 1064

-- case: set_computes_before_it_assigns
SET @a = 1, @b = 2
SET @a = @b, @b = @a
SELECT @a, @b
-- want: (2, 1)
SET @a = 7, @b = (SELECT 1 UNION SELECT 2)
-- want: error 1242
SET div_precision_increment = 6, @a = @@div_precision_increment, group_concat_max_len = 10 + @a
SELECT @a, @@div_precision_increment, @@group_concat_max_len
-- want: (4, 6, 12)
CREATE PROCEDURE p() SET @a = 10, @b = @a + 1
CALL p()
SELECT @a, @b
-- want: (10, 11)
CREATE TABLE t (id INT)
CREATE TRIGGER counts AFTER INSERT ON t FOR EACH ROW SET @a = NEW.id, @b = @a + 1
INSERT INTO t VALUES (20)
SELECT @a, @b
-- want: (20, 21)

-- case: places_of_pi
SELECT PI(), PI() + 0.0000000000, PI() / 2, PI() * 1e0, CONCAT(PI()), COS(PI()), PI() = 3.141593, MAX(PI()), ROUND(PI(), 8)
-- want: (3.141593, 3.1415926536, 1.5707963268, 3.141592653589793, 3.141593, -1, 1, 3.141593, 3.14159265)
CREATE TABLE t (d DOUBLE)
INSERT INTO t VALUES (PI()), (PI() / 180)
SELECT d FROM t ORDER BY d
-- want: (0.017453292519943295) (3.141592653589793)
