-- RENAME TABLE. README.md has the format.

-- case: rename_across_databases
DROP DATABASE IF EXISTS cases2
CREATE DATABASE cases2
CREATE TABLE p (id INT AUTO_INCREMENT PRIMARY KEY, up INT, FOREIGN KEY (up) REFERENCES p (id))
CREATE TABLE c (p INT, FOREIGN KEY (p) REFERENCES p (id) ON DELETE CASCADE)
INSERT INTO p (up) VALUES (NULL), (1)
INSERT INTO c VALUES (1), (2)
RENAME TABLE p TO cases2.q
SELECT * FROM p
-- want: error 1146
INSERT INTO cases2.q (up) VALUES (1)
SELECT * FROM cases2.q ORDER BY id
-- want: (1, NULL) (2, 1) (3, 1)
INSERT INTO c VALUES (9)
-- want: error 1452
INSERT INTO cases2.q VALUES (7, 9)
-- want: error 1452
DELETE FROM cases2.q WHERE id = 2
SELECT * FROM c
-- want: (1)
RENAME TABLE cases2.q TO cases2.r
SELECT table_schema, table_name, constraint_name, referenced_table_schema, referenced_table_name FROM information_schema.key_column_usage WHERE table_schema LIKE 'cases%' AND referenced_table_name IS NOT NULL ORDER BY 1, 2
-- want: (cases, c, c_ibfk_1, cases2, r) (cases2, r, r_ibfk_1, cases2, r)
ALTER TABLE c ADD n INT DEFAULT 5, RENAME TO cases2.c
SELECT * FROM cases2.c
-- want: (1, 5)
CREATE TABLE c (other INT)
RENAME TABLE c TO cases2.swap, cases2.c TO c, cases2.swap TO cases2.c
SELECT * FROM c
-- want: (1, 5)
RENAME TABLE c TO cases2.d, cases2.r TO cases2.c
-- want: error 1050
SELECT * FROM c
-- want: (1, 5)
RENAME TABLE c TO nowhere.c
-- want: error 1049
RENAME TABLE nothing TO cases2.x
-- want: error 1146
CREATE VIEW v AS SELECT 1 AS one
RENAME TABLE v TO cases2.v
-- want: error 1450
CREATE TRIGGER g BEFORE INSERT ON c FOR EACH ROW SET NEW.n = 1
RENAME TABLE c TO cases2.d
-- want: error 1435
CREATE TEMPORARY TABLE brief SELECT 4 AS n
ALTER TABLE brief RENAME TO cases2.brief
SELECT * FROM cases2.brief
-- want: (4)
ALTER TABLE cases2.r RENAME TO r
DROP DATABASE cases2
SELECT * FROM r ORDER BY id
-- want: (1, NULL) (3, 1)
INSERT INTO c VALUES (9, 9)
-- want: error 1452
