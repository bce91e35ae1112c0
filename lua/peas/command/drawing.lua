--- The pictures of a model's command.
local merged = require "peas.merged"
local peas = require "peas"

---@class peas.Shown a heat map that --plot draws
---@field suffix string goes before the extension of the file's name
---@field X peas.Matrix
---@field title? string
---@field colorbar? string
---@field range? number[]
---@field midtone? number

local drawing = {}

--- A file's name with a suffix before its extension.
---@param file string
---@param suffix string
---@return string
function drawing.beside(file, suffix)
  local stem, extension = file:match("^(.*)(%.%w+)$")
  return (stem or file) .. "-" .. suffix .. (extension or "")
end

--- The heat map of a precision matrix. The diagonal would outshine the edges, so the colours end at
--- the strongest of those. Most edges are far weaker, so the average one has the middle tone.
---@param suffix string
---@param X peas.Matrix
---@param title string
---@return peas.Shown
function drawing.precision(suffix, X, title)
  local sizes = (X - peas.matrix.diag(X:diagonal())):abs()
  local shown, limit =
    { suffix = suffix, X = X, title = title, colorbar = "precision" }, sizes:max()
  if limit > 0 then
    local mean = sizes:sum() / sizes:greater(0):sum()
    shown.range, shown.midtone = { -limit, limit }, math.min(mean / limit, 0.5)
  end
  return shown
end

---@param run peas.ModelRun
---@param file string
---@param title string
---@return boolean drawn
local function draw_gap(run, file, title)
  -- The gap is not measured at every iteration; between measurements the trace repeats it.
  local curve, gaps = { x = {}, y = {}, points = true }, run.trace.gap
  for i, gap in ipairs(gaps) do
    if gap ~= gaps[i - 1] or i == #gaps then
      table.insert(curve.x, run.trace.k[i])
      table.insert(curve.y, gap)
    end
  end
  return peas.plot(curve, {
    xlabel = "iteration k",
    ylabel = "relative duality gap",
    floor = 1e-16,
    legend = false,
    title = title,
    file = file,
  })
end

--- Draws the gap into the file, and beside it the heat maps and the path of a chosen penalty.
---@param run peas.ModelRun
---@param file string
---@param title string of the gap
---@param shown peas.Shown[]
---@return string? what was drawn
function drawing.plot(run, file, title, shown)
  if not draw_gap(run, file, title) then
    return nil
  end
  local files = { file }
  for _, each in ipairs(shown) do
    files[#files + 1] = drawing.beside(file, each.suffix)
    local options = merged(each, { file = files[#files] })
    options.suffix, options.X = nil, nil
    peas.plot.heatmap(each.X, options)
  end
  if run.criterion then
    files[#files + 1] = drawing.beside(file, "path")
    peas.plot.path(run, { file = files[#files] })
  end
  local last = table.remove(files)
  return "drew " .. (files[1] and table.concat(files, ", ") .. " and " or "") .. last
end

return drawing
