-- The linear and quadratic programs of Netlib, Maros and Mészáros, and Chinneck.
local peas = require "peas"
local fn, matrix = peas.fn, peas.matrix

local programs = { folder = (os.getenv "PEAS_DATA" or "") .. "/programs/" }

-- Each has `name`, `set`, `constant` and `optimum`.
function programs.list()
  local list = {}
  for line in io.lines(programs.folder .. "optima.tsv") do
    local name, constant, optimum, piqp = line:match("^(%S+/%S+)\t%S+\t%S+\t(%S+)\t(%S+)\t(%S+)")
    list[#list + 1] = name
      and {
        name = name,
        set = name:match("^%a+"),
        constant = tonumber(constant),
        optimum = tonumber(optimum),
        piqp = tonumber(piqp),
      }
  end
  return list
end

local function columns(path)
  local all, list = matrix.read(path), {}
  for j = 1, all.cols do
    list[j] = all:slice(1, all.rows, j, j)
  end
  return table.unpack(list)
end

-- Reads the data, and returns a function that states the problem.
function programs.read(program)
  local folder = programs.folder .. program.name
  local A = matrix.read(folder .. "/A.mtx", { sparse = true })
  local Q = program.set == "qp" and matrix.read(folder .. "/Q.mtx", { sparse = true })
  local cost, lower, upper = columns(folder .. "/variables.csv")
  local least, most = columns(folder .. "/rows.csv")
  return function()
    local x = peas.variable(A.cols)
    local objective = Q and fn.quadratic(Q, cost) or fn.linear(cost)
    return (objective + fn.box(lower, upper)):at(x)
      + fn.box(least, most):at(A * x)
      + program.constant
  end
end

-- "right", "undecided" or "wrong".
function programs.verdict(program, run)
  if run.status ~= "converged" and not run.reason then
    return "undecided"
  elseif program.set == "infeasible" then
    return run.reason == "infeasible" and "right" or "wrong"
  end
  local error = math.abs(run.value - program.optimum) / math.max(1, math.abs(program.optimum))
  return not run.reason and error <= 1e-6 and "right" or "wrong"
end

return programs
