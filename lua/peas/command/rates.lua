--- peas rates: the observed exponents of the systems and the algorithms, beside the proved ones.
local peas = require "peas"

local T_END, ITERATIONS = 10000, 10000

--- Each has its name, the options of peas.flow or peas.solve, and its theorem's exponent.
---@param p number
---@param q number
---@return {name: string, options: table, formula: string, proved: number?}[]
local function cases(p, q)
  local function closed_loop(feedback, gamma)
    return { system = "closed_loop", feedback = feedback, p = p, q = q, gamma = gamma }
  end
  local function algorithm(feedback, average)
    return { method = "peas", feedback = feedback, p = p, average = average }
  end
  local by_gradient = q >= 0.5 and p * q or nil
  local list = {
    { "steepest descent", { system = "steepest_descent" }, "1", 1 },
    { "heavy ball", { system = "heavy_ball", damping = 2 }, "1", 1 },
    { "Su-Boyd-Candes", { system = "su_boyd_candes", alpha = 4 }, "2", 2 },
    { "open loop", { system = "open_loop", alpha = 4 }, "2", 2 },
    { "velocity feedback", closed_loop("velocity"), "1 + q - 1/p", 1 + q - 1 / p },
    { "velocity, averaged", closed_loop("velocity", 2), "1 + q - 1/p", 1 + q - 1 / p },
    { "gradient feedback", closed_loop("gradient"), "p q", by_gradient },
    { "gradient, averaged", closed_loop("gradient", 2), "p q", by_gradient },
    { "Lin-Jordan", { system = "lin_jordan", p = p }, "(3p + 1)/2", (3 * p + 1) / 2 },
    { "Song-Jiang-Ma", { system = "song_jiang_ma", p = p, q = math.max(q, 2) }, "p", p },
    { "algorithm, velocity", algorithm("velocity"), "2 - 1/p", 2 - 1 / p },
    { "algorithm, gradient", algorithm("gradient"), "2 - 1/p", 2 - 1 / p },
    { "algorithm, inertial", algorithm("velocity", true), "2 - 1/p", 2 - 1 / p },
  }
  for i, case in ipairs(list) do
    list[i] = { name = case[1], options = case[2], formula = case[3], proved = case[4] }
  end
  return list
end

---@param f peas.Function
---@param start peas.Matrix
---@param options table
---@return peas.Run
local function follow(f, start, options)
  if options.system then
    options.t_end = T_END
    return peas.flow(f, start, options)
  end
  options.max_iter, options.tol = ITERATIONS, 0
  return peas.solve(f, start, options)
end

--- What the table says of a run, and its panel.
---@param case table
---@param run peas.Run
---@return string observed
---@return table panel
local function observe(case, run)
  local whole = run.status == "finished" or run.status == "max_iter" and not run.system
  local observed = run.message
  if whole and run.value < 1e-200 then
    whole, observed = false, "too fast to fit: the values underflow"
  elseif whole then
    observed = ("%.2f"):format(peas.rate(run, { baseline = 0 }))
  end
  local proved = case.proved and ("proved %.3g"):format(case.proved)
  return observed,
    {
      curves = run,
      title = ("%s: %s"):format(case.name, whole and "observed " .. observed or "no fit"),
      slopes = proved and { { exponent = -case.proved, label = proved } },
    }
end

---@param command table
---@param flag string
---@param help string
---@param default string
---@param least number
---@param most number
local function parameter(command, flag, help, default, least, most)
  local wanted = ("a number from %g to %g"):format(least, most)
  local function within(number)
    return number >= least and number <= most and number
  end
  command:number(flag, help, wanted, within):default(default)
end

---@type peas.Subcommand
return {
  summary = "Run the paper's dynamics on a flat function: observed and proved rates.",
  configure = function(command)
    parameter(command, "-p --p", "The order of the feedback.", "2", 1, 100)
    parameter(command, "-q --q", "The power of the time scale.", "2", 0.1, 10)
    parameter(command, "--power", "The m of f = sum of |x|^m/m; larger is flatter.", "20", 3, 100)
    command:option("--out", "The figure: .svg, .png or .pdf.", "peas-rates.svg"):argname("<file>")
  end,
  run = function(args)
    if
      not args.out:find("%.svg$")
      and not args.out:find("%.png$")
      and not args.out:find("%.pdf$")
    then
      error(("--out must end in .svg, .png or .pdf, got '%s'"):format(args.out), 0)
    end
    require "peas.flow"
    local f, start = peas.fn.schatten(args.power, 1 / args.power), peas.matrix.diag { 1, 0.9 }
    print(
      ("f(X) = sum of its singular values^%g/%g, p = %g, q = %g"):format(
        args.power,
        args.power,
        args.p,
        args.q
      )
    )
    print("f - min f falls like t^-r (k^-r for the algorithms), where r is:\n")
    local row, panels = "%-22s %-12s %6s  %s", {}
    print(row:format("", "theorem", "proved", "observed"))
    for i, case in ipairs(cases(args.p, args.q)) do
      local observed, panel = observe(case, follow(f, start, case.options))
      local proved = case.proved and ("%.2f"):format(case.proved) or "none"
      print(row:format(case.name, case.formula, proved, observed))
      panels[i] = panel
    end
    if peas.plot.panels(panels, { file = args.out, log = "xy", columns = 5, legend = false }) then
      print("\nFigure: " .. args.out)
    end
    return 0
  end,
}
