-- Parentheses around queries, and names that the grammar lacks.

-- case: parentheses_around_queries
CREATE TABLE t (id INT PRIMARY KEY)
CREATE TABLE nothing (id INT)
INSERT INTO t VALUES (1), (2), (3)
(SELECT id FROM t ORDER BY id)
-- want: (1) (2) (3)
(SELECT id FROM t ORDER BY id) LIMIT 1
-- want: (1)
(((SELECT id FROM t ORDER BY id DESC)))
-- want: (3) (2) (1)
(SELECT id FROM t) ORDER BY id DESC LIMIT 2
-- want: (3) (2)
(SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC
-- want: (2) (1)
(SELECT id FROM t ORDER BY id DESC LIMIT 2) LIMIT 1
-- want: (3)
((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1) ORDER BY id
-- want: (2)
((SELECT id FROM t ORDER BY id LIMIT 2)) ORDER BY 1 DESC
-- want: (2) (1)
(SELECT id FROM t ORDER BY id) ORDER BY id DESC
-- want: (3) (2) (1)
(SELECT id FROM t UNION SELECT 7) ORDER BY id DESC LIMIT 2
-- want: (7) (3)
((SELECT id FROM t ORDER BY id LIMIT 1) UNION (SELECT 7)) ORDER BY id DESC
-- want: (7) (1)
((SELECT 1)) UNION ((SELECT 2)) UNION ALL (((SELECT 2))) ORDER BY 1
-- want: (1) (2) (2)
(SELECT 9) UNION ((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY 1 DESC LIMIT 1) ORDER BY 1
-- want: (2) (9)
(WITH c AS (SELECT 4 AS x) SELECT x FROM c)
-- want: (4)
WITH c AS ((SELECT 4 AS x)) SELECT x FROM c
-- want: (4)
WITH c AS (SELECT 4 AS x) (SELECT x FROM c)
-- want: (4)
WITH c AS (SELECT id FROM t) (SELECT id FROM c ORDER BY id LIMIT 2) ORDER BY id DESC
-- want: (2) (1)
(VALUES ROW(1, 2))
-- want: (1, 2)
(SELECT id FROM t WHERE id = 1) FOR UPDATE
-- want: (1)
(SELECT id, ROW_NUMBER() OVER (ORDER BY id DESC) AS n FROM t) ORDER BY n LIMIT 1
-- want: (3, 1)
SELECT id FROM t WHERE id NOT IN ((SELECT id FROM nothing)) ORDER BY id
-- want: (1) (2) (3)
SELECT id FROM t WHERE id IN (((SELECT id FROM t WHERE id > 1))) ORDER BY id
-- want: (2) (3)
SELECT id FROM t WHERE id IN ((SELECT 1) UNION (SELECT 3)) ORDER BY id
-- want: (1) (3)
SELECT id FROM t WHERE id IN (((SELECT 1) UNION (SELECT 3))) ORDER BY id
-- want: (1) (3)
SELECT id FROM t WHERE id IN ((SELECT 1), (SELECT 3)) ORDER BY id
-- want: (1) (3)
SELECT id FROM t WHERE id IN ((SELECT 1) + 1) ORDER BY id
-- want: (2)
SELECT id FROM t WHERE id IN (((SELECT 1)) + 1, 3) ORDER BY id
-- want: (2) (3)
SELECT id FROM t WHERE (id, 2) IN (((SELECT 1), 2)) ORDER BY id
-- want: (1)
SELECT id FROM t WHERE (id, 2) IN ((SELECT id, id FROM t)) ORDER BY id
-- want: (2)
SELECT id FROM t h WHERE EXISTS ((SELECT 1 FROM t g WHERE g.id > h.id)) ORDER BY id
-- want: (1) (2)
SELECT id FROM t h WHERE NOT EXISTS (((SELECT 1 FROM t g WHERE g.id > h.id) LIMIT 1)) ORDER BY id
-- want: (3)
SELECT id FROM t WHERE id >= ALL ((SELECT id FROM t))
-- want: (3)
SELECT ABS((SELECT -1)), ((SELECT 2)), COALESCE(((SELECT NULL)), 3)
-- want: (1, 2, 3)
SELECT ((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1)
-- want: (2)
SELECT * FROM ((SELECT id FROM t ORDER BY id LIMIT 2) ORDER BY id DESC LIMIT 1) d
-- want: (2)
SELECT * FROM ((SELECT 1 AS a) x JOIN ((SELECT 2 AS b)) y)
-- want: (1, 2)
SELECT GROUP_CONCAT((SELECT t.id + 1) ORDER BY id DESC) FROM t
-- want: (4,3,2)
CREATE VIEW v AS ((SELECT id FROM t WHERE id = 2))
SELECT * FROM v
-- want: (2)
INSERT INTO nothing ((SELECT id FROM t))
INSERT INTO nothing (id) (SELECT id + 10 FROM t ORDER BY id) LIMIT 1
INSERT INTO nothing VALUES ((SELECT 20))
SELECT * FROM nothing ORDER BY id
-- want: (1) (2) (3) (11) (20)

-- case: dollar_signs_in_names
CREATE TABLE t$1 (a$b INT, c$ INT)
INSERT INTO t$1 (a$b, c$) VALUES (1, 2)
SELECT a$.a$b, c$ AS d$, '$x' FROM t$1 a$
-- want: (1, 2, $x)
