-- Cases of definitions. README.md has the format.

-- case: MODIFY between text and JSON keeps numbers exact
CREATE TABLE t (id INT PRIMARY KEY, c TEXT)
INSERT INTO t VALUES (1, '[1.0, 9007199254740993]'), (2, NULL)
ALTER TABLE t MODIFY c JSON
SELECT c FROM t ORDER BY id
-- want: ([1.0, 9007199254740993]) (NULL)
ALTER TABLE t CHANGE c d VARCHAR(40) FIRST
SELECT * FROM t ORDER BY id
-- want: ([1.0, 9007199254740993], 1) (NULL, 2)
UPDATE t SET d = 'nope'
ALTER TABLE t MODIFY d JSON
-- want: error 3140

-- case: MODIFY refuses in strict mode what it cuts otherwise
CREATE TABLE t (s VARCHAR(9), n INT, w VARCHAR(9), e ENUM('a','b'), z INT)
INSERT INTO t VALUES ('abcdef', 300, '12x', 'a', NULL)
ALTER TABLE t MODIFY s VARCHAR(3)
-- want: error 1265
ALTER TABLE t MODIFY s CHAR(3)
-- want: error 1406
ALTER TABLE t MODIFY n TINYINT
-- want: error 1264
ALTER TABLE t MODIFY w INT
-- want: error 1265
ALTER TABLE t MODIFY w DATE
-- want: error 1292
ALTER TABLE t MODIFY e ENUM('b','c')
-- want: error 1265
ALTER TABLE t MODIFY z INT NOT NULL
-- want: error 1138
ALTER TABLE t ADD d DATE NOT NULL
-- want: error 1292
SET sql_mode = ''
ALTER TABLE t MODIFY s VARCHAR(3), MODIFY n TINYINT, MODIFY w INT, MODIFY e ENUM('b','c'), MODIFY z INT NOT NULL
-- warns: true
SELECT * FROM t
-- want: (abc, 127, 12, , 0)

-- case: MODIFY converts by the old column's type
CREATE TABLE t (a SET('a','b'), b FLOAT, c INT(4) ZEROFILL, d DOUBLE, e TIME(3), f INT, g DECIMAL(4,2), h ENUM('x','y'), i INT)
INSERT INTO t VALUES ('a', 1.1, 7, 1.234, '10:00:00.6', 2, 2.5, 'y', 5)
ALTER TABLE t MODIFY a SET('b','c','a'), MODIFY b CHAR(20), MODIFY c CHAR(9), MODIFY d FLOAT(5,2), MODIFY e TIME, MODIFY f ENUM('2','1'), MODIFY g INT
ALTER TABLE t MODIFY h CHAR(1) FIRST, MODIFY i JSON
SELECT *, d + 0e0 FROM t
-- want: (y, a, 1.1, 0007, 1.23, 10:00:01, 2, 3, 5, 1.2300000190734863)

-- case: MODIFY and ADD number the rows
CREATE TABLE t (id INT, v INT, KEY (id))
INSERT INTO t VALUES (NULL, 1), (7, 2), (0, 3)
ALTER TABLE t MODIFY id INT AUTO_INCREMENT
INSERT INTO t (v) VALUES (4)
SELECT * FROM t WHERE v < 4 ORDER BY v
-- want: (1, 1) (7, 2) (8, 3)
ALTER TABLE t DROP id
ALTER TABLE t ADD id TINYINT AUTO_INCREMENT PRIMARY KEY
SELECT * FROM t ORDER BY v
-- want: (1, 1) (2, 2) (3, 3) (4, 4)

-- case: ADD converts a default and a generated value
CREATE TABLE t (id INT PRIMARY KEY)
INSERT INTO t VALUES (1)
ALTER TABLE t ADD a FLOAT(4,1) DEFAULT (id / 3), ADD b JSON AS (CONCAT('[', id, '.0]')) STORED, ADD c BINARY(2) NOT NULL, ADD d ENUM('p','q') NOT NULL
SELECT a + 0e0, b, HEX(c), d FROM t
-- want: (0.30000001192092896, [1.0], 0000, p)
ALTER TABLE t ADD e TINYINT AS (id * 300) STORED
-- want: error 1264

-- case: latin1 full of accents in a DEFAULT and in MODIFY
CREATE TABLE t (id INT, a CHAR(3) CHARACTER SET latin1 DEFAULT 'ééé', b VARCHAR(9), c VARCHAR(3) CHARACTER SET latin1 AS (CONCAT(LEFT(a, 2), 'ü')) STORED)
INSERT INTO t (id, b) VALUES (1, 'àèì')
ALTER TABLE t MODIFY b VARCHAR(3) CHARACTER SET latin1 DEFAULT 'ñññ'
ALTER TABLE t ADD d CHAR(2) CHARACTER SET latin1 DEFAULT 'öö'
ALTER TABLE t ALTER a SET DEFAULT 'ççç'
INSERT INTO t (id, a) VALUES (2, DEFAULT)
UPDATE t SET b = DEFAULT WHERE id = 2
SELECT *, HEX(b) FROM t ORDER BY id
-- want: (1, ééé, àèì, ééü, öö, E0E8EC) (2, ççç, ñññ, ççü, öö, F1F1F1)
SELECT column_default FROM information_schema.columns WHERE table_schema = DATABASE() AND column_name = 'b'
-- want: (ñññ)
CREATE TABLE u (a VARCHAR(2) DEFAULT 'éé') CHARACTER SET latin1
ALTER TABLE u ADD b CHAR(2) DEFAULT 'üü'
INSERT INTO u VALUES ()
SELECT * FROM u
-- want: (éé, üü)
ALTER TABLE u ADD c CHAR(2) DEFAULT '日'
-- want: error 1067

-- case: literal defaults are converted as values are
CREATE TABLE t (id INT, a INT DEFAULT 2.5e0, b INT DEFAULT x'41', c DECIMAL(4,1) DEFAULT -1.25, d FLOAT(5,2) DEFAULT 1.234, e CHAR(3) DEFAULT 1.0, f DATE DEFAULT 20200102, g DATETIME DEFAULT '2020-01-02 10:00:00.6', h TIME(2) DEFAULT '10:00:00.555', i ENUM('a','b') DEFAULT 'B', j SET('a','b') DEFAULT 'b,a', k YEAR DEFAULT 69)
INSERT INTO t (id) VALUES (1)
SELECT *, d + 0e0 FROM t
-- want: (1, 2, 65, -1.3, 1.23, 1.0, 2020-01-02, 2020-01-02 10:00:01, 10:00:00.56, b, a,b, 2069, 1.2300000190734863)
CREATE TABLE u (a DATE DEFAULT '0000-00-00')
-- want: error 1067
CREATE TABLE u (a DECIMAL(4,1) UNSIGNED DEFAULT -1)
-- want: error 1067
CREATE TABLE u (a FLOAT(3,2) DEFAULT 11)
-- want: error 1067
SET sql_mode = 'NO_ZERO_DATE'
CREATE TABLE u (a DATE DEFAULT '0000-00-00')
CREATE TABLE v (a TINYINT DEFAULT 300)
-- want: error 1067

-- case: a FLOAT(M,D) is rounded after a trigger
CREATE TABLE t (id INT PRIMARY KEY, f DOUBLE(5,2), g DOUBLE(5,1) AS (f / 3) STORED)
CREATE TRIGGER ti BEFORE INSERT ON t FOR EACH ROW SET NEW.f = 1.234
CREATE TRIGGER tu BEFORE UPDATE ON t FOR EACH ROW SET NEW.f = 2.346
INSERT INTO t (id) VALUES (1), (2), (3)
UPDATE t SET f = 0 WHERE id = 2
INSERT INTO t (id) VALUES (3) ON DUPLICATE KEY UPDATE f = 0
SELECT f = 1.23e0, f * 1e3, g * 1e3 FROM t ORDER BY id
-- want: (1, 1230, 400) (0, 2350, 800) (0, 2350, 800)

-- case: ZEROFILL through derived tables and views
CREATE TABLE p (id INT PRIMARY KEY, z INT(4) ZEROFILL, f FLOAT(6,2))
INSERT INTO p VALUES (1, 7, 1.5)
SELECT CONCAT(z), CONCAT(f) FROM (SELECT z, f FROM p) d
-- want: (0007, 1.50)
SELECT CONCAT(k) FROM (SELECT z AS k FROM (SELECT * FROM p LIMIT 1) e) d
-- want: (0007)
CREATE VIEW v AS SELECT z, CONCAT(z) AS c FROM p
SELECT CONCAT(z), c FROM v
-- want: (0007, 0007)
WITH c AS (SELECT DISTINCT z FROM p) SELECT CONCAT(z), (SELECT CONCAT(c.z)) FROM c
-- want: (0007, 0007)
SELECT CONCAT(z) FROM (SELECT z FROM p UNION SELECT z FROM p) d
-- want: (7)
CREATE TABLE c AS SELECT z, CONCAT(z) AS t, f FROM p
SELECT *, CONCAT(z), CONCAT(f) FROM c
-- want: (0007, 0007, 1.50, 0007, 1.50)
INSERT INTO c (t) SELECT CONCAT('x', z) FROM p
SELECT t FROM c ORDER BY t
-- want: (0007) (x0007)

-- case: ZEROFILL in stored expressions
CREATE TABLE t (id INT PRIMARY KEY, z INT(4) ZEROFILL, g VARCHAR(20) AS (CONCAT(z)) STORED, d VARCHAR(20) DEFAULT (CONCAT(z)), CHECK (CONCAT(z) LIKE '0%'))
INSERT INTO t (id, z) VALUES (1, 7), (2, 7)
UPDATE t SET z = 8 WHERE id = 2
INSERT INTO t (id, z) VALUES (1, 1) ON DUPLICATE KEY UPDATE d = CONCAT(d, z)
SELECT * FROM t ORDER BY id
-- want: (1, 0007, 0007, 00070007) (2, 0008, 0008, 0007)
CREATE TABLE u (id INT PRIMARY KEY, z INT(4) ZEROFILL, v VARCHAR(20) AS (CONCAT(z)) VIRTUAL, s VARCHAR(9))
INSERT INTO u (id, z) VALUES (1, 7)
CREATE INDEX i ON u ((CONCAT(z)))
CREATE INDEX j ON u (v)
CREATE TRIGGER g BEFORE INSERT ON u FOR EACH ROW SET NEW.s = CONCAT(NEW.z)
INSERT INTO u (id, z) VALUES (2, 7)
SELECT id, v, s FROM u WHERE CONCAT(z) = '0007' ORDER BY id
-- want: (1, 0007, NULL) (2, 0007, 0007)
SELECT id FROM u WHERE v = '0007' ORDER BY id
-- want: (1) (2)

-- case: a Boolean in CREATE TABLE ... SELECT is an INT
CREATE TABLE p (a INT, b BOOLEAN)
INSERT INTO p VALUES (1, TRUE)
CREATE TABLE c AS SELECT a = 1 AS q, NOT a AS r, a IS NULL AS s, TRUE AS t, b AS u FROM p ORDER BY a
SELECT column_type FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'c' ORDER BY ordinal_position
-- want: (int) (int) (int) (int) (tinyint(1))
SELECT * FROM c
-- want: (1, 0, 0, 1, 1)

-- case: a simple statement inside another gets every pass
CREATE TABLE p (a INT, b INT, z INT(3) ZEROFILL, s VARCHAR(9), PRIMARY KEY (a, b))
INSERT INTO p VALUES (1, 1, 1, 'x'), (1, 2, 2, 'X'), (2, 1, 3, 'y')
CREATE TABLE q (t VARCHAR(9))
INSERT INTO q SELECT CONCAT(z) FROM p WHERE (a, b) IN ((1, 2), (2, 1.5))
CREATE TABLE r (n INT)
CREATE TRIGGER g AFTER INSERT ON r FOR EACH ROW INSERT INTO q SELECT CONCAT('t', z) FROM p WHERE s IN ('x', 'q') AND a < NEW.n + 0.5
INSERT INTO r VALUES (1)
SELECT t FROM q UNION ALL SELECT CONCAT('u', z) FROM p WHERE a > 1.5 ORDER BY 1
-- want: (002) (t001) (t002) (u003)

-- case: SET time_zone takes what MySQL takes
SET time_zone = '+15:00'
-- want: error 1298
SET time_zone = 'Mars/Olympus'
-- want: error 1298
SET time_zone = 'europe/paris'
SELECT FROM_UNIXTIME(0)
-- want: (1970-01-01 01:00:00)
SET time_zone = '-1:30'
SELECT @@time_zone, FROM_UNIXTIME(86400)
-- want: (-01:30, 1970-01-01 22:30:00)
SET time_zone = 'system'
SELECT @@time_zone
-- want: (SYSTEM)

-- case: SET timestamp stops the clock
SET time_zone = '+00:00', timestamp = 1000000000.25
CREATE TABLE t (id INT, at DATETIME DEFAULT CURRENT_TIMESTAMP)
INSERT INTO t (id) VALUES (1)
SELECT NOW(2), CURDATE(), UNIX_TIMESTAMP(), @@timestamp = 1000000000.25, at, SYSDATE() > '2020-01-01' FROM t
-- want: (2001-09-09 01:46:40.25, 2001-09-09, 1000000000, 1, 2001-09-09 01:46:40, 1)
SET timestamp = DEFAULT
SELECT NOW() > '2020-01-01', FLOOR(@@timestamp) = UNIX_TIMESTAMP()
-- want: (1, 1)

-- case: default_week_format is the mode of WEEK
CREATE TABLE t (d DATE, early INT AS (WEEK(d)) STORED)
SET default_week_format = 3
ALTER TABLE t ADD late INT AS (WEEK(d)) STORED
SELECT WEEK('2021-01-01'), WEEK('2021-01-01', 0), EXTRACT(WEEK FROM '2021-01-01'), YEARWEEK('2021-01-01')
-- want: (53, 0, 53, 202052)
INSERT INTO t (d) VALUES ('2021-01-01')
SET default_week_format = 0
INSERT INTO t (d) VALUES ('2021-01-01')
SELECT early, late FROM t
-- want: (0, 53) (0, 53)

-- case: UPPER and LOWER beyond ASCII
SELECT UPPER('straße é ǆ 日 𐐨'), LOWER('É İ Ⱥ Ა 𐐀'), UPPER(CONVERT('éÿ' USING latin1))
-- want: (STRAßE É Ǆ 日 𐐀, é i ⱥ Ა 𐐨, Éÿ)
