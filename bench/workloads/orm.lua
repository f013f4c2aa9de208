-- A sysbench script of what object-relational mappers send. One event is four queries:
-- a row by a text key, a list of 1 to 20 keys, a small join, and a page.
local users, postsEach = 20000, 5

local function connect() return sysbench.sql.driver():connect() end

function prepare()
  local con = connect()
  con:query([[CREATE TABLE app_user (id BIGINT PRIMARY KEY, email VARCHAR(100) NOT NULL UNIQUE, name VARCHAR(50) NOT NULL,
    is_active BOOL NOT NULL, joined DATETIME(6) NOT NULL)]])
  con:query([[CREATE TABLE app_post (id BIGINT PRIMARY KEY, user_id BIGINT NOT NULL, title VARCHAR(100) NOT NULL, created DATETIME(6) NOT NULL,
    KEY (created), FOREIGN KEY (user_id) REFERENCES app_user (id))]])
  con:bulk_insert_init("INSERT INTO app_user VALUES")
  for id = 1, users do
    con:bulk_insert_next(string.format("(%d, 'user%d@example.com', 'User %d', 1, '2024-01-01 00:00:00')", id, id, id))
  end
  con:bulk_insert_done()
  con:bulk_insert_init("INSERT INTO app_post VALUES")
  for id = 1, users * postsEach do
    con:bulk_insert_next(string.format("(%d, %d, 'Post number %d', '%s')", id, id * 7919 % users + 1, id, os.date("!%Y-%m-%d %H:%M:%S", 1700000000 + 60 * id)))
  end
  con:bulk_insert_done()
end

local user = "`app_user`.`id`, `app_user`.`email`, `app_user`.`name`, `app_user`.`is_active`, `app_user`.`joined`"
local post = "`app_post`.`id`, `app_post`.`user_id`, `app_post`.`title`, `app_post`.`created`"
local con
local statements = {}

function thread_init() con = connect() end

-- run sends a query as text, or as a statement that each thread prepares once.
local function run(query, values)
  if sysbench.opt.db_ps_mode == "disable" then
    local at = 0
    return con:query((query:gsub("%?", function()
      at = at + 1
      return type(values[at]) == "string" and "'" .. values[at] .. "'" or values[at]
    end)))
  end
  local known = statements[query]
  if not known then
    known = {statement = con:prepare(query), parameters = {}}
    for at, value in ipairs(values) do
      known.parameters[at] = type(value) == "string" and known.statement:bind_create(sysbench.sql.type.CHAR, 100) or known.statement:bind_create(sysbench.sql.type.INT)
    end
    known.statement:bind_param(unpack(known.parameters))
    statements[query] = known
  end
  for at, value in ipairs(values) do known.parameters[at]:set(value) end
  return known.statement:execute()
end

local function anyUser() return sysbench.rand.uniform(1, users) end

function event()
  run("SELECT " .. user .. " FROM `app_user` WHERE `app_user`.`email` = ? LIMIT 1", {"user" .. anyUser() .. "@example.com"})
  local keys = {}
  for at = 1, sysbench.rand.uniform(1, 20) do keys[at] = anyUser() end
  run("SELECT " .. user .. " FROM `app_user` WHERE `app_user`.`id` IN (?" .. string.rep(", ?", #keys - 1) .. ")", keys)
  run("SELECT " .. post .. ", " .. user .. " FROM `app_post` INNER JOIN `app_user` ON (`app_post`.`user_id` = `app_user`.`id`) WHERE `app_post`.`user_id` = ?", {anyUser()})
  run("SELECT " .. post .. " FROM `app_post` WHERE `app_post`.`created` < ? ORDER BY `app_post`.`created` DESC LIMIT 20",
    {os.date("!%Y-%m-%d %H:%M:%S", 1700000000 + 60 * sysbench.rand.uniform(100, users * postsEach))})
end
