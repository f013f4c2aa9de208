-- The first release wrote format1e.zip from this. It took mixes of collations that MySQL refuses.
CREATE DATABASE mixed;
USE mixed;
CREATE TABLE kept (id INT PRIMARY KEY, l VARCHAR(20) CHARACTER SET latin1, d DATE, g VARCHAR(50) AS (CONCAT(l, DAYNAME(d))) STORED);
CREATE TABLE computed (id INT PRIMARY KEY, l VARCHAR(20) CHARACTER SET latin1, d DATE, g VARCHAR(50) AS (CONCAT(l, DAYNAME(d))) VIRTUAL, KEY (g));
CREATE TABLE checked (id INT PRIMARY KEY, v VARBINARY(20), CHECK (v REGEXP '^a'));
CREATE TABLE compared (id INT PRIMARY KEY, x VARCHAR(5) COLLATE utf8mb4_general_ci, y VARCHAR(5) COLLATE utf8mb4_unicode_ci, g INT AS (x = y) STORED);
INSERT INTO kept (id, l, d) VALUES (1, 'é', '2024-01-01');
INSERT INTO computed (id, l, d) VALUES (1, 'é', '2024-01-01');
INSERT INTO checked VALUES (1, 'ab');
INSERT INTO compared (id, x, y) VALUES (1, 'a', 'A');
