-- A scratch folder with a sweep's script, for the specs that run the command.
local shell = require "spec.support.shell"

local support = {}

-- In a script, `note(word)` appends a line to the file "log", and `pid()` is the worker's.
local PRELUDE = [[
local peas = require "peas"
local function note(word)
  local log <close> = io.open("log", "a")
  log:write(word, "\n")
end
local function pid()
  local pipe <close> = io.popen("echo $PPID")
  return pipe:read("n")
end
local function exists(path)
  local file <close> = io.open(path)
  return file ~= nil
end
local function decay(rate, count)
  local trace = { columns = { "k", "value", "seconds" }, k = {}, value = {}, seconds = {} }
  for k = 0, count do
    trace.k[k + 1], trace.value[k + 1], trace.seconds[k + 1] = k, rate ^ k, k / 100
  end
  return { status = "converged", iterations = count, value = rate ^ count, trace = trace }
end
]]

local Place = {}
Place.__index = Place

function Place:__close()
  local _ <close> = self.folder
end

-- `local place <close> = support.place(text)` holds the text as sweep.lua.
function support.place(text)
  local place = setmetatable({ folder = shell.folder() }, Place)
  place:script(text or "")
  return place
end

function Place:script(text)
  shell.write(self.folder("sweep.lua"), PRELUDE .. text)
end

-- Runs shell commands in the folder, with the functions `peas`, `lua` and `until_true CONDITION`.
function Place:shell(commands)
  return shell.run(([[
    cd %s || exit
    peas() { %s "$@"; }
    lua() { %s "$@"; }
    until_true() {
      for try in $(seq 1500); do eval "$1" 2>/dev/null && return; sleep 0.02; done
      echo "never true: $1"; exit 99
    }
    %s]]):format(shell.quote(self.folder.path), shell.peas, shell.lua, commands))
end

function Place:sweep(flags)
  return self:shell("peas sweep sweep.lua --out out --no-report " .. (flags or ""))
end

-- The sorted lines of the log, which is then emptied.
function Place:log()
  local lines = {}
  for line in self:shell("touch log; sort log; rm log"):gmatch("[^\n]+") do
    lines[#lines + 1] = line
  end
  return lines
end

function Place:results(out)
  return require("peas").results(self.folder(out or "out"))
end

function Place:read(name)
  return shell.read(self.folder(name))
end

-- The rows of a CSV file as lists of cells, read by the rules of RFC 4180.
function support.rows(text)
  local rows, row, at = {}, {}, 1
  while at <= #text do
    local cell, after = "", at
    while text:sub(after, after) == '"' do
      local part, beyond = text:match('^"([^"]*)"()', after)
      cell, after = cell .. (after > at and '"' or "") .. part, beyond
    end
    local plain, mark
    plain, mark, at = text:match("^([^,\n]*)(.)()", after)
    row[#row + 1] = cell .. plain
    if mark == "\n" then
      rows[#rows + 1], row = row, {}
    end
  end
  return rows
end

-- A summary's rows without its columns of seconds.
function Place:summary(out)
  local rows = support.rows(self:read((out or "out") .. "/summary.csv"))
  for j = #rows[1], 1, -1 do
    for _, row in ipairs(rows[1][j]:find("^seconds") and rows or {}) do
      table.remove(row, j)
    end
  end
  return rows
end

return support
