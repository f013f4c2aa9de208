-- The forms of threshold queries that the planners rewrite, over NULLs, ties, spellings and the ends of types.

-- case: thresholds in other forms
CREATE TABLE n (n INT PRIMARY KEY)
INSERT INTO n WITH RECURSIVE s (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM s WHERE n < 90) SELECT n FROM s
CREATE TABLE p (id INT PRIMARY KEY, w INT, name VARCHAR(9), story TEXT, KEY (w))
INSERT INTO p SELECT n, NULLIF(n * 5 % 7, 3) - 2, ELT(1 + n % 4, 'a', 'A', 'b', NULL), REPEAT(CHAR(96 + n), 3) FROM n WHERE n <= 9
CREATE TABLE c (id INT PRIMARY KEY, p INT, x INT, d DECIMAL(6, 2), at DATETIME(3), day DATE, big BIGINT, KEY (p))
INSERT INTO c SELECT n, NULLIF(n * n * 7 % 83 * n DIV 400, 6), NULLIF(n * 37 % 23, 5) - 8, NULLIF(n * 13 % 29, 0) / 4 - 3, TIMESTAMP '2024-02-27 23:00:00' + INTERVAL NULLIF(n * 7919 % 101, 7) * 1800500000 MICROSECOND, DATE '2024-01-25' + INTERVAL NULLIF(n * 17 % 41, 2) DAY, 9223372036854775807 - n * 11 % 30 FROM n WHERE n <= 60
CREATE TABLE e (src INT, dst INT, y INT)
INSERT INTO e SELECT NULLIF(n * n % 11, 4), NULLIF(n * 7 % 10, 8), NULLIF(n * 5 % 13, 1) - 4 FROM n WHERE n <= 45

-- Aggregates before joins.
SELECT p.id, COUNT(*), SUM(c.x), AVG(c.d), COUNT(c.x), MIN(e.y), SUM(e.y) FROM p JOIN c ON c.p = p.id JOIN e ON e.src = p.id GROUP BY p.id ORDER BY 1
-- want: (1, 63, 342, -0.571429, 63, 0, 154) (3, 64, -24, 1.500000, 48, -4, 128) (5, 40, 32, 1.187500, 40, -4, 80) (9, 8, -16, 2.500000, 8, -2, 19)
SELECT p.id, COUNT(*), SUM(c.x), AVG(e.y), COUNT(c.id), COUNT(e.y), SUM(p.w) FROM p LEFT JOIN c ON c.p = p.id LEFT JOIN e ON e.src = p.id GROUP BY p.id ORDER BY 1
-- want: (1, 63, 342, 3.1429, 63, 49, 189) (2, 9, 40, NULL, 9, 0, NULL) (3, 64, -24, 2.0000, 64, 64, -64) (4, 1, -8, NULL, 1, 0, 4) (5, 40, 32, 2.0000, 40, 40, 80) (6, 1, NULL, NULL, 0, 0, 0) (7, 4, 18, NULL, 4, 0, -8) (8, 3, -3, NULL, 3, 0, 9) (9, 8, -16, 2.7143, 8, 7, NULL)
SELECT p.id, SUM(COALESCE(c.x, 100)), COUNT(c.x IS NULL), MAX(IFNULL(e.y, 50)) FROM p LEFT JOIN c ON c.p = p.id AND c.x > 9 LEFT JOIN e ON e.src = p.id GROUP BY p.id ORDER BY 1
-- want: (1, 126, 9, 50) (2, 23, 2, 50) (3, 800, 8, 8) (4, 100, 1, 50) (5, 88, 8, 8) (6, 100, 1, 50) (7, 13, 1, 50) (8, 100, 1, 50) (9, 800, 8, 50)
SELECT COUNT(*), SUM(c.d), COUNT(DISTINCT e.y), SUM(DISTINCT c.x), BIT_XOR(c.id), ROUND(STDDEV(e.y), 6) FROM c JOIN e ON e.src = c.p
-- want: (247, 196.00, 12, 80, 48, 3.533029)
SELECT COUNT(*), SUM(c.d), MIN(e.y) FROM c JOIN e ON e.src = c.p WHERE e.y > 100
-- want: (0, NULL, NULL)
SELECT LOWER(p.name), COUNT(*), SUM(c.big) FROM p JOIN c ON c.p = p.id JOIN e ON e.dst = p.id GROUP BY LOWER(p.name) ORDER BY 1
-- want: (NULL, 52, 479615345916448341286) (a, 69, 636412670542979529676) (b, 36, 332041393326771928504)
SELECT a.src, SUM(f.y) FROM e a JOIN e b ON b.src = a.dst JOIN e f ON f.src = b.dst GROUP BY a.src HAVING SUM(f.y) >= 100 ORDER BY 1
-- want: (NULL, 250) (1, 254) (3, 290) (5, 312) (9, 250)
SELECT c.p, MAX(c.x + e.y), MIN(c.d - 2 * e.y) FROM c JOIN e ON e.src = c.p GROUP BY c.p ORDER BY 1
-- want: (0, 21, -18.00) (1, 21, -16.75) (3, 16, -17.50) (5, 19, -18.25) (9, 5, -11.50)
SELECT c.x % 2 + e.y % 2 AS k, COUNT(*) FROM c JOIN e ON e.src = c.p GROUP BY k HAVING COUNT(*) > 3 ORDER BY 1
-- want: (NULL, 35) (-1, 30) (0, 75) (1, 75) (2, 29)
SELECT LEAST(a.src, b.src) AS lo, GREATEST(a.src, b.src) AS hi FROM e a JOIN e b ON a.dst = b.dst AND a.src <> b.src GROUP BY lo, hi HAVING COUNT(DISTINCT a.dst) >= 5 ORDER BY 1, 2
-- want: (3, 5) (5, 9)
SELECT DISTINCT p.w FROM p JOIN c ON c.p = p.id JOIN e ON e.src = c.x ORDER BY 1
-- want: (NULL) (-2) (-1) (3)

-- Aggregates of survivors.
SELECT p.id, GROUP_CONCAT(DISTINCT c.x ORDER BY c.x), ANY_VALUE(p.story), JSON_LENGTH(JSON_ARRAYAGG(c.x)) FROM p JOIN c ON c.p = p.id GROUP BY p.id HAVING COUNT(*) >= 5 ORDER BY 1
-- want: (1, 0,3,4,5,9,14, aaa, 7) (2, -8,-1,2,3,6,9,10,13, bbb, 9) (3, -7,-5,-4,1,4,8, ccc, 8) (5, -6,-2,7,11, eee, 5)
SELECT a.src, GROUP_CONCAT(DISTINCT b.dst ORDER BY b.dst) FROM e a JOIN e b ON b.src = a.dst GROUP BY a.src HAVING COUNT(DISTINCT b.dst) >= 9 ORDER BY 1
-- want: (NULL, 0,1,2,3,4,5,6,7,9) (1, 0,1,2,3,4,5,6,7,9) (5, 0,1,2,3,4,5,6,7,9) (9, 0,1,2,3,4,5,6,7,9)
SELECT p.id, GROUP_CONCAT(c.id ORDER BY c.id) FROM p LEFT JOIN c ON c.p = p.id GROUP BY p.id HAVING COUNT(c.id) < 3 ORDER BY 1
-- want: (4, 46) (6, NULL) (9, 53)
SELECT BIT_OR(1 << c.p), ROUND(VARIANCE(c.x), 6) FROM p JOIN c ON c.p = p.id GROUP BY p.name HAVING COUNT(DISTINCT c.x) > 2 ORDER BY 1
-- want: (4, 35.802469) (136, 33.45) (818, 36.560554)
SELECT a.src FROM e a JOIN e b ON b.src = a.dst GROUP BY a.src HAVING SUM(b.dst = a.src) >= 2 ORDER BY 1
-- want: (1) (3) (5) (9)
SELECT a.src, COUNT(*) FROM e a JOIN e b ON b.src = a.dst GROUP BY a.src HAVING SUM(CASE WHEN b.y > a.y THEN 1 ELSE 0 END) >= 8 ORDER BY 1
-- want: (NULL, 29) (1, 30) (3, 32) (5, 36) (9, 29)
SELECT p.id FROM p LEFT JOIN c ON c.p = p.id GROUP BY p.id HAVING SUM(c.x > 3) < 2 ORDER BY 1
-- want: (4) (8) (9)
SELECT p.id FROM p LEFT JOIN c ON c.p = p.id GROUP BY p.id HAVING COUNT(IF(c.x IS NULL, 1, NULL)) >= 1 ORDER BY 1
-- want: (3) (6)

-- Ranked pages.
SELECT c.id, e.y, c.x + e.y AS s FROM c JOIN e ON e.src = c.p ORDER BY s DESC, c.id, e.y LIMIT 4
-- want: (13, 8, 21) (18, 7, 21) (18, 7, 21) (8, 8, 20)
SELECT c.id, e.y, c.x + e.y AS s FROM c JOIN e ON e.src = c.p ORDER BY s, c.id DESC, e.y LIMIT 4 OFFSET 2
-- want: (53, NULL, NULL) (48, -4, NULL) (48, -2, NULL) (48, 0, NULL)
SELECT c.id, e.y FROM c JOIN e ON e.src = c.p ORDER BY c.x * e.y DESC, c.id, e.y LIMIT 4
-- want: (13, 8) (18, 7) (18, 7) (8, 8)
SELECT c.id, e.y FROM c JOIN e ON e.src = c.p WHERE c.d IS NOT NULL AND e.y IS NOT NULL ORDER BY c.d - 2.5 * e.y, c.id, e.y LIMIT 4
-- want: (56, 8) (7, 8) (25, 8) (5, 8)
SELECT c.id, e.y FROM c JOIN e ON e.src = c.p ORDER BY ABS(c.x - e.y) DESC, c.id, e.y LIMIT 4
-- want: (5, 8) (28, 8) (49, -4) (51, 8)
SELECT c.id, e.y FROM c LEFT JOIN e ON e.src = c.p ORDER BY c.x + COALESCE(e.y, 30) DESC, c.id, e.y LIMIT 4
-- want: (18, NULL) (18, NULL) (41, NULL) (36, NULL)
SELECT DISTINCT c.p, GREATEST(c.x, e.y) AS s FROM c JOIN e ON e.src = c.p ORDER BY s DESC, 1 LIMIT 4
-- want: (1, 14) (0, 13) (0, 12) (0, 11)
SELECT a.y + b.y + f.y AS s FROM e a JOIN e b ON b.src = a.dst JOIN e f ON f.src = b.dst ORDER BY s DESC LIMIT 5
-- want: (22) (22) (21) (21) (20)
SELECT c.id FROM c JOIN e ON e.src = c.p ORDER BY c.big + e.y DESC LIMIT 1
-- want: error 1690
SELECT id FROM c WHERE x < ALL (SELECT y FROM e WHERE src = c.p AND y IS NOT NULL) ORDER BY d DESC, id LIMIT 3
-- want: (40) (60) (51)
SELECT x FROM c UNION ALL SELECT y FROM e ORDER BY 1 DESC LIMIT 3 OFFSET 4
-- want: (13) (12) (12)
SELECT p.story, c.at FROM p JOIN c ON c.p = p.id ORDER BY c.d DESC, c.id LIMIT 3
-- want: (ccc, 2024-02-28 05:00:06.000) (eee, 2024-02-29 20:00:45.000) (ggg, 2024-02-28 11:00:12.000)

-- The first rows of each group.
SELECT p, id FROM (SELECT p, id, ROW_NUMBER() OVER (PARTITION BY p ORDER BY x DESC, id) AS r FROM c) d WHERE r = 1 ORDER BY 1
-- want: (NULL, 41) (0, 13) (1, 18) (2, 36) (3, 34) (4, 46) (5, 49) (7, 59) (8, 50) (9, 53) (10, 54)
SELECT p, id FROM (SELECT p, id, RANK() OVER (PARTITION BY p ORDER BY x DIV 4) AS r FROM c) d WHERE r <= 2 AND p < 3 ORDER BY 1, 2
-- want: (0, 2) (0, 5) (0, 10) (0, 28) (1, 9) (1, 17) (1, 55) (2, 23) (2, 27) (2, 32) (2, 35)
SELECT p, id FROM (SELECT p, id, DENSE_RANK() OVER (PARTITION BY p ORDER BY x DIV 4 DESC) AS r FROM c) d WHERE r < 3 AND p < 2 ORDER BY 1, 2
-- want: (0, 3) (0, 8) (0, 11) (0, 13) (0, 21) (0, 26) (0, 31) (0, 57) (1, 16) (1, 18)
SELECT id, r, n FROM (SELECT id, ROW_NUMBER() OVER w AS r, LEAD(id) OVER w AS n FROM c WINDOW w AS (PARTITION BY p % 2 ORDER BY x, id)) d WHERE r <= 2 ORDER BY 1
-- want: (2, 1, 23) (23, 2, 46) (25, 1, 48) (38, 1, 42) (42, 2, 41) (48, 2, 51)
SELECT id FROM (SELECT c.id, ROW_NUMBER() OVER (PARTITION BY p.name ORDER BY c.at DESC, c.id) AS r FROM p JOIN c ON c.p = p.id) d WHERE r <= 2 ORDER BY 1
-- want: (17) (22) (27) (32) (49) (59)
SELECT p.id, l.id FROM p, LATERAL (SELECT c.id FROM e JOIN c ON c.p = e.dst WHERE e.src = p.id ORDER BY c.d DESC, c.id LIMIT 2) l ORDER BY 1, 2
-- want: (1, 11) (1, 49) (3, 20) (3, 49) (5, 20) (5, 49) (9, 20) (9, 49)
SELECT id, n FROM (SELECT id, COUNT(*) OVER (PARTITION BY x) AS n FROM c) d WHERE n <= 2 ORDER BY 1
-- want: (15, 2) (16, 2) (17, 2) (18, 2) (19, 2) (20, 2) (21, 2) (22, 2) (23, 2) (38, 2) (39, 2) (40, 2) (41, 2) (42, 2) (43, 2) (44, 2) (45, 2) (46, 2)
SELECT COUNT(*), SUM(s) FROM (SELECT COUNT(*) OVER w AS n, SUM(e.y) OVER w AS s FROM c JOIN e ON e.dst = c.p WINDOW w AS (PARTITION BY e.src)) d WHERE n >= 30
-- want: (217, 22343)
SELECT id FROM c WHERE p < 4 AND NOT EXISTS (SELECT 1 FROM c d WHERE d.p = c.p AND d.at > c.at) ORDER BY 1
-- want: (12) (17) (22) (32)
SELECT c.id FROM c LEFT JOIN c d ON d.p = c.p AND (d.x > c.x OR d.x = c.x AND d.id > c.id) WHERE d.id IS NULL ORDER BY 1
-- want: (2) (13) (18) (25) (34) (36) (38) (41) (42) (46) (48) (49) (50) (53) (54) (59)
SELECT id FROM c WHERE x >= ALL (SELECT d.x FROM c d WHERE d.p = c.p) ORDER BY 1
-- want: (18) (36) (38) (41) (42) (46) (49) (50) (53) (54) (59)
SELECT id FROM c WHERE (p, day) IN (SELECT p, MAX(day) FROM c GROUP BY p) ORDER BY 1
-- want: (12) (19) (24) (33) (43) (46) (48) (53) (54) (60)
SELECT id FROM c WHERE p < 3 AND (SELECT COUNT(*) FROM c d WHERE d.p = c.p AND d.d > c.d) < 2 ORDER BY 1
-- want: (2) (11) (17) (24) (31) (44) (55)

-- Bands.
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.p = a.p AND b.x BETWEEN a.x AND a.x + 3 GROUP BY a.id HAVING n >= 2) g
-- want: (34, 2871)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.x > a.x - 2 AND b.x < a.x + 2 GROUP BY a.id HAVING n >= 2) g
-- want: (57, 13203)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.p = a.p AND b.id <> a.id AND b.d > a.d AND b.d <= a.d + 1.25 GROUP BY a.id HAVING n >= 2) g
-- want: (21, 1227)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.x - a.x BETWEEN -1 AND 2.5 GROUP BY a.id HAVING n >= 2) g
-- want: (57, 17052)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON ABS(b.d - a.x) < 0.75 GROUP BY a.id HAVING n >= 2) g
-- want: (19, 5890)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON a.big - b.big BETWEEN 0 AND 4 GROUP BY a.id HAVING n >= 2) g
-- want: (60, 17020)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.at >= a.at AND b.at < a.at + INTERVAL 2 HOUR GROUP BY a.id HAVING n >= 2) g
-- want: (59, 4884)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.p <=> a.p AND b.day BETWEEN a.day - INTERVAL 1 MONTH AND a.day GROUP BY a.id HAVING n >= 2) g
-- want: (47, 7212)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON b.day BETWEEN a.at - INTERVAL 50 HOUR AND a.at GROUP BY a.id HAVING n >= 2) g
-- want: (60, 6716)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON DATEDIFF(b.at, a.at) BETWEEN 1 AND 1 GROUP BY a.id HAVING n >= 2) g
-- want: (30, 26042)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON ABS(DATEDIFF(b.day, a.day)) < 2 GROUP BY a.id HAVING n >= 2) g
-- want: (58, 7553)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON TIMESTAMPDIFF(HOUR, a.at, b.at) BETWEEN 0 AND 1 GROUP BY a.id HAVING n >= 2) g
-- want: (59, 5290)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON TIMESTAMPDIFF(MINUTE, b.at, a.at) > -61 AND TIMESTAMPDIFF(MINUTE, b.at, a.at) < 30 GROUP BY a.id HAVING n >= 2) g
-- want: (51, 3156)
SELECT COUNT(*), SUM(id * n) FROM (SELECT a.id, COUNT(*) AS n FROM c a JOIN c b ON TIMESTAMPDIFF(MONTH, a.day, b.day) BETWEEN 1 AND 2 GROUP BY a.id HAVING n >= 2) g
-- want: (15, 3515)
SELECT COUNT(*) FROM c a JOIN c b ON b.big BETWEEN a.big AND a.big + 4
-- want: error 1690
SELECT a.id, COUNT(b.id), SUM(a.x) FROM c a LEFT JOIN c b ON b.p = a.p AND b.x > a.x AND b.x < a.x + 5 WHERE a.id < 9 GROUP BY a.id ORDER BY 1
-- want: (1, 5, 30) (2, 0, NULL) (3, 3, 33) (4, 1, 2) (5, 1, -7) (6, 5, 35) (7, 2, -4) (8, 1, 12)

-- Joins by OR.
SELECT p.id, COUNT(*) FROM p JOIN e ON e.src = p.id OR e.dst = p.id GROUP BY p.id HAVING COUNT(*) >= 10 ORDER BY 1
-- want: (1, 12) (3, 11) (5, 12) (9, 12)
SELECT p.id FROM p JOIN e ON p.id IN (e.src, e.dst) GROUP BY p.id HAVING COUNT(DISTINCT e.y) >= 8 ORDER BY 1
-- want: (1) (3) (5) (9)
SELECT p.id, COUNT(e.y), SUM(e.y) FROM p LEFT JOIN e ON p.w IN (e.src, e.dst, e.y) GROUP BY p.id ORDER BY 1
-- want: (1, 14, 25) (2, 0, NULL) (3, 3, -3) (4, 7, 18) (5, 7, 7) (6, 12, 30) (7, 4, -8) (8, 14, 25) (9, 0, NULL)
SELECT a.src, COUNT(*) FROM e a JOIN e b ON b.src = a.dst OR b.dst = a.dst GROUP BY a.src HAVING COUNT(DISTINCT b.src) <= 5 ORDER BY 1
-- want: (NULL, 58) (0, 22) (1, 64) (3, 63) (5, 63) (9, 56)
SELECT a.id, COUNT(*) FROM p a JOIN p b ON (b.name = a.name OR b.w <=> a.w) AND b.id <> a.id GROUP BY a.id HAVING COUNT(*) >= 2 ORDER BY 1
-- want: (1, 4) (2, 2) (4, 4) (5, 4) (8, 4) (9, 5)
SELECT DISTINCT p.id FROM p JOIN e ON e.src = p.w OR e.y = p.w ORDER BY p.id DESC LIMIT 3
-- want: (8) (7) (6)

-- Recursion to a depth.
WITH RECURSIVE r (root, node, depth) AS (SELECT id, w, 1 FROM p UNION SELECT r.root, e.dst, r.depth + 1 FROM r JOIN e ON e.src = r.node WHERE r.depth < 2) SELECT root FROM r GROUP BY root HAVING COUNT(DISTINCT node) >= 6 ORDER BY 1
-- want: no rows, no error
WITH RECURSIVE r (root, node, depth) AS (SELECT id, w, 0 FROM p UNION ALL SELECT r.root, e.dst, r.depth + 1 FROM r JOIN e ON e.src = r.node WHERE r.depth <= 1) SELECT root, COUNT(DISTINCT node) FROM r GROUP BY root HAVING COUNT(DISTINCT node) < 10 ORDER BY 1
-- want: (1, 8) (2, 0) (3, 1) (4, 1) (5, 1) (6, 5) (7, 1) (8, 8) (9, 0)
WITH RECURSIVE r (root, node, depth) AS (SELECT id, w, 5 FROM p UNION SELECT r.root, e.dst, r.depth + 1 FROM r JOIN e ON e.src = r.node WHERE r.depth < 3) SELECT root FROM r GROUP BY root HAVING COUNT(DISTINCT node) = 1 ORDER BY 1
-- want: (1) (3) (4) (5) (6) (7) (8)
WITH RECURSIVE r (root, node, depth) AS (SELECT id, w, 1 FROM p UNION SELECT r.root, e.dst, r.depth + 1 FROM r JOIN e ON e.src = r.node WHERE r.depth < 3) SELECT root, COUNT(*) FROM r GROUP BY root HAVING COUNT(*) >= 3 ORDER BY 1
-- want: (1, 15) (6, 11) (8, 15)
WITH RECURSIVE r (root, node, depth) AS (SELECT id, w, 1 FROM p UNION SELECT r.root, e.dst, r.depth + 1 FROM r JOIN e ON e.src = r.node WHERE 3 > r.depth AND e.y > 0) SELECT DISTINCT node FROM r ORDER BY node DESC LIMIT 3
-- want: (9) (7) (6)
