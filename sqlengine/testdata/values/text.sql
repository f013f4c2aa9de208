-- Text functions, and storing text. README.md describes the format.

-- case: text_like
SELECT 'é' LIKE 'E', 'abc' LIKE 'a_c', 'aéc' LIKE 'a_c', CAST('aéc' AS BINARY) LIKE 'a_c', 'A' LIKE x'61', '' LIKE '%', '' LIKE '_', 'a ' LIKE 'a', 12.50 LIKE '%.50', DATE '2024-02-03' LIKE '2024-02%', NULL LIKE '%'
-- want: (1, 1, 1, 0, 0, 1, 0, 0, 1, 1, NULL)
SELECT '%' LIKE '\%', '%' LIKE '\%' ESCAPE '', 'a%' LIKE 'a%%' ESCAPE '%', 'ab' LIKE 'a%' ESCAPE '%', 'ab' LIKE 'a_' ESCAPE '_', 'a\\' LIKE 'a\\', 'a%' LIKE 'aé%' ESCAPE 'é'
-- want: (1, 0, 1, 0, 0, 1, 1)
SELECT REPEAT('a', 70) LIKE REPEAT('_', 70), REPEAT('a', 70) LIKE REPEAT('_', 71), CONCAT(REPEAT('a', 70), 'é') LIKE '%E', REPEAT('a', 200) LIKE CONCAT(REPEAT('%a', 80), 'b')
-- want: (1, 0, 1, 0)
SELECT 'a' LIKE 'a' ESCAPE 'ab'
-- want: error 1210

-- case: text_parts
SELECT LEFT('éab', 2), LEFT('abc', -1), LEFT('abc', 18446744073709551615), RIGHT('aéb', 2), RIGHT('abc', 9), HEX(LEFT(x'C3A9', 1)), LEFT(12.50, 4), SUBSTRING('aéc', -2), SUBSTRING('abc', -4), SUBSTRING('abc', 0), MID('abc', 2, 1.5), SUBSTR('abc', 2, -1)
-- want: (éa, , abc, éb, abc, C3, 12.5, éc, , , bc, )
SELECT SUBSTRING_INDEX('a.b.c', '.', 2), SUBSTRING_INDEX('a.b.c', '.', -2), SUBSTRING_INDEX('a.b', '.', -9223372036854775808), SUBSTRING_INDEX('aaa', 'aa', -1), SUBSTRING_INDEX(x'616161', 'aa', -1), SUBSTRING_INDEX('aXb', 'x', 1)
-- want: (a.b, b.c, a.b, a, , aXb)
SELECT CONCAT('[', TRIM('  a '), LTRIM(' b '), RTRIM(' c '), ']'), TRIM(BOTH 'aa' FROM 'aaa'), TRIM(LEADING 'x' FROM 'xxaxx'), TRIM(TRAILING 1 FROM 1211), TRIM('' FROM 'a'), TRIM(NULL FROM 'a')
-- want: ([ab  c], a, axx, 12, a, NULL)

-- case: text_building
SELECT CONCAT('a', 1.50, 1e15, DATE '2024-01-02'), CONCAT('a', NULL), CONCAT_WS('-', NULL, '', 'b'), CONCAT_WS(NULL, 'a'), ELT(1.5, 'a', 'b'), ELT(3, 'a'), MAKE_SET(7, 'a', NULL, 'c'), EXPORT_SET(5, 'Y', 'N', '', 4), LENGTH(EXPORT_SET(5, 'Y', 'N'))
-- want: (a1.501e152024-01-02, NULL, -b, NULL, b, NULL, a,c, YNYN, 127)
SELECT LPAD('é', 4, 'ab'), RPAD('é', 4, 'àb'), LPAD('abc', 2, ''), LPAD('a', 3, ''), LPAD('a', -1, 'b'), REPEAT('', 1e18), LENGTH(SPACE(3)), REVERSE('aé😀'), REPLACE('aAa', 'a', 'bb'), REPLACE('a', '', 'b'), INSERT('abc', 2, 1, 'xy'), INSERT('abc', 4, 1, 'x'), INSERT('éé', 3, 1, 'x'), INSERT('abc', 2, -1, 'x')
-- want: (abaé, éàbà, ab, , NULL, , 3, 😀éa, bbAbb, a, axyc, abc, ééx, ax)
SELECT UPPER('aßÿა'), LOWER('İÉẞ'), LOWER('ÉẞȺ' COLLATE utf8mb4_bin), UPPER(x'61'), UPPER(CONVERT('ÿé' USING latin1))
-- want: (AßŸა, iéß, éẞȺ, a, ÿÉ)
SELECT REPEAT('a', 1e18), SPACE(1e18), LPAD('a', 18446744073709551615, 'b'), CAST('a' AS BINARY(4000000000))
-- want: (NULL, NULL, NULL, NULL)
-- warns: true
SELECT ELT(1, 'a', 1 / 0), MAKE_SET(1, 'a', 1 / 0), CONCAT(NULL, 1 / 0)
-- want: (a, a, NULL)
-- warns: false

-- case: text_searching
SELECT LENGTH('é'), LENGTH(CONVERT('é' USING latin1)), BIT_LENGTH(-1.0), CHAR_LENGTH('é😀'), CHAR_LENGTH(x'C3A9'), ASCII('é'), ASCII(''), ORD('é'), ORD(CONVERT('é' USING latin1))
-- want: (2, 1, 32, 2, 2, 195, 0, 50089, 233)
SELECT LOCATE('B', 'éb'), LOCATE('a', 'aba', 2), LOCATE('a', 'a', 0), LOCATE('', 'abc', 4), LOCATE('', 'abc', 5), LOCATE('A', 'bá'), INSTR('abc', x'42'), INSTR(x'616263', 'B'), POSITION('c' IN 'abc'), STRCMP('a', 'B'), STRCMP('é', 'E'), STRCMP(10, 9)
-- want: (2, 3, 0, 4, 0, 0, 2, 0, 3, -1, 0, -1)
SELECT FIELD('a', 'b', 'A'), FIELD(NULL, NULL), FIELD(1.0, 2, 1), FIELD('01', 1), FIELD(9007199254740993, 9007199254740992), FIND_IN_SET('', ''), FIND_IN_SET('', 'a,'), FIND_IN_SET('a,b', 'a,b'), FIND_IN_SET('A', 'b,á')
-- want: (2, 0, 2, 1, 0, 0, 2, 0, 2)

-- case: text_encodings
SELECT HEX(-1), HEX(1.5), HEX(2.5e0), HEX('é'), HEX(DATE '2020-01-01'), HEX(UNHEX('abc')), UNHEX('g'), BIN(5.9), BIN(''), BIN(x'41'), OCT(-1), CONV('z', 36, 2), CONV('-1', 10, -10), CONV('ffffffffffffffff', -16, 10), CONV(1, 1, 10), CONV('99999999999999999999', 10, 16)
-- want: (FFFFFFFFFFFFFFFF, 2, 2, C3A9, 323032302D30312D3031, 0ABC, NULL, 101, NULL, 1000001, 1777777777777777777777, 100011, -1, 9223372036854775807, NULL, FFFFFFFFFFFFFFFF)
SELECT QUOTE('a\0''\\'), QUOTE(NULL), TO_BASE64('é'), LENGTH(TO_BASE64(REPEAT('a', 57))), LENGTH(TO_BASE64(REPEAT('a', 58))), FROM_BASE64('Y Q=\n='), FROM_BASE64('YQ'), SOUNDEX('Quadratically'), SOUNDEX('Pfister'), SOUNDEX('éa b'), SOUNDEX('12')
-- want: ('a\0\'\\', NULL, w6k=, 76, 81, a, NULL, Q36324, P236, é100, )
SELECT MD5(1.0), SHA1('é'), SHA2('a', 224), SHA2('a', 1), CRC32(CONVERT('é' USING latin1))
-- want: (e4c2e8edac362acab7123654b9e73432, bf15be717ac1b080b4f1c456692825891ff5073d, abd37534c7d9a2efb9465de931cd7055ffdb8879563ae98078d6d6d5, NULL, 198489425)
SELECT FORMAT(1234.5, 0), FORMAT(2.5e0, 0), FORMAT(-0.001, 2), FORMAT(-0.001e0, 2), FORMAT(-123456, -1), FORMAT(1e23, 0), FORMAT(0.1e0, 40), FORMAT(1234567.891, 2, 'de_CH'), FORMAT(1234567.891, 2, 'en_in'), FORMAT(1234.5, 2, 'fr_FR'), FORMAT(1234.5, 2, 'xx')
-- want: (1,235, 2, 0.00, -0.00, -123,456, 100,000,000,000,000,000,000,000, 0.100000000000000000000000000000, 1'234'567.89, 12,34,567.89, 1234,50, 1,234.50)

-- case: text_character_sets
SELECT HEX(CHAR(256, NULL, -1, 0)), CHAR(50089 USING utf8mb4), CHAR(255 USING utf8mb4), HEX(CONVERT('a😀é' USING latin1)), HEX(CONVERT(x'61' USING utf16)), CONVERT(x'61FF' USING utf8mb4), CAST('éab' AS CHAR(2)), HEX(CAST('é' AS BINARY(3)))
-- want: (0100FFFFFFFF00, é, NULL, 613FE9, 0061, NULL, éa, C3A900)
SELECT CHARSET(1), COLLATION(CONCAT(1)), COLLATION(CONCAT('a', x'61')), COLLATION(REPLACE('a', x'61', 'b')), COLLATION(LOWER('a' COLLATE utf8mb4_bin)), COERCIBILITY(1), COERCIBILITY('a'), COERCIBILITY(CAST(1 AS CHAR)), COERCIBILITY(NULL)
-- want: (binary, utf8mb4_0900_ai_ci, binary, utf8mb4_0900_ai_ci, utf8mb4_bin, 5, 4, 2, 6)
SELECT 'a' COLLATE latin1_bin
-- want: error 1253
SELECT REPLACE('a', x'FF', 'b')
-- want: error 3854
SELECT CONCAT(CONVERT('a' USING latin1), '😀')
-- want: error 1267
SET sql_mode = ''
SELECT CONVERT(x'61FF62' USING utf8mb4), CHAR(97, 255 USING utf8mb4)
-- want: (a, a)
-- warns: true

-- case: text_regexp_arguments
SELECT REGEXP_SUBSTR(1e15, '.*'), REGEXP_SUBSTR(DATE '2020-01-01', '.*'), REGEXP_SUBSTR(1 / 3, '.*'), REGEXP_REPLACE('pqr', '$', 'z', 4), REGEXP_SUBSTR('pqr', 'p', 4), REGEXP_INSTR('pqr', 'q', '1x', 1.4), x'61' REGEXP x'41'
-- want: (1e15, 2020-01-01, 0.3333, pqrz, NULL, 2, 0)
SELECT REGEXP_SUBSTR('pqr', 'p', 5)
-- want: error 3686
SELECT REGEXP_INSTR('pqr', 'p', 4)
-- want: error 3686
SELECT REGEXP_REPLACE('pqr', 'p', 'z', 0)
-- want: error 1583
CREATE TABLE t (s SET('a','b'), b BLOB)
INSERT INTO t VALUES ('a,b', x'00FF')
SELECT REGEXP_REPLACE(s, 'a', 'x'), HEX(REGEXP_REPLACE(b, '^.', 'x')) FROM t
-- want: (x,b, 78FF)

-- case: text_of_a_double_operand
SELECT CONCAT(1.2345678901234567e-4), CONCAT(-1.2345678901234567e-4), CONCAT(-1.2345678901234567e-100), CONCAT(CAST(1e12 AS FLOAT)), CONCAT('Straße', x'41')
-- want: (0.00012345678901234567, -1.2345678901234567e-4, -1.23456789012346e-100, 1e12, StraßeA)

-- case: text_column_read_as_a_number
CREATE TABLE t (x TEXT)
INSERT INTO t VALUES ('1x')
SELECT x + 0, LEFT('ab', x), CAST(x AS DECIMAL), LOWER(QUOTE(NULL)) FROM t
-- want: (1, a, 1, null)
-- warns: false
SELECT CAST(x AS SIGNED) FROM t
-- want: (1)
-- warns: true

-- case: text_stored_from_a_bit
CREATE TABLE t (b BIT(12), v VARCHAR(9), x TEXT, l VARCHAR(9))
INSERT INTO t (b, l) VALUES (65, b'1000001')
UPDATE t SET v = b, x = b
SELECT v, HEX(x), l FROM t
-- want: (65, 0041, A)

-- case: text_stored_in_strict_mode
CREATE TABLE t (c CHAR(3), v VARCHAR(3), b BINARY(3), x TINYTEXT, l VARCHAR(3) CHARSET latin1, e ENUM('a','b','5'), s SET('a','b','5'))
INSERT INTO t VALUES ('abc   ', 'ab    ', 'a', CONCAT(REPEAT('a', 255), ' '), x'E9', 'B ', 'b,A,a'), (1.234e0, 'ééé', 12, '', '€', '2', '3'), ('', '', '', '', '', 2.6, '5')
-- warns: true
SELECT c, CONCAT(v, '|'), HEX(b), LENGTH(x), l, e, s FROM t ORDER BY HEX(b)
-- want: (, |, 000000, 0, , b, 5) (1.2, ééé|, 313200, 0, €, b, a,b) (abc, ab |, 610000, 255, é, b, a,b)
INSERT INTO t (v) VALUES ('abcd')
-- want: error 1406
INSERT INTO t (b) VALUES ('abc ')
-- want: error 1406
INSERT INTO t (x) VALUES (REPEAT('é', 128))
-- want: error 1406
INSERT INTO t (v) VALUES (1234e0)
-- want: error 1406
INSERT INTO t (v) VALUES (x'61FF')
-- want: error 1366
INSERT INTO t (l) VALUES ('😀')
-- want: error 1366
INSERT INTO t (e) VALUES (0)
-- want: error 1265
INSERT INTO t (s) VALUES ('a,z')
-- want: error 1265

-- case: text_stored_in_lax_mode
SET sql_mode = ''
CREATE TABLE t (id INT PRIMARY KEY, v VARCHAR(5), m VARCHAR(3) CHARSET utf8mb3, e ENUM('a','b'), s SET('a','b'))
INSERT INTO t VALUES (1, 'abcdef', 'a😀b', 'z', 'a,z'), (2, 1234567.891e0, x'61FF62', 3, 5), (3, 1e0 / 3, 'abc😀', '+1', '5'), (4, 0.000012345e0, 1234, -1, -1)
-- warns: true
SELECT v, m, e + 0, s FROM t ORDER BY id
-- want: (abcde, a?b, 0, a) (1.2e6, a, 0, a) (0.333, abc, 1, ) (1e-5, 123, 0, a,b)
