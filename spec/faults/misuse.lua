-- Calls every function of the API wrongly. It first looks for arguments that a function accepts,
-- and then spoils one or two at a time, so that the wild values get past the first checks. Options
-- and their choices are learnt from the errors that list them.
local api = require "spec.faults.api"
local arguments = require "peas.arguments"
local peas = require "peas"
local probe = require "probe"
local scenarios = require "spec.faults.scenarios"
local values = require "spec.faults.values"
local is_matrix = peas.matrix.is_matrix

-- Errors that come from Lua, about a variable of the library, do not tell a user what is wrong.
local UNCLEAR = {
  "^[^ ]*: attempt to ",
  "^attempt to ",
  "^[^ ]*/peas/[^ ]*: bad argument",
  "^[^ ]*/peas/[^ ]*: calling ",
  "^[^ ]*/peas/[^ ]*: number has no",
  "bad argument #%d to 'for",
  "'for' %a+",
  "index is ",
  "stack overflow",
  "invalid %a+ ",
  "assertion failed",
}

local log = assert(io.open("last_call", "w"))
local findings, calls = {}, 0
local options, choices = {}, { method = arguments.keys(require("peas.solve.methods").by_name) }
table.insert(choices.method, "auto")
local objects = {}
for i, kind in ipairs(arguments.keys(values.objects)) do
  objects[i] = values.objects[kind]
end

local function pick(list)
  return list[math.random(#list)]
end

-- The keys of a table, in an order that does not change from run to run.
local function keys(entries)
  local list = {}
  for key in pairs(entries) do
    list[#list + 1] = (type(key) == "string" or type(key) == "number") and key or nil
  end
  table.sort(list, function(a, b)
    return tostring(a) < tostring(b)
  end)
  return list
end

local function show(value, depth)
  if is_matrix(value) then
    return ("<%dx%d of norm %g>"):format(value.rows, value.cols, value:norm())
  elseif type(value) ~= "table" then
    return arguments.describe(value):sub(1, 20):gsub("\n", "n")
  elseif getmetatable(value) or depth == 0 then
    return ("<%s>"):format(
      rawget(value, "formula") or (getmetatable(value) or {}).__name or "table"
    )
  end
  local parts = {}
  for i, key in ipairs(keys(value)) do
    parts[i] = (key == i and "" or key .. " = ") .. show(value[key], depth - 1)
  end
  return "{" .. table.concat(parts, ", ") .. "}"
end

local function learn(name, message)
  options[name] = options[name] or {}
  for option in (message:match("unknown option .*; it takes (.*)") or ""):gmatch("[%w_]+") do
    options[name][option] = true
  end
  local option, listed = message:match('%f[%w]([%w_]+) must be [%a ]*(".*), got')
  if option and not choices[option] then
    choices[option] = {}
    for choice in listed:gmatch('"([^"]*)"') do
      table.insert(choices[option], choice)
    end
  end
end

-- A call that is slow by right ends at Ctrl-C. One that does not is a hang, and ends the process.
local function attempt(entry, given, patience)
  local text = entry.name .. show(given, 4)
  log:seek("set")
  log:write(text, "\n"):flush()
  calls = calls + 1
  -- Some functions change a matrix in place.
  local count, own = math.max(0, table.unpack(keys(given))), {}
  for i, value in pairs(given) do
    own[i] = is_matrix(value) and value:copy() or value
  end
  probe.watchdog(20)
  local finished, passed, result = pcall(function()
    probe.press_ctrl_c(patience or 0.05)
    local passed, result = pcall(entry.call, table.unpack(own, 1, count))
    probe.press_ctrl_c(0)
    return passed, result
  end)
  local problem
  if finished and not passed and type(result) == "string" then
    result = result:sub(1, 1000)
    learn(entry.name, result)
    -- Lua gives a metamethod an object of its own type.
    local object = values.objects[entry.name:match("^(%a+)%.__")]
    local reachable = not object or getmetatable(given[1]) == getmetatable(object)
    for _, pattern in ipairs(reachable and not entry.raw and UNCLEAR or {}) do
      problem = problem or result:find(pattern) and result
    end
  elseif passed and not entry.raw and type(result) == "table" and result.status == "converged" then
    local sound = math.abs(result.value) < math.huge
    for _, x in pairs(type(result.x) == "table" and result.x or { result.x }) do
      sound = sound and x:is_finite()
    end
    problem = not sound and entry.name:match("[%w_]*$") .. " converged to what is not finite"
  end
  if problem then
    findings[problem:gsub("%a+ value", "value"):gsub("got .*", ""):sub(-160)] = text
  end
  return finished and passed, result
end

-- A copy of a table with one value spoilt, at any depth. A user does not reach into an object, but
-- the C modules must survive that too.
local function spoil(given, entry, depth)
  local copy = setmetatable({}, getmetatable(given))
  for key, value in pairs(given) do
    rawset(copy, key, value)
  end
  local known, own = keys(options[entry.name] or {}), keys(given)
  local key = math.random(rawlen(given) + 1)
  if depth > 0 and #known > 0 and math.random(4) > 1 then
    key = pick(known)
  elseif depth > 0 then
    key = math.random(9) > 1 and #own > 0 and pick(own) or "misspelt"
  elseif type(rawget(given, rawlen(given))) == "table" and math.random(2) == 1 then
    key = rawlen(given)
  end
  local old = rawget(copy, key)
  local open = type(old) == "table" and (entry.raw or not getmetatable(old))
  if open and depth < 4 and math.random(5) > 1 then
    rawset(copy, key, spoil(old, entry, depth + 1))
  else
    local pools = { values.wild, values.wild, values.wild, values.plain, objects, { nil } }
    local pool = choices[key] and math.random(3) > 1 and choices[key] or pick(pools)
    rawset(copy, key, pool[math.random(math.max(#pool, 1))])
  end
  return copy
end

-- A function or an operator that was built from wild values must also survive being used.
local function use(result, maker, given)
  local kind = (getmetatable(result) or {}).__name
  local X = pick(pick { values.plain, values.wild })
  X = is_matrix(X) and X or values.objects.Matrix
  local function try(name, call, ...)
    local entry = { name = maker.name .. show(given, 5) .. name, call = call, raw = maker.raw }
    attempt(entry, { result, ... })
  end
  if kind == "peas.Function" then
    for _, method in ipairs { "__call", "prox", "grad" } do
      try(method, result[method], X, pick { 1e-300, 1, 1, 1e300 })
    end
    try("solve", peas.solve, X, { max_iter = 20, method = pick(choices.method) })
  elseif kind == "peas.operator" and given[2] * given[3] < 100 then
    X = X.rows == given[2] and X.cols == given[3] and X or peas.matrix.randn(given[2], given[3], 1)
    for _, method in ipairs { "value", "prox", "grad", "jacobian" } do
      try(method, result[method], X, 1, X)
    end
  end
end

-- Gives each function the first arguments that each scenario passes to it, as further examples.
local function watch_scenarios(functions)
  local by_call, seen = {}, nil
  for _, entry in ipairs(functions) do
    by_call[entry.call], entry.examples = entry, values.examples[entry.name] or {}
  end
  local function watch()
    local frame = debug.getinfo(2, "fr")
    local entry, given = by_call[frame.func], {}
    -- What the library passes to its own public functions is no example of a user's call.
    local fit = entry and (entry.raw or not debug.getinfo(3, "S").source:find("/lua/peas/"))
    if fit and not seen[entry] and (#entry.examples < 6 or entry.name:find("solve")) then
      for i = 1, frame.ntransfer do
        given[i] = select(2, debug.getlocal(2, frame.ftransfer + i - 1))
      end
      seen[entry], entry.examples[#entry.examples + 1] = true, given
    end
  end
  for _, name in ipairs(keys(scenarios)) do
    seen = {}
    debug.sethook(watch, "c")
    scenarios[name]()
    debug.sethook()
  end
end

local function find_accepted(entry)
  local accepted = {}
  -- Whether an example is accepted must not depend on the speed of the machine.
  for _, example in ipairs(entry.examples) do
    accepted[#accepted + 1] = attempt(entry, example, 10) and example or nil
  end
  local signature = type(entry.call) == "function" and debug.getinfo(entry.call, "u")
  local most = signature and not signature.isvararg and signature.nparams or 3
  for try = 1, 500 do
    if #accepted >= 4 or (try > 100 and #accepted > 0) then
      break
    end
    local given = { try % 2 == 0 and values.objects[entry.name:match("^[^.]*")] or nil }
    for i = #given + 1, math.random(0, most) do
      given[i] = pick(values.plain)
    end
    accepted[#accepted + 1] = attempt(entry, given) and given or nil
  end
  return accepted
end

-- Prints the findings, the functions that accepted nothing, and the totals.
return function(seed, rounds)
  local say, functions = print, api.functions(values.objects)
  _G.print = type
  watch_scenarios(functions)
  probe.limit(1 << 24)
  for _, entry in ipairs(functions) do
    math.randomseed(seed)
    local accepted = find_accepted(entry)
    if #accepted == 0 then
      say("never accepted: " .. entry.name)
      accepted[1] = { values.objects.Matrix }
    end
    local round = 0
    while round < rounds * (1 + #keys(options[entry.name] or {}) // 3 + #accepted // 4) do
      local given = spoil(pick(accepted), entry, 0)
      given = math.random(3) == 1 and spoil(given, entry, 0) or given
      local passed, result = attempt(entry, given)
      if passed then
        use(result, entry, given)
      end
      round = round + 1
    end
    peas.threads(1)
  end
  for _, problem in ipairs(keys(findings)) do
    say(("finding: %s\n  from %s"):format(problem, findings[problem]))
  end
  say(("%d calls of %d functions"):format(calls, #functions))
end
