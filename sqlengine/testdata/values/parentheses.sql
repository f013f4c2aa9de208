-- case: parentheses_around_queries
CREATE TABLE t (id INT PRIMARY KEY)
CREATE TABLE nothing (id INT)
INSERT INTO t VALUES (1), (2), (3)
(SELECT id FROM t ORDER BY id)
-- want: ?
(SELECT id FROM t ORDER BY id) LIMIT 1
-- want: ?
(((SELECT id FROM t ORDER BY id DESC)))
-- want: ?
(SELECT id FROM t) ORDER BY id DESC LIMIT 2
-- want: ?
(SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC
-- want: ?
(SELECT id FROM t ORDER BY id DESC LIMIT 2) LIMIT 1
-- want: ?
(SELECT id FROM t ORDER BY id DESC LIMIT 2) LIMIT 5 OFFSET 1
-- want: ?
((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1) ORDER BY id
-- want: ?
((SELECT id FROM t ORDER BY id LIMIT 2)) ORDER BY 1 DESC
-- want: ?
(SELECT id FROM t ORDER BY id) ORDER BY id DESC
-- want: ?
(SELECT id FROM t UNION SELECT 7) ORDER BY id DESC LIMIT 2
-- want: ?
((SELECT id FROM t ORDER BY id LIMIT 1) UNION (SELECT 7)) ORDER BY id DESC
-- want: ?
((SELECT 1)) UNION ((SELECT 2)) UNION ALL (((SELECT 2))) ORDER BY 1
-- want: ?
(SELECT 9) UNION ((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1) ORDER BY 1
-- want: ?
(WITH c AS (SELECT 4 AS x) SELECT x FROM c)
-- want: ?
WITH c AS ((SELECT 4 AS x)) SELECT x FROM c
-- want: ?
WITH c AS (SELECT 4 AS x) (SELECT x FROM c)
-- want: ?
WITH c AS (SELECT id FROM t) (SELECT id FROM c ORDER BY id LIMIT 2) ORDER BY id DESC
-- want: ?
(VALUES ROW(1, 2))
-- want: ?
(SELECT id FROM t WHERE id = 1) FOR UPDATE
-- want: ?
(SELECT id, ROW_NUMBER() OVER (ORDER BY id DESC) AS n FROM t) ORDER BY n LIMIT 1
-- want: ?
SELECT id FROM t WHERE id NOT IN ((SELECT id FROM nothing)) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id IN (((SELECT id FROM t WHERE id > 1))) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id IN ((SELECT 1) UNION (SELECT 3)) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id IN (((SELECT 1) UNION (SELECT 3))) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id IN ((SELECT 1), (SELECT 3)) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id IN ((SELECT 1) + 1) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id IN (((SELECT 1)) + 1, 3) ORDER BY id
-- want: ?
SELECT id FROM t WHERE (id, 2) IN (((SELECT 1), 2)) ORDER BY id
-- want: ?
SELECT id FROM t WHERE (id, 2) IN ((SELECT id, id FROM t)) ORDER BY id
-- want: ?
SELECT id FROM t h WHERE EXISTS ((SELECT 1 FROM t g WHERE g.id > h.id)) ORDER BY id
-- want: ?
SELECT id FROM t h WHERE NOT EXISTS (((SELECT 1 FROM t g WHERE g.id > h.id) LIMIT 1)) ORDER BY id
-- want: ?
SELECT id FROM t WHERE id >= ALL ((SELECT id FROM t))
-- want: ?
SELECT ABS((SELECT -1)), ((SELECT 2)), COALESCE(((SELECT NULL)), 3)
-- want: ?
SELECT ((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1)
-- want: ?
SELECT * FROM ((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1) d
-- want: ?
SELECT * FROM ((SELECT 1 AS a) x JOIN ((SELECT 2 AS b)) y)
-- want: ?
SELECT GROUP_CONCAT((SELECT t.id + 1) ORDER BY id DESC) FROM t
-- want: (4,3,2)
CREATE VIEW v AS ((SELECT id FROM t WHERE id = 2))
SELECT * FROM v
-- want: ?
INSERT INTO nothing ((SELECT id FROM t))
INSERT INTO nothing (id) (SELECT id + 10 FROM t ORDER BY id) LIMIT 1
INSERT INTO nothing VALUES ((SELECT 20))
SELECT * FROM nothing ORDER BY id
-- want: ?

-- case: dollar_signs_in_names
CREATE TABLE t$1 (a$b INT, c$ INT)
INSERT INTO t$1 (a$b, c$) VALUES (1, 2)
SELECT a$.a$b, c$ AS d$, '$x' FROM t$1 a$
-- want: (1, 2, $x)
