-- The first release wrote format1d.zip and format1d.tqdb from this. Its keys counted trailing spaces under every collation.
CREATE DATABASE padded COLLATE utf8mb4_bin;
USE padded;
CREATE TABLE apart (k VARCHAR(8) PRIMARY KEY, u VARCHAR(8) COLLATE latin1_swedish_ci, n INT, UNIQUE KEY (u), KEY (n));
INSERT INTO apart VALUES ('a', 'x ', 1), ('a\t', 'x\t', 2), ('a b', NULL, 3), ('b ', NULL, 3);
CREATE TABLE child (id INT AUTO_INCREMENT PRIMARY KEY, k VARCHAR(8), FOREIGN KEY (k) REFERENCES apart (k));
INSERT INTO child (k) VALUES ('a'), ('b ');
CREATE TABLE keyless (s VARCHAR(8), v VARCHAR(9) AS (CONCAT(s, ' ')) VIRTUAL, KEY (s(2)), KEY (v));
INSERT INTO keyless (s) VALUES ('a'), ('a '), ('a b');
-- The primary key and u collide. w does not.
CREATE TABLE collides (k VARCHAR(8) PRIMARY KEY, u VARCHAR(8) NOT NULL, w VARCHAR(8), n INT, UNIQUE KEY (u), UNIQUE KEY (w), KEY (n));
INSERT INTO collides VALUES ('a', 'x', 'p', 1), ('a ', 'y', NULL, 2), ('a  ', 'y ', NULL, 2), ('a\t', 'z', 'q', 3);
