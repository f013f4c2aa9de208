-- PAD SPACE: every collation but binary and the utf8mb4_0900 ones compares as if spaces followed the shorter text.

-- case: pad_space_expressions
SET NAMES utf8mb4 COLLATE utf8mb4_general_ci
SELECT 'a' = 'A  ', 'a' < 'a ', 'a\t' < 'a', 'a \t' < 'a', 'a b' > 'a', '' = ' ', 'a' <=> 'a ', 'a' <> 'a '
-- want: (1, 0, 1, 1, 1, 1, 1, 0)
SELECT 'a ' IN ('a', 'b'), 'a' IN ('x', 'y', 'z', 'w', 'v', 'u', 't', 's', 'r', 'a  '), ('a ', 1) IN (('a', 1), ('b', 2)), 'a ' BETWEEN 'a' AND 'a'
-- want: (1, 1, 1, 1)
SELECT CASE 'a ' WHEN 'a' THEN 1 ELSE 0 END, NULLIF('a ', 'a'), STRCMP('a', 'a '), STRCMP('a\t', 'a'), FIELD('a ', 'b', 'a')
-- want: (1, NULL, 0, -1, 2)
SELECT HEX(LEAST('a', 'a\t')), HEX(GREATEST('a', 'a\t')), HEX(LEAST('a ', 'a')), HEX(LEAST('a', 'a ')), HEX(GREATEST('a ', 'a')), HEX(GREATEST('a', 'a '))
-- want: (6109, 61, 6120, 61, 61, 6120)
SELECT 'a ' LIKE 'a', 'a' LIKE 'a ', FIND_IN_SET('a ', 'a,b'), FIND_IN_SET('a', 'a ,b'), LOCATE('a ', 'a')
-- want: (0, 0, 0, 0, 0)
SELECT _latin1'a' = _latin1'a ', _ascii'a' = _ascii'a ', _utf8mb3'a' = _utf8mb3'a ', 'a' = 'a ' COLLATE utf8mb4_bin, 'a' = 'a ' COLLATE utf8mb4_unicode_ci
-- want: (1, 1, 1, 1, 1)
SELECT 'a' = 'a ' COLLATE utf8mb4_0900_bin, 'a' = 'a ' COLLATE utf8mb4_0900_ai_ci, 'a' = BINARY 'a '
-- want: (0, 0, 0)

-- case: pad_space_members
CREATE TABLE t (e ENUM('a', 'b') COLLATE utf8mb4_bin, s SET('a', 'b') COLLATE utf8mb4_bin, KEY (e))
INSERT INTO t VALUES ('a ', 'a,b '), ('b', 'b')
INSERT INTO t VALUES ('a', 'a ,b')
-- want: error 1265
SELECT e, s, e = 'a ', s = 'a,b ', FIND_IN_SET('a ', s) FROM t ORDER BY e
-- want: (a, a,b, 1, 1, 0) (b, b, 0, 0, 0)
SELECT s FROM t WHERE e = 'b  '
-- want: (b)
SELECT s FROM t WHERE e IN ('b ', 'c')
-- want: (b)

-- case: pad_space_scan
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(8) COLLATE utf8mb4_bin)
CREATE TABLE u (id INT PRIMARY KEY, s VARCHAR(8) COLLATE utf8mb4_bin)
INSERT INTO t VALUES (1, 'a'), (2, 'a '), (3, 'a\t'), (4, 'a b'), (5, 'a  '), (6, 'b'), (7, ''), (8, ' '), (9, NULL), (10, 'a \t'), (11, 'ab'), (12, '\t')
INSERT INTO u VALUES (1, 'a   '), (2, 'b '), (3, 'c')
SELECT id FROM t WHERE s = 'a' ORDER BY id
-- want: (1) (2) (5)
SELECT id FROM t WHERE s = 'a    ' ORDER BY id LIMIT 10
-- want: (1) (2) (5)
SELECT id FROM t WHERE s < 'a' ORDER BY id
-- want: (3) (7) (8) (10) (12)
SELECT id FROM t WHERE s > 'a' ORDER BY id LIMIT 10
-- want: (4) (6) (11)
SELECT id FROM t WHERE s >= 'a ' AND s <= 'a' ORDER BY id
-- want: (1) (2) (5)
SELECT id FROM t WHERE s BETWEEN 'a\t' AND 'a' ORDER BY id
-- want: (1) (2) (3) (5) (10)
SELECT id FROM t WHERE s IN ('a', 'a ', 'a\t', '') ORDER BY id
-- want: (1) (2) (3) (5) (7) (8)
SELECT id FROM t WHERE s NOT IN ('a ', 'a\t') ORDER BY id
-- want: (4) (6) (7) (8) (10) (11) (12)
SELECT id FROM t WHERE s = 'a ' OR s <= 'a' ORDER BY id
-- want: (1) (2) (3) (5) (7) (8) (10) (12)
SELECT id FROM t WHERE s LIKE 'a' ORDER BY id
-- want: (1)
SELECT id FROM t WHERE s LIKE 'a%' ORDER BY id
-- want: (1) (2) (3) (4) (5) (10) (11)
SELECT id FROM t WHERE s LIKE 'a %' ORDER BY id LIMIT 10
-- want: (2) (4) (5) (10)
SELECT id FROM t WHERE s LIKE ' %' ORDER BY id
-- want: (8)
SELECT id FROM t ORDER BY s, id DESC
-- want: (9) (12) (8) (7) (3) (10) (5) (2) (1) (4) (11) (6)
SELECT id FROM t ORDER BY s DESC, id LIMIT 6
-- want: (6) (11) (4) (1) (2) (5)
SELECT HEX(RTRIM(s)) FROM t WHERE s IN ('a', 'a\t', 'b') ORDER BY s
-- want: (6109) (61) (61) (61) (62)
SELECT x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT /*+ LOOKUP_JOIN(x, y) JOIN_ORDER(x, y) */ x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT x.id, COUNT(DISTINCT y.id) FROM u x JOIN t y ON x.s = y.s GROUP BY x.id HAVING COUNT(DISTINCT y.id) >= 2 ORDER BY 1
-- want: (1, 3)
SELECT id FROM t WHERE s IN (SELECT s FROM u) ORDER BY id
-- want: (1) (2) (5) (6)
SELECT id FROM u WHERE s IN (SELECT s FROM t) ORDER BY id
-- want: (1) (2)
SELECT id, (SELECT COUNT(*) FROM t WHERE t.s = u.s) FROM u ORDER BY id
-- want: (1, 3) (2, 1) (3, 0)
SELECT MIN(id), COUNT(*) FROM t GROUP BY s ORDER BY 1
-- want: (1, 3) (3, 1) (4, 1) (6, 1) (7, 2) (9, 1) (10, 1) (11, 1) (12, 1)
SELECT MIN(id) FROM t GROUP BY s HAVING COUNT(*) >= 2 ORDER BY 1
-- want: (1) (7)
SELECT COUNT(DISTINCT s), HEX(MIN(s)), HEX(MAX(s)), (SELECT COUNT(*) FROM (SELECT DISTINCT s FROM t) d) FROM t
-- want: (8, 09, 62, 9)
SELECT GROUP_CONCAT(id ORDER BY s, id DESC) FROM t WHERE s IS NOT NULL
-- want: (12,8,7,3,10,5,2,1,4,11,6)
SELECT id FROM t ORDER BY CONCAT(s, ''), id DESC
-- want: (9) (12) (8) (7) (3) (10) (5) (2) (1) (4) (11) (6)
SELECT COUNT(*) FROM (SELECT s FROM t UNION SELECT s FROM u) d
-- want: (10)
SELECT COUNT(*) FROM (SELECT s FROM t INTERSECT SELECT s FROM u) d
-- want: (2)
SELECT COUNT(*) FROM (SELECT s FROM t EXCEPT SELECT s FROM u) d
-- want: (7)
SELECT id FROM (SELECT id, s FROM t UNION ALL SELECT id + 20, s FROM u ORDER BY s DESC, id LIMIT 5) d ORDER BY id
-- want: (4) (6) (11) (22) (23)
SELECT id, s IN (SELECT s FROM u) FROM t ORDER BY id
-- want: (1, 1) (2, 1) (3, 0) (4, 0) (5, 1) (6, 1) (7, 0) (8, 0) (9, NULL) (10, 0) (11, 0) (12, 0)
SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.s = t.s) ORDER BY id
-- want: (3) (4) (7) (8) (9) (10) (11) (12)
SELECT /*+ HASH_JOIN(x, y) */ x.id, y.id FROM u x LEFT JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6) (3, NULL)
SELECT /*+ MERGE_JOIN(x, y) */ x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT x.id, y.id FROM t x JOIN u y ON x.s BETWEEN y.s AND y.s ORDER BY 1, 2
-- want: (1, 1) (2, 1) (5, 1) (6, 2)
SELECT x.id, y.id FROM t x JOIN (SELECT id, s lo, RTRIM(s) hi FROM u LIMIT 9) y ON x.s >= y.lo AND x.s <= y.hi ORDER BY 1, 2
-- want: (1, 1) (2, 1) (5, 1) (6, 2)
SELECT id, COUNT(*) OVER (PARTITION BY s), RANK() OVER (ORDER BY s), DENSE_RANK() OVER (ORDER BY s), COUNT(*) OVER (ORDER BY s) FROM t ORDER BY id
-- want: (1, 3, 7, 6, 9) (2, 3, 7, 6, 9) (3, 1, 5, 4, 5) (4, 1, 10, 7, 10) (5, 3, 7, 6, 9) (6, 1, 12, 9, 12) (7, 2, 3, 3, 4) (8, 2, 3, 3, 4) (9, 1, 1, 1, 1) (10, 1, 6, 5, 6) (11, 1, 11, 8, 11) (12, 1, 2, 2, 2)
SELECT id, ROW_NUMBER() OVER (PARTITION BY s ORDER BY id DESC) FROM t ORDER BY id
-- want: (1, 3) (2, 2) (3, 1) (4, 1) (5, 1) (6, 1) (7, 2) (8, 1) (9, 1) (10, 1) (11, 1) (12, 1)
DELETE FROM t WHERE s >= 'a\t' ORDER BY s, id DESC LIMIT 3
SELECT id FROM t ORDER BY id
-- want: (1) (2) (4) (6) (7) (8) (9) (11) (12)

-- case: pad_space_index
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(8) COLLATE latin1_swedish_ci, KEY (s))
CREATE TABLE u (id INT PRIMARY KEY, s VARCHAR(8) COLLATE latin1_swedish_ci, KEY (s))
INSERT INTO t VALUES (1, 'a'), (2, 'a '), (3, 'a\t'), (4, 'a b'), (5, 'a  '), (6, 'b'), (7, ''), (8, ' '), (9, NULL), (10, 'a \t'), (11, 'ab'), (12, '\t')
INSERT INTO u VALUES (1, 'a   '), (2, 'b '), (3, 'c')
SELECT id FROM t WHERE s = 'a' ORDER BY id
-- want: (1) (2) (5)
SELECT id FROM t WHERE s = 'a    ' ORDER BY id LIMIT 10
-- want: (1) (2) (5)
SELECT id FROM t WHERE s < 'a' ORDER BY id
-- want: (3) (7) (8) (10) (12)
SELECT id FROM t WHERE s > 'a' ORDER BY id LIMIT 10
-- want: (4) (6) (11)
SELECT id FROM t WHERE s >= 'a ' AND s <= 'a' ORDER BY id
-- want: (1) (2) (5)
SELECT id FROM t WHERE s BETWEEN 'a\t' AND 'a' ORDER BY id
-- want: (1) (2) (3) (5) (10)
SELECT id FROM t WHERE s IN ('a', 'a ', 'a\t', '') ORDER BY id
-- want: (1) (2) (3) (5) (7) (8)
SELECT id FROM t WHERE s NOT IN ('a ', 'a\t') ORDER BY id
-- want: (4) (6) (7) (8) (10) (11) (12)
SELECT id FROM t WHERE s = 'a ' OR s <= 'a' ORDER BY id
-- want: (1) (2) (3) (5) (7) (8) (10) (12)
SELECT id FROM t WHERE s LIKE 'a' ORDER BY id
-- want: (1)
SELECT id FROM t WHERE s LIKE 'a%' ORDER BY id
-- want: (1) (2) (3) (4) (5) (10) (11)
SELECT id FROM t WHERE s LIKE 'a %' ORDER BY id LIMIT 10
-- want: (2) (4) (5) (10)
SELECT id FROM t WHERE s LIKE ' %' ORDER BY id
-- want: (8)
SELECT id FROM t ORDER BY s, id DESC
-- want: (9) (12) (8) (7) (3) (10) (5) (2) (1) (4) (11) (6)
SELECT id FROM t ORDER BY s DESC, id LIMIT 6
-- want: (6) (11) (4) (1) (2) (5)
SELECT HEX(RTRIM(s)) FROM t WHERE s IN ('a', 'a\t', 'b') ORDER BY s
-- want: (6109) (61) (61) (61) (62)
SELECT x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT /*+ LOOKUP_JOIN(x, y) JOIN_ORDER(x, y) */ x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT x.id, COUNT(DISTINCT y.id) FROM u x JOIN t y ON x.s = y.s GROUP BY x.id HAVING COUNT(DISTINCT y.id) >= 2 ORDER BY 1
-- want: (1, 3)
SELECT id FROM t WHERE s IN (SELECT s FROM u) ORDER BY id
-- want: (1) (2) (5) (6)
SELECT id FROM u WHERE s IN (SELECT s FROM t) ORDER BY id
-- want: (1) (2)
SELECT id, (SELECT COUNT(*) FROM t WHERE t.s = u.s) FROM u ORDER BY id
-- want: (1, 3) (2, 1) (3, 0)
SELECT MIN(id), COUNT(*) FROM t GROUP BY s ORDER BY 1
-- want: (1, 3) (3, 1) (4, 1) (6, 1) (7, 2) (9, 1) (10, 1) (11, 1) (12, 1)
SELECT MIN(id) FROM t GROUP BY s HAVING COUNT(*) >= 2 ORDER BY 1
-- want: (1) (7)
SELECT COUNT(DISTINCT s), HEX(MIN(s)), HEX(MAX(s)), (SELECT COUNT(*) FROM (SELECT DISTINCT s FROM t) d) FROM t
-- want: (8, 09, 62, 9)
SELECT GROUP_CONCAT(id ORDER BY s, id DESC) FROM t WHERE s IS NOT NULL
-- want: (12,8,7,3,10,5,2,1,4,11,6)
SELECT id FROM t ORDER BY CONCAT(s, ''), id DESC
-- want: (9) (12) (8) (7) (3) (10) (5) (2) (1) (4) (11) (6)
SELECT COUNT(*) FROM (SELECT s FROM t UNION SELECT s FROM u) d
-- want: (10)
SELECT COUNT(*) FROM (SELECT s FROM t INTERSECT SELECT s FROM u) d
-- want: (2)
SELECT COUNT(*) FROM (SELECT s FROM t EXCEPT SELECT s FROM u) d
-- want: (7)
SELECT id FROM (SELECT id, s FROM t UNION ALL SELECT id + 20, s FROM u ORDER BY s DESC, id LIMIT 5) d ORDER BY id
-- want: (4) (6) (11) (22) (23)
SELECT id, s IN (SELECT s FROM u) FROM t ORDER BY id
-- want: (1, 1) (2, 1) (3, 0) (4, 0) (5, 1) (6, 1) (7, 0) (8, 0) (9, NULL) (10, 0) (11, 0) (12, 0)
SELECT id FROM t WHERE NOT EXISTS (SELECT 1 FROM u WHERE u.s = t.s) ORDER BY id
-- want: (3) (4) (7) (8) (9) (10) (11) (12)
SELECT /*+ HASH_JOIN(x, y) */ x.id, y.id FROM u x LEFT JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6) (3, NULL)
SELECT /*+ MERGE_JOIN(x, y) */ x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT x.id, y.id FROM t x JOIN u y ON x.s BETWEEN y.s AND y.s ORDER BY 1, 2
-- want: (1, 1) (2, 1) (5, 1) (6, 2)
SELECT x.id, y.id FROM t x JOIN (SELECT id, s lo, RTRIM(s) hi FROM u LIMIT 9) y ON x.s >= y.lo AND x.s <= y.hi ORDER BY 1, 2
-- want: (1, 1) (2, 1) (5, 1) (6, 2)
SELECT id, COUNT(*) OVER (PARTITION BY s), RANK() OVER (ORDER BY s), DENSE_RANK() OVER (ORDER BY s), COUNT(*) OVER (ORDER BY s) FROM t ORDER BY id
-- want: (1, 3, 7, 6, 9) (2, 3, 7, 6, 9) (3, 1, 5, 4, 5) (4, 1, 10, 7, 10) (5, 3, 7, 6, 9) (6, 1, 12, 9, 12) (7, 2, 3, 3, 4) (8, 2, 3, 3, 4) (9, 1, 1, 1, 1) (10, 1, 6, 5, 6) (11, 1, 11, 8, 11) (12, 1, 2, 2, 2)
SELECT id, ROW_NUMBER() OVER (PARTITION BY s ORDER BY id DESC) FROM t ORDER BY id
-- want: (1, 3) (2, 2) (3, 1) (4, 1) (5, 1) (6, 1) (7, 2) (8, 1) (9, 1) (10, 1) (11, 1) (12, 1)
DELETE FROM t WHERE s >= 'a\t' ORDER BY s, id DESC LIMIT 3
SELECT id FROM t ORDER BY id
-- want: (1) (2) (4) (6) (7) (8) (9) (11) (12)

-- case: pad_space_prefix_index
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(8) COLLATE utf8mb4_general_ci, KEY (s(2)))
CREATE TABLE u (id INT PRIMARY KEY, s VARCHAR(8) COLLATE utf8mb4_general_ci, KEY (s(2)))
INSERT INTO t VALUES (1, 'a'), (2, 'a '), (3, 'a\t'), (4, 'a b'), (5, 'a  '), (6, 'b'), (7, ''), (8, ' '), (9, NULL), (10, 'a \t'), (11, 'ab'), (12, '\t')
INSERT INTO u VALUES (1, 'a   '), (2, 'b '), (3, 'c')
SELECT id FROM t WHERE s = 'a' ORDER BY id
-- want: (1) (2) (5)
SELECT id FROM t WHERE s = 'a    ' ORDER BY id LIMIT 10
-- want: (1) (2) (5)
SELECT id FROM t WHERE s < 'a' ORDER BY id
-- want: (3) (7) (8) (10) (12)
SELECT id FROM t WHERE s > 'a' ORDER BY id LIMIT 10
-- want: (4) (6) (11)
SELECT id FROM t WHERE s >= 'a ' AND s <= 'a' ORDER BY id
-- want: (1) (2) (5)
SELECT id FROM t WHERE s BETWEEN 'a\t' AND 'a' ORDER BY id
-- want: (1) (2) (3) (5) (10)
SELECT id FROM t WHERE s IN ('a', 'a ', 'a\t', '') ORDER BY id
-- want: (1) (2) (3) (5) (7) (8)
SELECT id FROM t WHERE s NOT IN ('a ', 'a\t') ORDER BY id
-- want: (4) (6) (7) (8) (10) (11) (12)
SELECT id FROM t WHERE s = 'a ' OR s <= 'a' ORDER BY id
-- want: (1) (2) (3) (5) (7) (8) (10) (12)
SELECT id FROM t WHERE s LIKE 'a' ORDER BY id
-- want: (1)
SELECT id FROM t WHERE s LIKE 'a%' ORDER BY id
-- want: (1) (2) (3) (4) (5) (10) (11)
SELECT id FROM t WHERE s LIKE 'a %' ORDER BY id LIMIT 10
-- want: (2) (4) (5) (10)
SELECT id FROM t WHERE s LIKE ' %' ORDER BY id
-- want: (8)
SELECT id FROM t ORDER BY s, id DESC
-- want: (9) (12) (8) (7) (3) (10) (5) (2) (1) (4) (11) (6)
SELECT id FROM t ORDER BY s DESC, id LIMIT 6
-- want: (6) (11) (4) (1) (2) (5)
SELECT HEX(RTRIM(s)) FROM t WHERE s IN ('a', 'a\t', 'b') ORDER BY s
-- want: (6109) (61) (61) (61) (62)
SELECT x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT /*+ LOOKUP_JOIN(x, y) JOIN_ORDER(x, y) */ x.id, y.id FROM u x JOIN t y ON x.s = y.s ORDER BY 1, 2
-- want: (1, 1) (1, 2) (1, 5) (2, 6)
SELECT x.id, COUNT(DISTINCT y.id) FROM u x JOIN t y ON x.s = y.s GROUP BY x.id HAVING COUNT(DISTINCT y.id) >= 2 ORDER BY 1
-- want: (1, 3)
SELECT id FROM t WHERE s IN (SELECT s FROM u) ORDER BY id
-- want: (1) (2) (5) (6)
SELECT id FROM u WHERE s IN (SELECT s FROM t) ORDER BY id
-- want: (1) (2)
SELECT id, (SELECT COUNT(*) FROM t WHERE t.s = u.s) FROM u ORDER BY id
-- want: (1, 3) (2, 1) (3, 0)

-- case: pad_space_keys
CREATE TABLE p (k VARCHAR(8) COLLATE utf8mb4_bin PRIMARY KEY, u VARCHAR(8) COLLATE latin1_swedish_ci, n INT, UNIQUE KEY (u(2)))
INSERT INTO p VALUES ('a', 'x', 0), ('a\t', 'y', 0)
INSERT INTO p VALUES ('a ', 'z', 0)
-- want: error 1062
INSERT INTO p VALUES ('b', 'x y', 0)
-- want: error 1062
INSERT INTO p VALUES ('a  ', 'z', 0) ON DUPLICATE KEY UPDATE n = 1
SELECT HEX(k), n FROM p ORDER BY k
-- want: (6109, 0) (61, 1)
SELECT HEX(MIN(k)) FROM p
-- want: (6109)
CREATE TABLE c (k VARCHAR(8) COLLATE utf8mb4_bin, FOREIGN KEY (k) REFERENCES p (k) ON UPDATE CASCADE ON DELETE CASCADE)
INSERT INTO c VALUES ('a  ')
INSERT INTO c VALUES ('a \t')
-- want: error 1452
UPDATE p SET k = 'a ' WHERE k = 'a'
SELECT HEX(p.k), HEX(c.k) FROM p JOIN c USING (k)
-- want: (6120, 6120)
DELETE FROM p WHERE k = 'a'
SELECT COUNT(*) FROM c
-- want: (0)
CREATE TABLE d (s VARCHAR(8))
INSERT INTO d VALUES ('a'), ('a ')
ALTER TABLE d ADD UNIQUE KEY (s)
ALTER TABLE d MODIFY s VARCHAR(8) COLLATE utf8mb4_bin
-- want: error 1062

-- case: pad_space_row_that_refers_to_itself
CREATE TABLE tree (k VARCHAR(8) COLLATE utf8mb4_bin PRIMARY KEY, up VARCHAR(8) COLLATE utf8mb4_bin, FOREIGN KEY (up) REFERENCES tree (k))
INSERT INTO tree VALUES ('a', 'a ')
-- want: no rows, no error

-- case: pad_space_field
CREATE TABLE f (l VARCHAR(5) CHARACTER SET latin1, b VARCHAR(5) COLLATE utf8mb4_bin, d VARCHAR(5))
INSERT INTO f VALUES ('A', 'a ', 'a')
SELECT FIELD(l, b), FIELD(b, l), FIELD(d, b), FIELD(b, d), FIELD('a', b), FIELD(d, 'A' COLLATE utf8mb4_bin), FIELD('A', BINARY 'a') FROM f
-- want: (1, 0, 0, 1, 0, 1, 1)

-- case: pad_space_in_programs_and_sort_keys
CREATE TABLE g (s VARCHAR(5) COLLATE utf8mb4_bin, n INT)
CREATE TRIGGER mark BEFORE INSERT ON g FOR EACH ROW BEGIN CASE NEW.s WHEN 'a' THEN SET NEW.n = 1; ELSE SET NEW.n = 0; END CASE; END
INSERT INTO g (s) VALUES ('a '), ('b')
SELECT HEX(s), n FROM g ORDER BY s
-- want: (6120, 1) (62, 0)
CREATE PROCEDURE choose() BEGIN CASE (SELECT MIN(s) FROM g) WHEN 'a' THEN SET @chosen = 1; ELSE SET @chosen = 0; END CASE; END
CALL choose()
SELECT @chosen
-- want: (1)
SELECT HEX(s) FROM g ORDER BY s IN (SELECT RTRIM(s) FROM g WHERE s < 'b') DESC, s DESC
-- want: (6120) (62)
SELECT HEX(s), SUM(s IN (SELECT RTRIM(s) FROM g WHERE s < 'b')) OVER (ORDER BY s) FROM g ORDER BY s
-- want: (6120, 1) (62, 1)
