--- The report as one HTML page that needs no other file, and runs no script.
local arguments = require "peas.arguments"
local grid = require "peas.results.grid"
local store = require "peas.results.store"
local tables = require "peas.report.tables"
local text = require "peas.plot.text"

local page = {}

local MOST_ROWS = 2000
local ENTITIES = { ["&"] = "&amp;", ["<"] = "&lt;", [">"] = "&gt;", ['"'] = "&quot;" }

local HEAD = [[
<!DOCTYPE html>
<html lang="en">
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy"
  content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">
<style>
body { font: 15px/1.5 system-ui, sans-serif; color: #1c1c1c; background: white;
  max-width: 68rem; margin: 2rem auto; padding: 0 1rem }
h1 { font-size: 1.6rem; margin-bottom: 0 }
h2 { font-size: 1.15rem; margin-top: 2.2rem; border-bottom: 1px solid #ddd }
a { color: #0b62a4 }
figure { margin: 1.2rem 0 }
img { display: block; max-width: 100% }
figcaption, .quiet { color: #5c5c5c; font-size: .9rem }
.note { background: #fff5dc; border-left: 4px solid #e69f00; padding: .4rem .8rem }
.scroll { overflow: auto; max-height: 85vh }
table { border-collapse: collapse; font-size: .85rem; font-variant-numeric: tabular-nums }
th, td { padding: .15rem .6rem; text-align: left; white-space: nowrap }
th { position: sticky; top: 0; background: #eef1f4 }
tr:nth-child(odd) td { background: #f8f9fa }
.number { text-align: right }
.best { text-align: right; font-weight: bold; color: #00694d }
.failed td { color: #b2182b }
</style>
]]

local SECTIONS = {
  { "x", "Convergence" },
  { "seconds", "Convergence against time" },
  { "profile", "Performance profile" },
}

--- Fills a template. Whatever is filled in stays text.
---@param template string
---@param ... any
---@return string
local function html(template, ...)
  local values = { ... }
  for i, value in ipairs(values) do
    values[i] = text.printable(tostring(value)):gsub('[&<>"]', ENTITIES)
  end
  return template:format(table.unpack(values))
end

--- An SVG file as an image, in which neither scripts nor names can reach the page.
---@param figure peas.report.Figure
---@param svg string
---@return string
local function image(figure, svg)
  local width = tonumber(svg:match('viewBox="0 0 (%d+)')) * 3 // 2
  local data = svg:gsub("%s*\n%s*", " "):gsub('[%%#"&<>\t\128-\255]', function(byte)
    return ("%%%02X"):format(byte:byte())
  end)
  local links = '<a href="figures/%s.svg">SVG</a> · <a href="figures/%s.pdf">PDF</a>'
  return html('<figure><img alt="%s" width="%s" src="data:image/svg+xml,', figure.name, width)
    .. data
    .. html('">\n<figcaption>%s ', figure.caption)
    .. html(links .. "</figcaption></figure>\n", figure.name, figure.name)
end

---@param results peas.Results
---@param heading string
---@param figures? peas.report.Figure[]
---@param put fun(text: string)
local function put_section(results, heading, figures, put)
  for i, figure in ipairs(figures or {}) do
    put(i == 1 and html("<h2>%s</h2>\n", heading) or "")
    put(image(figure, assert(store.read(results.folder:file("figures/" .. figure.name .. ".svg")))))
  end
end

---@param comparison peas.report.Comparison
---@param put fun(text: string)
local function put_comparison(comparison, put)
  put(html("<h2>%s</h2>\n", comparison.title))
  put(comparison.remark and html("<p>%s</p>\n", comparison.remark) or "")
  put('<div class="scroll"><table>\n<tr><th></th>')
  for _, label in ipairs(comparison.solvers) do
    put(html('<th class="number">%s</th>', label))
  end
  for _, row in ipairs(comparison) do
    put(html("</tr>\n<tr><td>%s</td>", row.label))
    for _, cost in ipairs(row) do
      local best = cost == row.best and cost < math.huge
      put(html('<td class="%s">%s</td>', best and "best" or "number", tables.cell(cost)))
    end
  end
  put('</tr>\n</table></div>\n<p class="quiet">The best is bold, and a dash means never. ')
  put(html("%s</p>\n", comparison.footnote or ""))
end

--- The table of cases. One that is too long keeps its failures before any other row.
---@param results peas.Results
---@param put fun(text: string)
local function put_cases(results, put)
  local columns, numeric = { table.unpack(results.columns) }, {}
  columns[#columns + 1] = results.stale > 0 and results.stale_column or nil
  columns[#columns + 1] = "message"
  put('<h2>Cases</h2>\n<div class="scroll"><table>\n<tr>')
  for j, name in ipairs(columns) do
    for _, case in ipairs(results) do
      numeric[j] = numeric[j] or type(case[name]) == "number"
    end
    put(html(numeric[j] and '<th class="number">%s</th>' or "<th>%s</th>", name))
  end
  put("</tr>\n")
  local failures = math.min(results.failed, MOST_ROWS)
  local room = { [true] = failures, [false] = MOST_ROWS - failures }
  for _, case in ipairs(results) do
    local failed = not store.is_finished(case)
    room[failed] = room[failed] - 1
    if room[failed] >= 0 then
      put(failed and '<tr class="failed">' or "<tr>")
      for j, name in ipairs(columns) do
        local value = case[name]
        if math.type(value) == "float" and name:find("^seconds") then
          value = ("%.3g"):format(value)
        end
        value = value == nil and "" or grid.show(value)
        put(html(numeric[j] and '<td class="number">%s</td>' or "<td>%s</td>", value))
      end
      put("</tr>\n")
    end
  end
  local all = #results > MOST_ROWS and ("Only %d rows are shown. "):format(MOST_ROWS) or ""
  put(html('</table></div>\n<p class="quiet">%sEvery case, with all its digits, is in ', all))
  put('<a href="summary.csv">summary.csv</a>.</p>\n')
end

--- Each different machine that ran cases.
---@param results peas.Results
---@return string[]
local function machines(results)
  local seen = {}
  for _, case in ipairs(results) do
    local machine = case.record and case.record.machine
    if machine then
      seen[("peas %s · %s · %s"):format(machine.peas, machine.blas, machine.processor)] = true
    end
  end
  return arguments.keys(seen)
end

---@param results peas.Results
---@param sections table<string, peas.report.Figure[]> figures that have been drawn
---@param put fun(text: string)
function page.write(results, sections, put)
  local title = results.layout.title or results.info.script.name or "Sweep"
  put(HEAD .. html("<title>%s</title>\n<h1>%s</h1>\n<p>%s</p>\n", title, title, results))
  for _, note in ipairs(results.layout.notes) do
    put(html('<p class="note">%s</p>\n', note))
  end
  put_section(results, "Results", sections.result, put)
  local comparison = tables.comparison(results)
  if comparison then
    put_comparison(comparison, put)
  end
  for _, section in ipairs(SECTIONS) do
    put_section(results, section[2], sections[section[1]], put)
  end
  put_cases(results, put)
  for _, machine in ipairs(machines(results)) do
    put(html('<p class="quiet">%s</p>\n', machine))
  end
  put("</html>\n")
end

return page
