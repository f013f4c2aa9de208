-- Subqueries, grouping, set operations, windows and locking clauses.

-- case: having_subquery_on_unselected_group_key
CREATE TABLE pub (id INT PRIMARY KEY, name VARCHAR(9))
CREATE TABLE book (id INT PRIMARY KEY, pub_id INT, pages INT)
INSERT INTO pub VALUES (1, 'a'), (2, 'b'), (3, 'c')
INSERT INTO book VALUES (1, 1, 500), (2, 1, 100), (3, 2, 500), (4, 3, 450), (5, 3, 600)
SELECT p.name FROM pub p JOIN book b ON b.pub_id = p.id GROUP BY p.id HAVING COUNT(*) = (SELECT COUNT(*) FROM book u WHERE u.pub_id = p.id AND u.pages > 400) ORDER BY 1
-- want: (b) (c)
SELECT p.name FROM pub p JOIN book b ON b.pub_id = p.id GROUP BY p.id HAVING COUNT(*) > (SELECT COUNT(*) FROM book u WHERE u.pub_id = p.id AND u.pages > 400) ORDER BY 1
-- want: (a)
SELECT p.name FROM pub p JOIN book b ON b.pub_id = p.id GROUP BY p.id HAVING COUNT(*) > 1 OR EXISTS (SELECT 1 FROM book u WHERE u.pub_id = p.id AND u.pages = 500) ORDER BY 1
-- want: (a) (b) (c)
SELECT p.name FROM pub p GROUP BY p.id HAVING (SELECT MAX(u.pages) FROM book u WHERE u.pub_id = p.id) = 500 ORDER BY 1
-- want: (a) (b)

-- case: group_by_correlated_subquery_over_join
CREATE TABLE pub (id INT PRIMARY KEY, name VARCHAR(9))
CREATE TABLE book (id INT PRIMARY KEY, pub_id INT, rating INT)
INSERT INTO pub VALUES (1, 'a'), (2, 'b')
INSERT INTO book VALUES (1, 1, 5), (2, 1, 4), (3, 2, 5)
SELECT (SELECT u.rating FROM book u WHERE u.id = b.id) AS r, COUNT(*) FROM pub p JOIN book b ON b.pub_id = p.id GROUP BY 1 ORDER BY 1
-- want: (4, 1) (5, 2)
SELECT p.id, EXISTS (SELECT 1 FROM book u WHERE u.pub_id = b.pub_id LIMIT 1) AS e, COUNT(b.id) FROM pub p LEFT JOIN book b ON b.pub_id = p.id GROUP BY p.id, 2 ORDER BY 1
-- want: (1, 1, 2) (2, 1, 1)

-- case: subquery_inside_group_concat
CREATE TABLE a (id INT PRIMARY KEY, n VARCHAR(9))
CREATE TABLE f (id INT PRIMARY KEY, a_id INT, cat INT, title VARCHAR(9))
INSERT INTO a VALUES (1, 'x'), (2, 'y')
INSERT INTO f VALUES (1, 1, 1, 'p'), (2, 1, 1, 'q'), (3, 1, 2, 'r'), (4, 2, 1, 's')
SELECT a.id, GROUP_CONCAT(DISTINCT CONCAT(f.cat, ':', (SELECT GROUP_CONCAT(g.title ORDER BY g.title) FROM f g WHERE g.cat = f.cat AND g.a_id = a.id)) ORDER BY f.cat SEPARATOR '; ') FROM a LEFT JOIN f ON f.a_id = a.id GROUP BY a.id ORDER BY 1
-- want: (1, 1:p,q; 2:r) (2, 1:s)

-- case: recursive_cte_in_query_and_subquery_loses_rows
CREATE TABLE t (id INT)
INSERT INTO t VALUES (1), (2), (3)
WITH RECURSIVE r (n, d) AS (SELECT id, 1 FROM t UNION ALL SELECT id, d + 1 FROM r JOIN t ON id = n WHERE d < 3) SELECT n, d FROM r x WHERE d = (SELECT MAX(q.d) FROM r q WHERE q.n = x.n) ORDER BY n
-- want: (1, 3) (2, 3) (3, 3)

-- case: outer_alias_captures_union_column
CREATE TABLE t (id INT, b INT)
INSERT INTO t VALUES (1, 20), (2, 10)
SELECT o.b AS c, (SELECT SUM(u.c) FROM (SELECT id AS c FROM t UNION SELECT 5) u WHERE u.c = o.id) FROM t o ORDER BY o.id
-- want: (20, 1) (10, 2)

-- case: calc_found_rows_limit_0
CREATE TABLE t (id INT)
INSERT INTO t VALUES (7), (8)
SELECT SQL_CALC_FOUND_ROWS id AS c FROM t ORDER BY c DESC LIMIT 0
SELECT FOUND_ROWS()
-- want: (2)

-- case: window_sum_of_null_doubles_is_zero
CREATE TABLE t (x DOUBLE)
INSERT INTO t VALUES (NULL)
SELECT SUM(x) OVER () FROM t
-- want: (NULL)

-- case: correlated_min_in_on_beside_derived_field_index
CREATE TABLE t (a INT, n INT)
INSERT INTO t VALUES (1, 5), (1, 6)
SELECT y.n FROM (SELECT a FROM t) x JOIN t y ON y.n = (SELECT MIN(z.n) FROM t z WHERE z.a = y.a) ORDER BY 1
-- want: (5) (5)

-- case: except_reading_finished_recursive_cte
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3) SELECT 4 EXCEPT SELECT n FROM r
-- want: (4)

-- case: enum_union_enum_sorted_by_place
CREATE TABLE t (id INT, e ENUM('new','open','done'))
INSERT INTO t VALUES (1, 'new'), (2, 'done'), (3, 'open')
SELECT e FROM t UNION SELECT e FROM t ORDER BY e
-- want: (done) (new) (open)

-- case: union_order_by_position_of_literal
CREATE TABLE box (id INT PRIMARY KEY)
INSERT INTO box VALUES (1),(2),(30)
SELECT 'old', id FROM box UNION ALL SELECT 'new', id FROM box ORDER BY 1, 2 LIMIT 3
-- want: (new, 1) (new, 2) (new, 30)

-- case: orm_top_children_by_row_number
CREATE TABLE doc (id INT PRIMARY KEY)
CREATE TABLE pic (id INT PRIMARY KEY, doc_id INT, width INT, KEY (doc_id))
INSERT INTO doc VALUES (1)
INSERT INTO pic VALUES (1,1,10),(2,1,30),(3,1,20)
SELECT doc.id, p.data FROM doc LEFT JOIN LATERAL (SELECT JSON_ARRAYAGG(p.width) AS data FROM (SELECT *, ROW_NUMBER() OVER (ORDER BY p.width DESC) FROM pic p WHERE p.doc_id = doc.id LIMIT 2) p) p ON TRUE
-- want: (1, [30, 20])

-- case: named_window_loses_frame
CREATE TABLE sale (id INT PRIMARY KEY, shop INT, amt INT)
INSERT INTO sale VALUES (1,5,11),(2,5,23),(3,6,37)
SELECT id, MAX(amt) OVER whole FROM sale WINDOW byshop AS (PARTITION BY shop), whole AS (byshop ORDER BY id ROWS BETWEEN UNBOUNDED PRECEDING AND UNBOUNDED FOLLOWING) ORDER BY id
-- want: (1, 23) (2, 23) (3, 37)

-- case: distinct_order_by_unselected_accepted
CREATE TABLE box (a INT, b INT)
INSERT INTO box VALUES (1,2),(4,6),(1,7)
SELECT DISTINCT a FROM box ORDER BY b
-- want: error 3065

-- case: outer_aggregate_without_table_name
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT (SELECT MAX(qty) FROM i WHERE i.id = 1) FROM o
-- want: (7)
SELECT grp, (SELECT MAX(qty) + n FROM i WHERE i.id = 1) FROM o GROUP BY grp ORDER BY grp
-- want: (NULL, NULL) (1, 10) (2, 5)
SELECT grp, (SELECT SUM(qty)) FROM o GROUP BY grp ORDER BY grp
-- want: (NULL, NULL) (1, 12) (2, 4)
SELECT grp, (SELECT MAX(qty + n) FROM i) FROM o ORDER BY id
-- want: (1, 11) (1, 13) (2, 8) (NULL, NULL) (2, 8)

-- case: outer_aggregate_under_star
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT * FROM o GROUP BY id HAVING EXISTS (SELECT 1 FROM i WHERE i.n < MAX(o.qty)) ORDER BY id
-- want: (1, 1, 5) (2, 1, 7)
SELECT *, (SELECT MAX(o.qty) FROM i WHERE i.id = 1) FROM o GROUP BY id ORDER BY id
-- want: (1, 1, 5, 5) (2, 1, 7, 7) (3, 2, 2, 2) (4, NULL, NULL, NULL) (5, 2, 2, 2)
SELECT o.*, (SELECT COUNT(o.qty) FROM i LIMIT 1) FROM o GROUP BY id ORDER BY id
-- want: (1, 1, 5, 1) (2, 1, 7, 1) (3, 2, 2, 1) (4, NULL, NULL, 0) (5, 2, 2, 1)
SELECT *, (SELECT MAX(o.qty) FROM i LIMIT 1) FROM o
-- want: error 1140

-- case: for_update_of_with_using
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT id, qty, n FROM o JOIN i USING (id) ORDER BY id FOR UPDATE OF o
-- want: (1, 5, 3) (2, 7, 6)
SELECT * FROM o LEFT JOIN i USING (id) WHERE id < 4 ORDER BY id FOR UPDATE OF o, i
-- want: (1, 1, 5, 3) (2, 1, 7, 6) (3, 2, 2, NULL)
SELECT id FROM o x JOIN i USING (id) FOR UPDATE OF o
-- want: error 3568

-- case: for_update_after_parentheses
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
(SELECT id FROM i ORDER BY id) FOR UPDATE
-- want: (1) (2)
(SELECT qty FROM o WHERE id = 2) FOR SHARE
-- want: (7)

-- case: column_outside_group_by_in_join
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT o.qty FROM o JOIN i ON i.id = o.grp GROUP BY i.id
-- want: error 1055
SELECT i.n FROM o JOIN i ON i.id = o.id GROUP BY o.grp
-- want: error 1055
SELECT i.n, COUNT(*) FROM o JOIN i ON i.id = o.grp GROUP BY o.grp ORDER BY 1
-- want: (3, 2) (6, 2)
SELECT o.id, i.n FROM o LEFT JOIN i ON i.id = o.grp GROUP BY o.id ORDER BY 1
-- want: (1, 3) (2, 3) (3, 6) (4, NULL) (5, 6)
SELECT o.qty FROM o LEFT JOIN i ON i.id = o.id GROUP BY i.id
-- want: error 1055

-- case: with_rollup
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT grp, SUM(qty), COUNT(*) FROM o GROUP BY grp WITH ROLLUP ORDER BY 1, 3
-- want: (NULL, NULL, 1) (NULL, 16, 5) (1, 12, 2) (2, 4, 2)
SELECT grp, qty, COUNT(DISTINCT id) FROM o GROUP BY grp, qty WITH ROLLUP ORDER BY 1, 2, 3
-- want: (NULL, NULL, 1) (NULL, NULL, 1) (NULL, NULL, 5) (1, NULL, 2) (1, 5, 1) (1, 7, 1) (2, NULL, 2) (2, 2, 2)
SELECT COALESCE(grp, -1), COUNT(*) FROM o GROUP BY grp WITH ROLLUP HAVING grp IS NULL ORDER BY 2
-- want: (-1, 1) (-1, 5)
SELECT grp, COUNT(*) FROM o WHERE id > 9 GROUP BY grp WITH ROLLUP
-- want: no rows, no error

-- case: grouping_function
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT grp, GROUPING(grp), COUNT(*) FROM o GROUP BY grp WITH ROLLUP ORDER BY 2, 1
-- want: (NULL, 0, 1) (1, 0, 2) (2, 0, 2) (NULL, 1, 5)
SELECT grp, qty, GROUPING(grp, qty) FROM o GROUP BY grp, qty WITH ROLLUP HAVING GROUPING(qty) = 1 ORDER BY 3, 1
-- want: (NULL, NULL, 1) (1, NULL, 1) (2, NULL, 1) (NULL, NULL, 3)
SELECT GROUPING(grp) FROM o GROUP BY grp
-- want: error 1111
SELECT GROUPING(qty) FROM o GROUP BY grp WITH ROLLUP
-- want: error 3602

-- case: cume_dist
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT id, CUME_DIST() OVER (ORDER BY qty) FROM o ORDER BY id
-- want: (1, 0.8) (2, 1) (3, 0.6) (4, 0.2) (5, 0.6)
SELECT id, CUME_DIST() OVER (PARTITION BY grp ORDER BY qty DESC), CUME_DIST() OVER () FROM o ORDER BY id
-- want: (1, 1, 1) (2, 0.5, 1) (3, 1, 1) (4, 1, 1) (5, 1, 1)

-- case: nth_value
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT id, NTH_VALUE(qty, 2) OVER (ORDER BY id) FROM o ORDER BY id
-- want: (1, NULL) (2, 7) (3, 7) (4, 7) (5, 7)
SELECT id, NTH_VALUE(qty, 3) OVER (ORDER BY id ROWS BETWEEN 1 PRECEDING AND 1 FOLLOWING) FROM o ORDER BY id
-- want: (1, NULL) (2, 2) (3, NULL) (4, 2) (5, NULL)
SELECT NTH_VALUE(qty, 0) OVER (ORDER BY id) FROM o
-- want: error 1210

-- case: bit_and_json_aggregates_over_windows
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL), (5, 2, 2)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT id, BIT_OR(qty) OVER w, BIT_AND(qty) OVER w, BIT_XOR(qty) OVER w FROM o WINDOW w AS (PARTITION BY grp ORDER BY id) ORDER BY id
-- want: (1, 5, 5, 5) (2, 7, 5, 2) (3, 2, 2, 2) (4, 0, 18446744073709551615, 0) (5, 2, 2, 0)
SELECT id, JSON_OBJECTAGG(id, qty) OVER (ORDER BY id ROWS 1 PRECEDING) FROM o ORDER BY id
-- want: (1, {"1": 5}) (2, {"1": 5, "2": 7}) (3, {"2": 7, "3": 2}) (4, {"3": 2, "4": null}) (5, {"4": null, "5": 2})
SELECT id, JSON_ARRAYAGG(qty) OVER (PARTITION BY grp ORDER BY id) FROM o ORDER BY id
-- want: (1, [5]) (2, [5, 7]) (3, [2]) (4, [null]) (5, [2, 2])

-- case: having_sees_the_tables
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (id INT PRIMARY KEY, n INT)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2), (4, NULL, NULL)
INSERT INTO i VALUES (1, 3), (2, 6)
SELECT i.id AS a FROM o JOIN i ON TRUE GROUP BY 1 HAVING i.id <> 1
-- want: (2)
SELECT o.grp FROM o JOIN i ON TRUE GROUP BY o.grp HAVING MAX((SELECT MAX(x.qty) FROM o x WHERE x.id = i.id)) > 6 ORDER BY 1
-- want: (NULL) (1) (2)
SELECT grp + 1 AS qty, SUM(qty) FROM o GROUP BY grp HAVING qty = 3
-- want: (3, 2)
SELECT grp, COUNT(*) AS c FROM o GROUP BY grp HAVING c IN (SELECT id FROM i WHERE n > 3)
-- want: (1, 2)
SELECT grp FROM o GROUP BY grp HAVING GROUP_CONCAT(qty ORDER BY qty) = '5,7'
-- want: (1)
SELECT grp FROM o GROUP BY grp HAVING SUM(qty) > ALL (SELECT n FROM i WHERE i.id <= o.grp)
-- want: (1) (NULL)
SELECT (SELECT SUM(x.qty) AS a FROM o x HAVING COUNT(*) IN (4)) FROM i
-- want: (14) (14)
SELECT grp FROM o GROUP BY grp HAVING o.qty > 1
-- want: error 1054
SELECT grp FROM o GROUP BY grp ORDER BY (SELECT n FROM i WHERE i.id = o.grp) DESC
-- want: (2) (1) (NULL)

-- case: group_by_alias_before_outer_column
CREATE TABLE t (id INT, u INT)
INSERT INTO t VALUES (1, 5), (2, 6)
SELECT id FROM t WHERE 2 IN (SELECT q.v AS u FROM (SELECT id AS v FROM t) q GROUP BY u) ORDER BY id
-- want: (1) (2)
SELECT COUNT(*) FROM t a JOIN t b WHERE EXISTS (SELECT q.v AS u FROM (SELECT id AS v FROM t) q GROUP BY u)
-- want: (4)

-- case: outer_column_read_by_common_table
CREATE TABLE t (id INT)
INSERT INTO t VALUES (1), (2), (3)
SELECT id FROM t WHERE EXISTS (WITH c AS (SELECT x.id FROM t x WHERE x.id < t.id) SELECT 1 FROM t y WHERE y.id = (SELECT MAX(id) FROM c)) ORDER BY id
-- want: (2) (3)

-- case: aggregate_of_a_query_two_levels_out
CREATE TABLE o (id INT PRIMARY KEY, grp INT, qty INT)
CREATE TABLE i (k INT PRIMARY KEY)
INSERT INTO o VALUES (1, 1, 5), (2, 1, 7), (3, 2, 2)
INSERT INTO i VALUES (6)
SELECT grp, (SELECT (SELECT k + SUM(qty) FROM i) FROM i j) FROM o GROUP BY grp ORDER BY grp
-- want: (1, 18) (2, 8)
SELECT grp, (SELECT COUNT(*) FROM i WHERE k < MAX(qty)) FROM o GROUP BY grp ORDER BY grp
-- want: (1, 1) (2, 0)
SELECT grp FROM o GROUP BY grp HAVING (SELECT MAX(qty) FROM i) > 3
-- want: (1)
SELECT id FROM o WHERE (SELECT MAX(qty) FROM i) > 3 ORDER BY id
-- want: (1) (2)
SELECT grp, RANK() OVER (ORDER BY grp DESC), (SELECT MAX(qty) FROM i) FROM o GROUP BY grp ORDER BY grp
-- want: (1, 2, 7) (2, 1, 2)

-- case: misplaced_aggregates_and_windows
CREATE TABLE t (a INT, b INT)
SELECT a FROM t WHERE COUNT(b) > 1
-- want: error 1111
SELECT a FROM t WHERE a IN (SELECT x.a FROM t x WHERE MAX(x.b) > 1)
-- want: error 1111
SELECT 1 FROM t JOIN t u ON SUM(t.a) = u.a
-- want: error 1111
SELECT SUM(MAX(a)) FROM t
-- want: error 1111
UPDATE t SET a = SUM(b)
-- want: error 1111
DELETE FROM t WHERE COUNT(*) > 0
-- want: error 1111
SELECT a FROM t WHERE RANK() OVER () > 1
-- want: error 3593
SELECT a FROM t GROUP BY a HAVING RANK() OVER () > 1
-- want: error 3593
SELECT SUM(RANK() OVER ()) FROM t
-- want: error 3593
SELECT RANK() OVER () IN (SELECT 1) FROM t GROUP BY a
-- want: no rows, no error
SELECT x.a FROM t
-- want: error 1054
SELECT a FROM t WHERE ANY_VALUE(a) = 1
-- want: no rows, no error

-- case: one_group_and_other_columns
CREATE TABLE t (id INT PRIMARY KEY, a INT)
INSERT INTO t VALUES (1, 5), (2, 6)
SELECT a, COUNT(*) FROM t WHERE a = 5
-- want: (5, 1)
SELECT a, COUNT(*) FROM t WHERE id = 2
-- want: (6, 1)
SELECT COUNT(*) FROM t ORDER BY a
-- want: (2)
SELECT a, COUNT(*) FROM t
-- want: error 1140
SELECT id, ANY_VALUE(a) FROM t ORDER BY id
-- want: (1, 5) (2, 6)

-- case: windows_over_groups
CREATE TABLE o (id INT PRIMARY KEY, grp INT, m DECIMAL(4,2))
INSERT INTO o VALUES (1, 1, 1.00), (2, 1, 2.50), (3, 2, 2.75)
SELECT grp, RANK() OVER (ORDER BY GROUPING(grp)) FROM o GROUP BY grp WITH ROLLUP HAVING GROUPING(grp) = 1 OR grp = 2 ORDER BY 2
-- want: (2, 1) (NULL, 2)
SELECT o.*, RANK() OVER (ORDER BY COUNT(*) DESC) AS r FROM o JOIN o p ON p.grp = o.grp GROUP BY o.id ORDER BY o.id
-- want: (1, 1, 1.00, 1) (2, 1, 2.50, 1) (3, 2, 2.75, 3)
SELECT grp, RANK() OVER w FROM o GROUP BY grp WINDOW w AS (ORDER BY SUM(m)) ORDER BY grp
-- want: (1, 2) (2, 1)
SELECT COUNT(*) OVER (ORDER BY m RANGE BETWEEN 1.50 PRECEDING AND .25 FOLLOWING) FROM o ORDER BY id
-- want: (1) (3) (2)
SELECT COUNT(*) OVER w FROM o WINDOW w AS (ORDER BY m RANGE 0.5 PRECEDING) ORDER BY id
-- want: (1) (1) (2)

-- case: set_operations_on_recursive_tables
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 4) SELECT n FROM r EXCEPT ALL SELECT 2 UNION SELECT 9 ORDER BY 1 DESC LIMIT 3
-- want: (9) (4) (3)
WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 4), q AS (SELECT n FROM r INTERSECT SELECT 3) SELECT * FROM q
-- want: (3)

-- case: merged_columns_of_several_joins
CREATE TABLE a (id INT, x INT)
CREATE TABLE b (id INT, y INT)
CREATE TABLE c (y INT, id INT, z INT)
CREATE TABLE e (w INT)
INSERT INTO a VALUES (1, 10), (2, 20)
INSERT INTO b VALUES (1, 5), (3, 6)
INSERT INTO c VALUES (5, 1, 7), (6, 3, 8)
SELECT * FROM c JOIN (a NATURAL JOIN b) ON TRUE ORDER BY z
-- want: (5, 1, 7, 1, 10, 5) (6, 3, 8, 1, 10, 5)
SELECT * FROM a NATURAL JOIN b NATURAL JOIN c
-- want: (1, 5, 10, 7)
SELECT id, y FROM a JOIN b USING (id) JOIN (SELECT y FROM c) d USING (y) JOIN a f USING (id)
-- want: (1, 5)
SELECT * FROM a RIGHT JOIN b USING (id) LEFT JOIN c USING (id, y) ORDER BY id
-- want: (1, 5, 10, 7) (3, 6, NULL, 8)
SELECT * FROM a NATURAL LEFT JOIN e ORDER BY id
-- want: (1, 10, NULL) (2, 20, NULL)
SELECT * FROM e NATURAL RIGHT JOIN a ORDER BY id
-- want: (1, 10, NULL) (2, 20, NULL)
SELECT * FROM a JOIN b ON TRUE JOIN c USING (id)
-- want: error 1052
SELECT * FROM a JOIN b USING (id) JOIN e USING (id)
-- want: error 1054
PREPARE p FROM 'SELECT * FROM a NATURAL LEFT JOIN e ORDER BY id'
ALTER TABLE e ADD x INT
INSERT INTO e VALUES (9, 20)
EXECUTE p
-- want: (10, 1, NULL) (20, 2, 9)

-- case: alias_above_threshold_operator
CREATE TABLE t (f DOUBLE)
INSERT INTO t VALUES (64)
SELECT (SELECT u.f FROM t v JOIN t u ON TRUE) AS g FROM t p
-- want: (64)

-- case: distinct_ordered_by_position_of_subquery
CREATE TABLE t (id INT, s VARCHAR(5))
INSERT INTO t VALUES (1, 'b'), (2, 'a'), (3, 'b')
SELECT DISTINCT CASE WHEN EXISTS (SELECT 1 FROM t u WHERE u.id > 2) THEN x.s END AS s FROM t x ORDER BY 1
-- want: (a) (b)
SELECT DISTINCT CONCAT(s, (SELECT MAX(id) FROM t)) FROM t ORDER BY 1
-- want: (a3) (b3)

-- case: derived_table_reads_correlated_common_table
CREATE TABLE t (a INT)
INSERT INTO t VALUES (1), (2)
SELECT (WITH RECURSIVE c (a, b) AS (SELECT r.a, 0 FROM t r WHERE r.a <= p.a UNION SELECT a, b + 1 FROM c WHERE b < 1) SELECT COUNT(*) FROM (SELECT a FROM c) y JOIN t v ON TRUE) AS n FROM t p ORDER BY 1
-- want: (4) (8)

-- case: threshold_operators_beneath_distinct_and_union
CREATE TABLE t (a INT, b INT)
CREATE TABLE u (a INT, b INT)
INSERT INTO t VALUES (7, -1)
SELECT DISTINCT CASE WHEN EXISTS (SELECT 1 FROM t y JOIN t z) THEN x.a END AS s FROM t x ORDER BY 1
-- want: (7)
SELECT DISTINCT CASE WHEN EXISTS (SELECT SUM(y.b) FROM t y JOIN u) THEN x.a END AS s FROM t x ORDER BY 1
-- want: (7)
SELECT q.a AS c, q.b AS d FROM t q WHERE q.a NOT IN (SELECT COUNT(*) FROM u) UNION ALL SELECT a, b + 0.5 FROM u
-- want: (7, -1.0)

-- case: subqueries_and_joins_in_upserts_and_triggers
CREATE TABLE t (id INT PRIMARY KEY, a INT, s VARCHAR(20), KEY ((LOWER(s))))
INSERT INTO t VALUES (1, 10, 'A'), (2, 20, 'b')
CREATE TABLE o (v VARCHAR(20))
CREATE TABLE l (id INT)
INSERT INTO o VALUES ('a')
INSERT INTO t VALUES (1, 1, 'a') ON DUPLICATE KEY UPDATE a = (SELECT COUNT(*) FROM o)
INSERT INTO t VALUES (2, 7, 'a') ON DUPLICATE KEY UPDATE a = (SELECT COUNT(*) + t.a FROM o WHERE o.v <> t.s) + VALUES(a)
SELECT id, a FROM t ORDER BY id
-- want: (1, 1) (2, 28)
CREATE TRIGGER x AFTER INSERT ON l FOR EACH ROW UPDATE t JOIN o ON o.v = t.s SET a = a + NEW.id
CREATE TRIGGER y AFTER INSERT ON l FOR EACH ROW UPDATE t SET a = a + 100 WHERE EXISTS (SELECT 1 FROM o WHERE o.v <> t.s AND t.id = NEW.id)
INSERT INTO l VALUES (1), (2)
SELECT id, a FROM t ORDER BY id
-- want: (1, 4) (2, 128)

-- case: except_of_a_recursive_view
CREATE VIEW rv AS WITH RECURSIVE r (n) AS (SELECT 1 UNION ALL SELECT n + 1 FROM r WHERE n < 3) SELECT n FROM r
SELECT 4 EXCEPT SELECT n FROM rv
-- want: (4)
SELECT 3 INTERSECT SELECT n FROM rv
-- want: (3)

-- case: virtual_columns_are_read_as_stored
SET sql_mode = ''
CREATE TABLE v (a INT, b TINYINT AS (a * 100) VIRTUAL)
INSERT INTO v (a) VALUES (5)
SELECT * FROM v
-- want: (5, 127)
CREATE TABLE g (id INT PRIMARY KEY, a INT, b INT AS (a + 1))
INSERT INTO g (id, a) VALUES (1, 1)
UPDATE v RIGHT JOIN g ON g.id = 1 SET g.a = 5
SELECT * FROM g
-- want: (1, 5, 6)

-- case: row_subquery_beside_a_window
CREATE TABLE t (a INT)
INSERT INTO t VALUES (1), (2), (2)
SELECT a, RANK() OVER (ORDER BY a) FROM t GROUP BY a HAVING (a, COUNT(*)) <> (SELECT 1, 1)
-- want: (2, 1)

-- case: sort_above_distinct_above_a_threshold_operator
CREATE TABLE t (u INT)
INSERT INTO t VALUES (1), (2), (2)
SELECT COUNT(*) FROM (SELECT DISTINCT x.u AS v FROM t x WHERE x.u IN (SELECT MAX(u) FROM t HAVING COUNT(u) IS NOT NULL) ORDER BY 1 LIMIT 3) q HAVING SUM(7) >= SUM(7)
-- want: (1)
