-- Cases of binder. README.md has the format.

-- case: an ENUM column of information_schema, whose rows hold text
create table t (a int)
select table_name from information_schema.tables where table_schema = database() and table_type = 'BASE TABLE'
-- want: (t)

-- case: ANY_VALUE alone does not group
create table t (a int)
insert into t values (1), (2)
select any_value(a) from t order by a
-- want: (1) (2)

-- case: a trigger overrules ON UPDATE
create table t (a int, ts datetime on update current_timestamp)
create trigger g before update on t for each row set new.ts = '2020-10-02'
insert into t (a) values (1)
update t set a = 2
select year(ts) from t
-- want: (2020)

-- case: a short computed integer makes an INT column
create table t as select 1 + 1 as a, 2000000000 + 1 as b
select data_type from information_schema.columns where table_schema = database() and table_name = 't' order by column_name
-- want: (int) (bigint)

-- case: a string has the connection's character set, whatever its COLLATE says
set names latin1
select 'a' collate utf8mb4_bin
-- want: error 1253
select _utf8mb4 'a' collate utf8mb4_bin
-- want: (a)

-- case: a declared column keeps its type in CREATE TABLE ... SELECT
create table t (a bigint) select 1 + 1 as a
select data_type from information_schema.columns where table_schema = database() and table_name = 't'
-- want: (bigint)

-- case: the columns of a derived UNION have its types
select n, n + 1 from (select 1 n union all select 2.50) t order by n
-- want: (1.00, 2.00) (2.50, 3.50)
select n from (select 10e0 n union all select 9.5) t order by n
-- want: (9.5) (10)
select sum(m) from (select n * 2 m from (select 1 n union all select 2.50) t) u
-- want: (7.00)

-- case: a bare AVG is rounded to its type
create table t (a int)
insert into t values (1), (1), (2)
select `AVG(t.a)` * 3 from (select AVG(t.a) from t limit 1) u
-- want: (3.9999)

-- case: SHOW ... LIKE heeds a backslash
create table a_b (a int)
create table axb (a int)
show tables like 'a\_b'
-- want: (a_b)
show tables like 'a\_%'
-- want: (a_b)

-- case: SYSDATE is not the start of the statement
select sleep(0.01), sysdate(6) > now(6)
-- want: (0, 1)

-- case: the last digit of LOG10
select log10(2), log10(3)
-- want: (0.3010299956639812, 0.47712125471966244)
