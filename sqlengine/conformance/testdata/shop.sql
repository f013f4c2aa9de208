CREATE TABLE customer (
  id INT AUTO_INCREMENT PRIMARY KEY, name VARCHAR(40) NOT NULL UNIQUE COMMENT 'it''s unique', photo BLOB, hash BINARY(4),
  bio TEXT, kind ENUM('new', 'old') DEFAULT 'new', flags SET('a', 'b'), bits BIT(9), born DATE, wakes TIME, seen DATETIME(6),
  joined TIMESTAMP NOT NULL DEFAULT CURRENT_TIMESTAMP ON UPDATE CURRENT_TIMESTAMP, score DOUBLE, big BIGINT UNSIGNED, yr YEAR,
  KEY by_bio (bio(8))
) COMMENT 'people';
CREATE TABLE a_sale (
  id INT PRIMARY KEY, customer_id INT NOT NULL, price DECIMAL(8,2) DEFAULT 1.50, twice DECIMAL(9,2) AS (price * 2) VIRTUAL,
  CONSTRAINT paid CHECK (price > 0), CONSTRAINT buyer FOREIGN KEY (customer_id) REFERENCES customer (id) ON DELETE CASCADE
);
CREATE TABLE audit (what VARCHAR(60), doc JSON, weight FLOAT(7,2), n INT(5) UNSIGNED ZEROFILL, KEY (what DESC));
CREATE VIEW spending AS SELECT c.name, SUM(s.price) AS total FROM customer c JOIN a_sale s ON s.customer_id = c.id GROUP BY c.name;
CREATE VIEW big_spending AS SELECT name FROM spending WHERE total > 5;
DELIMITER //
CREATE TRIGGER noted AFTER INSERT ON a_sale FOR EACH ROW
BEGIN
  INSERT INTO audit (what, doc) VALUES (CONCAT('sale; ', NEW.id), '{"a": [1]}');
END//
CREATE PROCEDURE sales_of(who INT, OUT n INT)
BEGIN
  SELECT COUNT(*) INTO n FROM a_sale WHERE customer_id = who;
END//
DELIMITER ;
INSERT INTO customer VALUES
  (1, 'Émile 😀', x'00ff275c0a1a5c5f5c25', x'80000027', 'line\nbreak \\ "q" /* no */ -- \\_;', 'old', 'a,b', b'100000001', '1969-12-31', '-12:30:00',
   '2024-02-29 23:59:59.000001', '2001-01-01 00:00:00', -2.25, 18446744073709551615, 2024),
  (5, 'NULL', '', NULL, '', NULL, '', NULL, NULL, NULL, NULL, '2002-02-02 00:00:00', NULL, 0, NULL);
INSERT INTO a_sale (id, customer_id, price) VALUES (1, 1, 9.99), (2, 1, 0.01), (3, 5, 2);
