-- Text keeps its coercibility through derived tables, views, subqueries and aggregates.

-- case: literal_yields_through_a_derived_table
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(10), g VARCHAR(10) COLLATE utf8mb4_general_ci, l VARCHAR(10) CHARSET latin1, e ENUM('live', 'x'), j JSON, KEY (g))
INSERT INTO t VALUES (1, 'live', 'live', 'live', 'live', '{"a": "live"}'), (2, 'LIVE', 'LIVE', 'LIVE', 'x', '{"a": "LIVE"}'), (3, 'x', 'x', 'x', 'x', '{"a": "x"}')
SELECT t.id FROM t JOIN (SELECT 'live' v) d ON d.v = t.g ORDER BY 1
-- want: (1) (2)
WITH d AS (SELECT 'live' v UNION SELECT 'q') SELECT t.id FROM t JOIN d ON d.v = t.g ORDER BY 1
-- want: (1) (2)
SELECT t.id FROM t JOIN (SELECT 'live' g FROM t LIMIT 1) d USING (g) ORDER BY 1
-- want: (1) (2)
SELECT t.id FROM t JOIN (VALUES ROW('live'), ROW('q')) d ON d.column_0 = t.g ORDER BY 1
-- want: (1) (2)
SELECT t.id FROM t JOIN (SELECT id, IF(id > 1, 'live', 'x') v FROM t) d ON d.v = t.g GROUP BY t.id HAVING COUNT(*) >= 2 ORDER BY 1
-- want: (1) (2)
SELECT t.id, SUM(d.v = t.g) OVER (ORDER BY t.id) FROM t, (SELECT FIRST_VALUE('live') OVER () v) d ORDER BY 1
-- want: (1, 1) (2, 2) (3, 2)
SELECT DISTINCT COLLATION(z), COERCIBILITY(z) FROM (SELECT CONCAT(d.v, t.g) z FROM t, (SELECT 'a' v FROM t LIMIT 1) d) q
-- want: (utf8mb4_general_ci, 2)
SELECT DISTINCT COLLATION(z) FROM (SELECT v z FROM (SELECT 'a' v FROM t LIMIT 1) d UNION ALL SELECT g FROM t) q
-- want: (utf8mb4_general_ci)
WITH RECURSIVE r (x, n) AS (SELECT 'live', 1 UNION ALL SELECT r.x, n + 1 FROM r JOIN t ON t.g = r.x WHERE n < 2) SELECT COUNT(*) FROM r
-- want: (3)
SELECT id, 'live' v, g c FROM t HAVING v = c ORDER BY id
-- want: (1, live, live) (2, live, LIVE)
UPDATE t JOIN (SELECT 'x' v UNION SELECT 'q') d ON d.v = t.g SET t.id = 9
SELECT MAX(id) FROM t
-- want: (9)

-- case: literal_yields_through_a_subquery
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(10), g VARCHAR(10) COLLATE utf8mb4_general_ci, l VARCHAR(10) CHARSET latin1, e ENUM('live', 'x'), j JSON, KEY (g))
INSERT INTO t VALUES (1, 'live', 'live', 'live', 'live', '{"a": "live"}'), (2, 'LIVE', 'LIVE', 'LIVE', 'x', '{"a": "LIVE"}'), (3, 'x', 'x', 'x', 'x', '{"a": "x"}')
SELECT id FROM t WHERE g IN (SELECT 'live' UNION SELECT 'q') ORDER BY 1
-- want: (1) (2)
SELECT id FROM t WHERE (id, g) NOT IN (SELECT id, 'live' FROM t) ORDER BY 1
-- want: (3)
SELECT id FROM t WHERE g > ALL (SELECT 'live' FROM t) ORDER BY 1
-- want: (3)
SELECT id FROM t WHERE g = (SELECT MAX('live') FROM t) ORDER BY 1
-- want: (1) (2)

-- case: json_text_yields_to_a_column
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(10), g VARCHAR(10) COLLATE utf8mb4_general_ci, l VARCHAR(10) CHARSET latin1, e ENUM('live', 'x'), j JSON, KEY (g))
INSERT INTO t VALUES (1, 'live', 'live', 'live', 'live', '{"a": "live"}'), (2, 'LIVE', 'LIVE', 'LIVE', 'x', '{"a": "LIVE"}'), (3, 'x', 'x', 'x', 'x', '{"a": "x"}')
CREATE VIEW w AS SELECT id, j->>'$.a' v FROM t
SELECT t.id FROM t JOIN w ON w.v = t.s AND w.id = 1 ORDER BY 1
-- want: (1) (2)
SELECT id FROM t WHERE l IN (SELECT j->>'$.a' FROM t WHERE id = 1) ORDER BY 1
-- want: (1) (2)
SELECT id FROM t WHERE j->>'$.a' IN (SELECT 'live' UNION SELECT 'q') ORDER BY 1
-- want: (1)

-- case: collate_prevails_through_a_query
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(10), g VARCHAR(10) COLLATE utf8mb4_general_ci, l VARCHAR(10) CHARSET latin1, e ENUM('live', 'x'), j JSON, KEY (g))
INSERT INTO t VALUES (1, 'live', 'live', 'live', 'live', '{"a": "live"}'), (2, 'LIVE', 'LIVE', 'LIVE', 'x', '{"a": "LIVE"}'), (3, 'x', 'x', 'x', 'x', '{"a": "x"}')
SELECT t.id FROM t JOIN (SELECT s COLLATE utf8mb4_unicode_ci v FROM t ORDER BY id LIMIT 1) d ON d.v = t.g ORDER BY 1
-- want: (1) (2)
SELECT id FROM t WHERE e IN (SELECT s COLLATE utf8mb4_unicode_ci FROM t WHERE id = 2) ORDER BY 1
-- want: (1)

-- case: columns_still_conflict
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(10), g VARCHAR(10) COLLATE utf8mb4_general_ci, l VARCHAR(10) CHARSET latin1, e ENUM('live', 'x'), j JSON, KEY (g))
INSERT INTO t VALUES (1, 'live', 'live', 'live', 'live', '{"a": "live"}'), (2, 'LIVE', 'LIVE', 'LIVE', 'x', '{"a": "LIVE"}'), (3, 'x', 'x', 'x', 'x', '{"a": "x"}')
SELECT t.id FROM t JOIN (SELECT s FROM t LIMIT 1) d ON d.s = t.g
-- want: error 1267
SELECT id FROM t WHERE g IN (SELECT s FROM t)
-- want: error 1267
SELECT s = g FROM t WHERE id = 77
-- want: error 1267
ALTER TABLE t ADD CHECK (s = g)
-- want: error 1267
