--- A sweep's folder. `sweep.json` describes the grid. A case is `traces/NAME.csv` and then
--- `cases/NAME.json`; each file is replaced whole, and only the second makes the case count.
local arguments = require "peas.arguments"
local core = require "peas.core"
local csv = require "peas.io.csv"
local file = require "peas.io.file"
local grid = require "peas.sweep.grid"
local json = require "peas.sweep.json"

--- What is stored of a case.
---@class peas.sweep.Record
---@field parameters peas.Parameters
---@field status string
---@field iterations? integer
---@field value? number
---@field seconds? number
---@field message? string
---@field numbers? table<string, number|string|boolean> what the script added
---@field columns? string[] of the trace
---@field script? string the digest of the script that ran it
---@field machine? {peas: string, blas: string, processor: string}

local store = { format = 1 }

local FAILURES = { error = true, crashed = true, timeout = true }
local NON_FINITE = { Inf = math.huge, ["-Inf"] = -math.huge, NaN = 0 / 0 }

--- The fields of a record, and their types.
local RECORD = {
  iterations = "number",
  value = "number",
  seconds = "number",
  message = "string",
  numbers = "table",
  columns = "table",
  machine = "table",
}

--- Whether a case has run to its end, whatever the numerical outcome.
---@param record? {status: string}
---@return boolean
function store.is_finished(record)
  return record ~= nil and not FAILURES[record.status]
end

---@return table lfs
function store.filesystem()
  local found, lfs = pcall(require, "lfs")
  if not found then
    local how = "luarocks install luafilesystem (on Debian: apt-get install lua-filesystem)"
    arguments.fail("sweeps need luafilesystem: %s", how)
  end
  return lfs
end

--- A file's text, or nil.
---@param path string
---@return string?
function store.read(path)
  local input <close> = io.open(path, "rb")
  return input and input:read("a")
end

--- Makes a folder and those above it.
---@param path string
function store.make_folder(path)
  local lfs = store.filesystem()
  for last in (path .. "/"):gmatch("[^/]()/") do
    local part = path:sub(1, last - 1)
    local made, cause = lfs.mkdir(part)
    if not made and lfs.attributes(part, "mode") ~= "directory" then
      arguments.fail("cannot make the folder %s: %s", part, cause)
    end
  end
end

---@type table?
local machine

--- The versions of peas and OpenBLAS, and the processor.
---@return {peas: string, blas: string, processor: string}
function store.machine()
  if not machine then
    local info = core.info()
    machine = { peas = require("peas").version, blas = info.blas, processor = info.processor }
  end
  return machine
end

---@class peas.sweep.Folder
---@field path string
local Folder = {}
Folder.__index = Folder

---@param path string
---@return peas.sweep.Folder
function store.at(path)
  return setmetatable({ path = path:match("^(.+[^/])/+$") or path }, Folder)
end

---@param name string
---@return string
function Folder:file(name)
  return self.path .. "/" .. name
end

--- The names in a subfolder.
---@param name string
---@return string[]
function Folder:list(name)
  local lfs, names = store.filesystem(), {}
  if lfs.attributes(self:file(name), "mode") == "directory" then
    for entry in lfs.dir(self:file(name)) do
      names[#names + 1] = entry ~= "." and entry ~= ".." and entry or nil
    end
  end
  return names
end

--- The contents of `sweep.json`, or nil if there is no such file.
---@return table?
function Folder:manifest()
  local path = self:file("sweep.json")
  local text = store.read(path)
  local manifest = text and json.decode(text)
  if text and not (manifest and math.type(manifest.format) == "integer") then
    arguments.fail("%s is damaged; delete it and run the sweep again, which keeps the cases", path)
  elseif text and manifest.format > store.format then
    local newer = "%s is stored in format %d, but this peas reads up to format %d; upgrade peas"
    arguments.fail(newer, self.path, manifest.format, store.format)
  end
  return manifest
end

--- Makes the folder, unless that would overwrite what is not a sweep's, or is of a newer format.
function Folder:create()
  local foreign = store.read(self:file("summary.csv")) or store.read(self:file("report.html"))
  if not self:manifest() and foreign and not store.read(self:file(".sweep.lock")) then
    arguments.fail("%s holds a summary.csv or a report.html that is not a sweep's", self.path)
  end
  store.make_folder(self:file("cases"))
  store.make_folder(self:file("traces"))
end

---@param name "sweep"|"report"
---@param mode "shared"|"exclusive"|"wait"
---@return userdata lock to be closed
function Folder:lock(name, mode)
  local lock, cause = require("peas.process").lock(self:file("." .. name .. ".lock"), mode)
  if lock == false then
    arguments.fail("another sweep is running in %s; wait for it, or use another folder", self.path)
  end
  return lock or arguments.fail("cannot write %s", cause)
end

--- Removes what killed writers have left. Only for the holder of the exclusive lock.
function Folder:tidy()
  for _, folder in ipairs({ "cases", "traces" }) do
    for _, name in ipairs(self:list(folder)) do
      if name:find("^%.peas%-.*%.tmp$") then
        os.remove(self:file(folder .. "/" .. name))
      end
    end
  end
end

--- The record of a case; nil if there is none, or if it is damaged.
---@param name string
---@return peas.sweep.Record?
function Folder:record(name)
  local record = json.decode(store.read(self:file("cases/" .. name .. ".json")) or "")
  if not record or type(record.status) ~= "string" then
    return nil
  end
  for field, kind in pairs(RECORD) do
    if record[field] ~= nil and type(record[field]) ~= kind then
      return nil
    end
  end
  return record
end

---@param name string
function Folder:forget(name)
  os.remove(self:file("cases/" .. name .. ".json"))
  os.remove(self:file("traces/" .. name .. ".csv"))
end

--- Stores a case. A failure never replaces a result that another process has stored meanwhile.
---@param case peas.sweep.Case
---@param record peas.sweep.Record
---@param trace? table
function Folder:save(case, record, trace)
  if not store.is_finished(record) and store.is_finished(self:record(case.name)) then
    return
  end
  if trace then
    file.replace(self:file("traces/" .. case.name .. ".csv"), function(put)
      put(csv.row(trace.columns))
      local cells, number = {}, csv.number
      for i = 1, #trace[trace.columns[1]] do
        for j, name in ipairs(trace.columns) do
          cells[j] = number(trace[name][i])
        end
        put(table.concat(cells, ",") .. "\n")
      end
    end)
  end
  record.parameters, record.machine = case.parameters, store.machine()
  record.columns = trace and trace.columns
  file.write(self:file("cases/" .. case.name .. ".json"), json.encode(record) .. "\n")
end

--- The path of a case's trace inside the folder, or nil if it has none.
---@param record? peas.sweep.Record
---@return string?
function store.trace_path(record)
  return record and record.columns and "traces/" .. grid.name(record.parameters) .. ".csv"
end

--- The trace of a case, or nil if it has none.
---@param record? peas.sweep.Record
---@param wanted? table<string, boolean> the columns to read, if not all
---@return table?
function Folder:trace(record, wanted)
  local name = store.trace_path(record)
  if not (record and name) then
    return nil
  end
  local text, header = store.read(self:file(name)), csv.row(record.columns)
  local damaged = "%s is missing or was changed; run the sweep again with --fresh"
  if not text or text:sub(1, #header) ~= header or text:sub(-1) ~= "\n" then
    arguments.fail(damaged, self:file(name))
  end
  local trace, lists, width, count = { columns = {} }, {}, #record.columns, 0
  for j, column in ipairs(record.columns) do
    if not wanted or wanted[column] then
      lists[j] = {}
      trace[column], trace.columns[#trace.columns + 1] = lists[j], column
    end
  end
  for cell in text:gmatch("([^,\n]*)[,\n]", #header + 1) do
    local list = lists[count % width + 1]
    if list then
      list[#list + 1] = tonumber(cell)
        or NON_FINITE[cell]
        or arguments.fail(damaged, self:file(name))
    end
    count = count + 1
  end
  if count % width ~= 0 then
    arguments.fail(damaged, self:file(name))
  end
  return trace
end

return store
