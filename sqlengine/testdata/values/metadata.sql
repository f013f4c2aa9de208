-- What SHOW and information_schema say of a table.

-- case: described_columns
CREATE TABLE u (id INT AUTO_INCREMENT PRIMARY KEY, email VARCHAR(20) NOT NULL, admin TINYINT(1) DEFAULT 0, d DATE DEFAULT '2000-01-01', dt DATETIME(3) DEFAULT '2000-01-01 01:02:03', at TIMESTAMP DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, a6 DATETIME(6) DEFAULT NOW(6) ON UPDATE NOW(6), up DATETIME ON UPDATE NOW(), g INT AS (admin + 1) STORED, v INT AS (admin * 2), body TEXT, s VARCHAR(9) DEFAULT 'it''s', p DECIMAL(6,2) DEFAULT 1.5, e ENUM('a','b') DEFAULT 'b', st SET('a','b') DEFAULT 'a,b', b BIT(3) DEFAULT b'101', x INT DEFAULT (1+2), j JSON DEFAULT (JSON_ARRAY()), f DOUBLE DEFAULT 1.5, n INT DEFAULT -1, y YEAR DEFAULT 2001, tm TIME DEFAULT '01:02:03', vb VARBINARY(4) DEFAULT 'ab', em VARCHAR(3) DEFAULT '', nn INT DEFAULT NULL, UNIQUE (email), KEY by_body (body(20), admin) COMMENT 'hi', UNIQUE two (n, y))
SHOW COLUMNS FROM u
-- want: (id, int, NO, PRI, NULL, auto_increment) (email, varchar(20), NO, UNI, NULL, ) (admin, tinyint(1), YES, , 0, ) (d, date, YES, , 2000-01-01, ) (dt, datetime(3), YES, , 2000-01-01 01:02:03.000, ) (at, timestamp, YES, , CURRENT_TIMESTAMP, DEFAULT_GENERATED on update CURRENT_TIMESTAMP) (a6, datetime(6), YES, , CURRENT_TIMESTAMP(6), DEFAULT_GENERATED on update CURRENT_TIMESTAMP(6)) (up, datetime, YES, , NULL, on update CURRENT_TIMESTAMP) (g, int, YES, , NULL, STORED GENERATED) (v, int, YES, , NULL, VIRTUAL GENERATED) (body, text, YES, MUL, NULL, ) (s, varchar(9), YES, , it's, ) (p, decimal(6,2), YES, , 1.50, ) (e, enum('a','b'), YES, , b, ) (st, set('a','b'), YES, , a,b, ) (b, bit(3), YES, , b'101', ) (x, int, YES, , (1 + 2), DEFAULT_GENERATED) (j, json, YES, , json_array(), DEFAULT_GENERATED) (f, double, YES, , 1.5, ) (n, int, YES, MUL, -1, ) (y, year, YES, , 2001, ) (tm, time, YES, , 01:02:03, ) (vb, varbinary(4), YES, , 0x6162, ) (em, varchar(3), YES, , , ) (nn, int, YES, , NULL, )
SELECT column_name, column_default, extra, generation_expression, column_key FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'u' ORDER BY ordinal_position
-- want: (id, NULL, auto_increment, , PRI) (email, NULL, , , UNI) (admin, 0, , , ) (d, 2000-01-01, , , ) (dt, 2000-01-01 01:02:03.000, , , ) (at, CURRENT_TIMESTAMP, DEFAULT_GENERATED on update CURRENT_TIMESTAMP, , ) (a6, CURRENT_TIMESTAMP(6), DEFAULT_GENERATED on update CURRENT_TIMESTAMP(6), , ) (up, NULL, on update CURRENT_TIMESTAMP, , ) (g, NULL, STORED GENERATED, (`admin` + 1), ) (v, NULL, VIRTUAL GENERATED, (`admin` * 2), ) (body, NULL, , , MUL) (s, it's, , , ) (p, 1.50, , , ) (e, b, , , ) (st, a,b, , , ) (b, b'101', , , ) (x, (1 + 2), DEFAULT_GENERATED, , ) (j, json_array(), DEFAULT_GENERATED, , ) (f, 1.5, , , ) (n, -1, , , MUL) (y, 2001, , , ) (tm, 01:02:03, , , ) (vb, 0x6162, , , ) (em, , , , ) (nn, NULL, , , )
ALTER TABLE u ADD INDEX by_email ((LOWER(email)), admin)
SHOW COLUMNS FROM u
-- want: (id, int, NO, PRI, NULL, auto_increment) (email, varchar(20), NO, UNI, NULL, ) (admin, tinyint(1), YES, , 0, ) (d, date, YES, , 2000-01-01, ) (dt, datetime(3), YES, , 2000-01-01 01:02:03.000, ) (at, timestamp, YES, , CURRENT_TIMESTAMP, DEFAULT_GENERATED on update CURRENT_TIMESTAMP) (a6, datetime(6), YES, , CURRENT_TIMESTAMP(6), DEFAULT_GENERATED on update CURRENT_TIMESTAMP(6)) (up, datetime, YES, , NULL, on update CURRENT_TIMESTAMP) (g, int, YES, , NULL, STORED GENERATED) (v, int, YES, , NULL, VIRTUAL GENERATED) (body, text, YES, MUL, NULL, ) (s, varchar(9), YES, , it's, ) (p, decimal(6,2), YES, , 1.50, ) (e, enum('a','b'), YES, , b, ) (st, set('a','b'), YES, , a,b, ) (b, bit(3), YES, , b'101', ) (x, int, YES, , (1 + 2), DEFAULT_GENERATED) (j, json, YES, , json_array(), DEFAULT_GENERATED) (f, double, YES, , 1.5, ) (n, int, YES, MUL, -1, ) (y, year, YES, , 2001, ) (tm, time, YES, , 01:02:03, ) (vb, varbinary(4), YES, , 0x6162, ) (em, varchar(3), YES, , , ) (nn, int, YES, , NULL, )
SELECT column_name, column_default, extra, generation_expression, column_key FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'u' ORDER BY ordinal_position
-- want: (id, NULL, auto_increment, , PRI) (email, NULL, , , UNI) (admin, 0, , , ) (d, 2000-01-01, , , ) (dt, 2000-01-01 01:02:03.000, , , ) (at, CURRENT_TIMESTAMP, DEFAULT_GENERATED on update CURRENT_TIMESTAMP, , ) (a6, CURRENT_TIMESTAMP(6), DEFAULT_GENERATED on update CURRENT_TIMESTAMP(6), , ) (up, NULL, on update CURRENT_TIMESTAMP, , ) (g, NULL, STORED GENERATED, (`admin` + 1), ) (v, NULL, VIRTUAL GENERATED, (`admin` * 2), ) (body, NULL, , , MUL) (s, it's, , , ) (p, 1.50, , , ) (e, b, , , ) (st, a,b, , , ) (b, b'101', , , ) (x, (1 + 2), DEFAULT_GENERATED, , ) (j, json_array(), DEFAULT_GENERATED, , ) (f, 1.5, , , ) (n, -1, , , MUL) (y, 2001, , , ) (tm, 01:02:03, , , ) (vb, 0x6162, , , ) (em, , , , ) (nn, NULL, , , )
SHOW KEYS FROM u
-- want: (u, 0, PRIMARY, 1, id, A, 0, NULL, NULL, , BTREE, , , YES, NULL) (u, 0, email, 1, email, A, 0, NULL, NULL, , BTREE, , , YES, NULL) (u, 0, two, 1, n, A, 0, NULL, NULL, YES, BTREE, , , YES, NULL) (u, 0, two, 2, y, A, 0, NULL, NULL, YES, BTREE, , , YES, NULL) (u, 1, by_body, 1, body, A, 0, 20, NULL, YES, BTREE, , hi, YES, NULL) (u, 1, by_body, 2, admin, A, 0, NULL, NULL, YES, BTREE, , hi, YES, NULL) (u, 1, by_email, 1, NULL, A, 0, NULL, NULL, YES, BTREE, , , YES, lower(`email`)) (u, 1, by_email, 2, admin, A, 0, NULL, NULL, YES, BTREE, , , YES, NULL)
SELECT non_unique, index_name, seq_in_index, column_name, collation, sub_part, nullable, comment, index_comment, expression FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY index_name, seq_in_index
-- want: (1, by_body, 1, body, A, 20, YES, , hi, NULL) (1, by_body, 2, admin, A, NULL, YES, , hi, NULL) (1, by_email, 1, NULL, A, NULL, YES, , , lower(`email`)) (1, by_email, 2, admin, A, NULL, YES, , , NULL) (0, email, 1, email, A, NULL, , , , NULL) (0, PRIMARY, 1, id, A, NULL, , , , NULL) (0, two, 1, n, A, NULL, YES, , , NULL) (0, two, 2, y, A, NULL, YES, , , NULL)

-- case: defaults_beside_an_index_on_an_expression
CREATE TABLE u (a INT DEFAULT 3, e VARCHAR(20) DEFAULT 'x', x INT DEFAULT (3), at DATETIME DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, KEY ((a + 1)))
CREATE INDEX lower_e ON u ((LOWER(e)))
SHOW COLUMNS FROM u
-- want: (a, int, YES, , 3, ) (e, varchar(20), YES, , x, ) (x, int, YES, , 3, DEFAULT_GENERATED) (at, datetime, YES, , CURRENT_TIMESTAMP, DEFAULT_GENERATED on update CURRENT_TIMESTAMP)
SELECT column_name, column_default, extra, generation_expression, column_key FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'u' ORDER BY ordinal_position
-- want: (a, 3, , , ) (e, x, , , ) (x, 3, DEFAULT_GENERATED, , ) (at, CURRENT_TIMESTAMP, DEFAULT_GENERATED on update CURRENT_TIMESTAMP, , )
SELECT non_unique, index_name, seq_in_index, column_name, collation, sub_part, nullable, comment, index_comment, expression FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY index_name, seq_in_index
-- want: (1, functional_index, 1, NULL, A, NULL, YES, , , (`a` + 1)) (1, lower_e, 1, NULL, A, NULL, YES, , , lower(`e`))

-- case: keys_of_columns
CREATE TABLE u (a INT, b INT NOT NULL, c INT NOT NULL, d INT NOT NULL, e VARCHAR(9) NOT NULL, f INT, KEY (f, a), UNIQUE (a), UNIQUE (e(2)), UNIQUE (b, c), UNIQUE (d))
SHOW COLUMNS FROM u
-- want: (a, int, YES, UNI, NULL, ) (b, int, NO, PRI, NULL, ) (c, int, NO, PRI, NULL, ) (d, int, NO, UNI, NULL, ) (e, varchar(9), NO, UNI, NULL, ) (f, int, YES, MUL, NULL, )
SELECT column_name, column_default, extra, generation_expression, column_key FROM information_schema.columns WHERE table_schema = DATABASE() AND table_name = 'u' ORDER BY ordinal_position
-- want: (a, NULL, , , UNI) (b, NULL, , , PRI) (c, NULL, , , PRI) (d, NULL, , , UNI) (e, NULL, , , UNI) (f, NULL, , , MUL)
SHOW INDEX FROM u
-- want: (u, 0, b, 1, b, A, 0, NULL, NULL, , BTREE, , , YES, NULL) (u, 0, b, 2, c, A, 0, NULL, NULL, , BTREE, , , YES, NULL) (u, 0, d, 1, d, A, 0, NULL, NULL, , BTREE, , , YES, NULL) (u, 0, e, 1, e, A, 0, 2, NULL, , BTREE, , , YES, NULL) (u, 0, a, 1, a, A, 0, NULL, NULL, YES, BTREE, , , YES, NULL) (u, 1, f, 1, f, A, 0, NULL, NULL, YES, BTREE, , , YES, NULL) (u, 1, f, 2, a, A, 0, NULL, NULL, YES, BTREE, , , YES, NULL)

-- case: restated_unique_and_changes_of_case
CREATE TABLE u (id INT PRIMARY KEY, email VARCHAR(50) UNIQUE, userid INT, KEY k (userid))
INSERT INTO u VALUES (1, 'a', 2)
ALTER TABLE u CHANGE email email VARCHAR(60) UNIQUE
ALTER TABLE u MODIFY email VARCHAR(70) UNIQUE KEY, ADD n INT UNIQUE
ALTER TABLE u RENAME COLUMN userid TO userId, RENAME COLUMN id TO ID, RENAME COLUMN n TO m
ALTER TABLE u RENAME COLUMN m TO m
SELECT non_unique, index_name, seq_in_index, column_name, collation, sub_part, nullable, comment, index_comment, expression FROM information_schema.statistics WHERE table_schema = DATABASE() ORDER BY index_name, seq_in_index
-- want: (0, email, 1, email, A, NULL, YES, , , NULL) (0, email_2, 1, email, A, NULL, YES, , , NULL) (0, email_3, 1, email, A, NULL, YES, , , NULL) (1, k, 1, userId, A, NULL, YES, , , NULL) (0, n, 1, m, A, NULL, YES, , , NULL) (0, PRIMARY, 1, ID, A, NULL, , , , NULL)
SELECT * FROM u WHERE userid = 2
-- want: (1, a, 2, NULL)
ALTER TABLE u RENAME COLUMN nope TO NOPE
-- want: error 1054

-- case: member_of
CREATE TABLE t (id INT PRIMARY KEY, s VARCHAR(9), j JSON)
INSERT INTO t VALUES (1, 'a', '[1, "a", [2]]'), (2, '2', '[2.0]'), (3, NULL, '3'), (4, 'b', NULL), (5, 'A', '["a", null]'), (6, 'k', '{"k": 6}')
SELECT id MEMBER OF (j), s MEMBER OF (j), id + 1 MEMBER OF (j), CAST('[2]' AS JSON) MEMBER OF (j), NOT id MEMBER OF (j), CAST('{"k": 6}' AS JSON) MEMBER OF (j) FROM t ORDER BY id
-- want: (1, 1, 0, 1, 0, 0) (1, 0, 0, 0, 0, 0) (1, NULL, 0, 0, 0, 0) (NULL, NULL, NULL, NULL, NULL, NULL) (0, 0, 0, 0, 1, 0) (0, 0, 0, 0, 1, 1)
SELECT id FROM t WHERE id MEMBER OF ('[1, 3, "4"]') ORDER BY id
-- want: (1) (3)
SELECT 0 = 2 MEMBER OF ('[1]'), 1 AS member
-- want: (1, 1)
SELECT 1 MEMBER OF ('[1')
-- want: error 3141
