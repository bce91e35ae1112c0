-- The paper's objectives, and values for them that were computed independently of peas:
-- scalar_prox.csv by bisection at 80 digits, traces.csv by NumPy on full matrices.
local peas = require "peas"
local fn = peas.fn

local reference = { objectives = {} }

for name, barrier in pairs { logdet = fn.neg_logdet(), entropy = fn.von_neumann() } do
  reference.objectives[name .. "_nuclear"] = barrier + fn.nuclear(0.1)
  reference.objectives[name .. "_frobenius"] = barrier + fn.frobenius_sq(0.1)
  reference.objectives[name .. "_bounds"] = barrier + fn.eig_bounds(0.1, 10)
end
for name, q in pairs { ridge_1 = 1, ridge_4_3 = 4 / 3, ridge_3_2 = 3 / 2, ridge_4 = 4 } do
  reference.objectives[name] = fn.frobenius_sq(0.5) + fn.schatten(q, 0.1)
end

-- The lines of a file as lists of cells.
local function lines(name)
  local rows = {}
  for line in io.lines("spec/reference/" .. name .. ".csv") do
    local cells = {}
    for cell in line:gmatch("[^,\r]+") do
      cells[#cells + 1] = tonumber(cell) or cell
    end
    rows[#rows + 1] = cells
  end
  return rows
end

-- The rows of a file, by the names in its header.
function reference.rows(name)
  local rows = lines(name)
  local header = table.remove(rows, 1)
  for _, row in ipairs(rows) do
    for i, column in ipairs(header) do
      row[column] = row[i]
    end
  end
  return rows
end

function reference.start(objective)
  return peas.matrix.new(lines(objective:match("^ridge") and "start_tall" or "start_square"))
end

return reference
