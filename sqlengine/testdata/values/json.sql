-- JSON values, paths and functions. README.md has the format.

-- case: json_text
SELECT CAST('[1, 1.0, 1e14, 1e15, 1e-16, -0, -0.0, 18446744073709551615, 18446744073709551616, {"bb": 1, "c": 2, "c": 3}]' AS JSON)
-- want: ([1, 1.0, 100000000000000.0, 1e15, 1e-16, 0, -0.0, 18446744073709551615, 1.8446744073709552e19, {"c": 3, "bb": 1}])
SELECT JSON_ARRAY(1.50, 1/3, 1e0, TRUE, x'41', DATE '2020-01-02', TIME '1:2:3', TIMESTAMP '2020-01-02 03:04:05', NULL), JSON_QUOTE('a"\n\0é'), HEX(JSON_UNQUOTE('"\\ud83d\\ude00"')), HEX(JSON_PRETTY('[{}, {"a": [1]}]'))
-- want: ([1.50, 0.333333333, 1.0, true, "base64:type15:QQ==", "2020-01-02", "01:02:03.000000", "2020-01-02 03:04:05.000000", null], "a\"\n\u0000é", F09F9880, 5B0A20207B7D2C0A20207B0A202020202261223A205B0A202020202020310A202020205D0A20207D0A5D)
SELECT json_type('1'), json_type('2147483648'), json_type('4294967295'), json_type('4294967296'), json_type('9223372036854775807'), json_type('9223372036854775808'), json_type('-0'), json_type(cast(cast(1 as unsigned) as json))
-- want: (INTEGER, INTEGER, INTEGER, UNSIGNED INTEGER, UNSIGNED INTEGER, UNSIGNED INTEGER, INTEGER, UNSIGNED INTEGER)
SELECT json_valid(1), json_valid(_binary'1'), json_valid(null), json_valid(date'2020-01-01')
-- want: (0, 0, NULL, 0)
SELECT json_object(1,1,1.5,2,date'2020-01-01',3,cast('"a"' as json),4)
-- want: ({"1": 1, "\"a\"": 4, "1.5": 2, "2020-01-01": 3})

-- case: json_errors
SELECT cast('[1,]' as json)
-- want: error 3141
SELECT cast('01' as json)
-- want: error 3141
SELECT cast('1e309' as json)
-- want: error 3141
SELECT cast('"a\\ud800"' as json)
-- want: error 3141
SELECT json_depth(concat(repeat('[',100),1,repeat(']',100)))
-- want: (101)
SELECT json_depth(concat(repeat('[',101),repeat(']',101)))
-- want: error 3157
SELECT length(json_array(cast(concat(repeat('[',100),repeat(']',100)) as json)))
-- want: error 3157
SELECT json_extract(1,'$')
-- want: error 3146
SELECT json_extract(_binary'1','$')
-- want: error 3144
SELECT json_extract(null,'x')
-- want: (NULL)
SELECT json_extract('x',null)
-- want: error 3141
SELECT json_quote(1)
-- want: error 3064
SELECT json_object(null,1)
-- want: error 3158
SELECT json_extract('1','$**')
-- want: error 3143
SELECT json_extract('1','$.1a')
-- want: error 3143
SELECT json_extract('[1,2,3]','$[2 to 1]')
-- want: error 3143
SELECT json_set('[1]','$[*]',1)
-- want: error 3149
SELECT json_remove('[1]','$')
-- want: error 3153
SELECT json_array_insert('[1]','$',2)
-- want: error 3165
SELECT json_contains_path('1','x','$')
-- want: error 3154

-- case: json_paths
SELECT json_extract('[1,2,3]','$[1 to 5]'), json_extract('[1,2,3]','$[last-5 to 1]'), json_extract('[1,2,3]','$[last - 1]'), json_extract('1','$[0 to 1]'), json_extract('1','$[*]'), json_extract('1','$[last]'), json_extract('1','$[last-1]'), json_extract('1','$[last-3 to last-1]'), json_extract('[1,2,3]','$[last-9 to last-8]')
-- want: ([2, 3], [1, 2], 2, [1], NULL, 1, NULL, NULL, NULL)
SELECT json_extract('[1,2,3]',' $ [ 1 ] '), json_extract('{"a":1}','$ . a '), json_extract('{"é$_1":1}','$.é$_1'), json_extract('{"a":1}','$.\\u0061'), json_extract('{"":1}','$.""')
-- want: (2, 1, 1, 1, 1)
SELECT json_extract('[1,[2,[3]],{"a":[4]}]','$**[0]'), json_extract('{"a":{"a":{"a":1}}}','$**.a**.a'), json_extract('[[1],2]','$**[*]'), json_extract('[[1],2]','$[*][0]'), json_extract('[1]','$[0]','$[0]'), json_extract('{"a":{"b":1},"b":2}','$**.b'), json_extract('[[[1],5],[2]]','$**[last]')
-- want: ([1, 2, 3, {"a": [4]}, 4], [{"a": 1}, 1], [[1], 2, 1], [1, 2], [1, 1], [2, 1], [[2], 5, 1, 2])
SELECT json_length('[1,2]','$[*]'), json_length('[[1,2]]','$[*]'), json_length('[1]','$[3]'), json_length('1')
-- want: (2, 1, NULL, 1)
SELECT JSON_EXTRACT(JSON_ARRAY(j, j), '$**.a'), JSON_KEYS(j), JSON_KEYS(j, '$[0]') FROM (SELECT CAST('{"a": 1}' AS JSON) j) t
-- want: ([1, 1], ["a"], NULL)

-- case: json_searches
SELECT json_contains('[1,[2,3]]','[2]'), json_contains('[1,[2,3]]','[[2]]'), json_contains('[1,2]','[[1]]'), json_contains('1','[1]'), json_contains('[{"a":1,"b":2}]','{"a":1}'), json_contains('{"a":[1,2]}','{"a":1}'), json_contains('[1]','1.0'), json_contains('[[1]]','1'), json_contains('[[{"a":1}]]','{"a":1}'), json_contains('[]','[]')
-- want: (1, 1, 0, 0, 1, 1, 1, 1, 1, 1)
SELECT json_contains_path('1','ONE','$',null), json_contains_path('1','all','$.a',null), json_contains_path('1',null,'x')
-- want: (1, 0, NULL)
SELECT json_overlaps('[1,[2]]','2'), json_overlaps('{"a":1}','[{"a":1}]'), json_overlaps('{"a":1,"b":2}','{"a":1}'), json_overlaps('1','1.0'), json_overlaps('{}','{}'), json_overlaps('[]','[]')
-- want: (0, 1, 1, 1, 0, 0)
SELECT json_search('["a","A",{"a b":"a","é":"a"}]','all','a'), json_search('["a"]','all','a'), json_search('"a"','one','a',null,'$[0]'), json_search('["1",1]','all',1), json_search('["a","a"]','all','a',null,'$[1]','$[0]','$[*]'), json_search('["a%"]','one','a\\%',''), json_search('["a"]','one',null), json_search(cast('["A"]' as json),'one','a')
-- want: (["$[0]", "$[2].é", "$[2].\"a b\""], "$[0]", NULL, "$[0]", ["$[1]", "$[0]"], NULL, NULL, NULL)
SELECT json_value('{"a":"x"}','$.a'), json_value('null','$'), json_value('[1]','$'), json_value('[1]','$[*]'), json_value('[1,2]','$[*]'), json_value('true','$'), json_value('1.0','$'), json_value(concat('"',repeat('a',513),'"'),'$')
-- want: (x, NULL, [1], 1, NULL, true, 1.0, NULL)
SELECT JSON_SEARCH('["A"]', 'one', 'a' COLLATE utf8mb4_0900_ai_ci), JSON_SEARCH('["ab", "a%"]', 'all', 'a|%', '|')
-- want: ("$[0]", "$[1]")

-- case: json_edits
SELECT json_set('1','$[0]',2), json_set('1','$[1]',2), json_set('[1]','$[5]',2), json_set('[1]','$[last-5]',2), json_set('1','$[last-1]',2), json_set('1','$',2), json_insert('1','$',2), json_insert('1','$[0]',2), json_set('{}','$[0].a',2), json_set('{}','$.a.b',2), json_set('[]','$[last]',2), json_set('{"a":1}','$.a[0][0][1]',2), json_set('1',null,2), json_set('[1]','$.a',1)
-- want: (2, [1, 2], [1, 2], [2, 1], [2, 1], 2, 1, 1, {"a": 2}, {}, [2], {"a": [1, 2]}, NULL, [1])
SELECT json_remove('1','$[0]'), json_remove('{"a":1}','$[0].a'), json_remove('{"a":1}','$.a[0]'), json_remove('[1,2]','$[last]'), json_remove('[1,2]','$[last-5]')
-- want: (1, {}, {}, [1], [1, 2])
SELECT json_array_append('1','$',2), json_array_append('{"a":1}','$.a[0]',2), json_array_append('[1]','$[3]',2), json_array_append('[1]','$',null)
-- want: ([1, 2], {"a": [1, 2]}, [1], [1, null])
SELECT json_array_insert('1','$[0]',2), json_array_insert('[1,2]','$[last]',3), json_array_insert('[1,2]','$[last-7]',3), json_array_insert('[1,2]','$[7]',3)
-- want: (1, [1, 3, 2], [3, 1, 2], [1, 2, 3])
SELECT json_merge('1','2'), json_merge_preserve('{"a":1}','{"a":{"b":1}}','[3]')
-- want: ([1, 2], [{"a": [1, {"b": 1}]}, 3])
SELECT json_merge_patch(null,'1'), json_merge_patch(null,'{}'), json_merge_patch('{}',null,'[1]'), json_merge_patch('1',null), json_merge_patch('1','{"a":{"b":null}}')
-- want: (1, NULL, [1], NULL, {"a": {}})

-- case: json_as_numbers
SELECT cast('1' as json)=1, cast('"a"' as json)='a', cast('true' as json)=true, cast('true' as json)=1, cast('9007199254740993' as json)=9007199254740992e0, cast('0.1' as json)=0.1,cast(date'2020-01-01' as json)=cast(timestamp'2020-01-01 00:00:00' as json), cast('{"a":2}' as json)<cast('{"b":1}' as json), cast('{"a":1,"b":1}' as json)<cast('{"c":1}' as json), cast('{"aa":1}' as json)<cast('{"b":1}' as json), cast('9223372036854775808' as json)=9223372036854775808e0
-- want: (1, 1, 1, 0, 0, 1, 0, 1, 0, 1, 0)
SELECT CAST(CAST('2.5' AS JSON) AS SIGNED), CAST(CAST(2.5 AS JSON) AS SIGNED), CAST('"1.5"' AS JSON) + 1
-- want: (2, 3, 2.5)
-- warns: false
SELECT CAST(CAST('"12a"' AS JSON) AS SIGNED)
-- want: (12)
-- warns: true
SELECT CAST('[]' AS JSON) + 0
-- want: (0)
-- warns: true

-- case: json_columns
CREATE TABLE t (id INT PRIMARY KEY, j JSON, g VARCHAR(20) AS (j->>'$[0]') STORED)
INSERT INTO t (id, j) VALUES (1, '[1]'), (2, '[1.0]'), (3, '[9007199254740993]'), (4, NULL)
SELECT j, g, JSON_TYPE(j->'$[0]') FROM t ORDER BY id
-- want: ([1], 1, INTEGER) ([1.0], 1.0, DOUBLE) ([9007199254740993], 9007199254740993, UNSIGNED INTEGER) (NULL, NULL, NULL)
SELECT COUNT(*) FROM (SELECT DISTINCT j FROM t) d
-- want: (3)
SELECT JSON_SET(j, '$[0]', id / 0) FROM t WHERE id = 4
-- want: (NULL)
-- warns: false
UPDATE t SET j = '[1.0]' WHERE id = 1
SELECT j, g FROM t WHERE id = 1
-- want: ([1.0], 1.0)
INSERT IGNORE INTO t (id, j) VALUES (5, 'x')
-- want: error 3140
INSERT INTO t (id, j) VALUES (5, 1)
-- want: error 3140

-- case: json_without_primary_key
CREATE TABLE t (j JSON, n INT)
INSERT INTO t VALUES ('1', 1), ('1.0', 1), (JSON_ARRAY(1.50, DATE '2020-01-02'), 2)
DELETE FROM t WHERE JSON_TYPE(j) IN ('DOUBLE', 'ARRAY')
SELECT * FROM t
-- want: (1, 1)

-- case: json_keeps_sql_types_in_a_column
CREATE TABLE t (j JSON)
SET sql_mode = 'ALLOW_INVALID_DATES'
INSERT INTO t VALUES (JSON_ARRAY(-1.50, 5000000000, DATE '2020-02-31', DATE '0000-00-00', DATE '0001-00-02', TIME '-01:02:03.5', TIMESTAMP '2020-01-02 03:04:05.000006', x'00ff', x''))
SELECT j, JSON_TYPE(j->'$[0]'), JSON_TYPE(j->'$[1]'), JSON_TYPE(j->'$[2]'), JSON_TYPE(j->'$[5]'), JSON_TYPE(j->'$[6]'), JSON_TYPE(j->'$[7]') FROM t
-- want: ([-1.50, 5000000000, "2020-02-31", "0000-00-00", "0001-00-02", "-01:02:03.500000", "2020-01-02 03:04:05.000006", "base64:type15:AP8=", "base64:type15:"], DECIMAL, INTEGER, DATE, TIME, DATETIME, BLOB)
