local peas = require "peas"
local shell = require "spec.support.shell"
local support = require "spec.sweep.support"
local svg = require "spec.plot.svg"

-- PPA on the envelope of ½‖X‖² + 0.1 ‖X‖∗ from one singular value: iterations until the gap is met.
local function ppa_by_hand(sigma)
  local function prox(x, step)
    return math.max(x - 0.1 * step, 0) / (1 + step)
  end
  for k = 0, 1000 do
    local point = prox(sigma, 1)
    if point ^ 2 / 2 + 0.1 * point <= 1e-10 then
      return k
    end
    sigma = (sigma + prox(sigma, 2)) / 2
  end
end

local function case_of(results, objective, method, m)
  return results:where({ objective = objective, method = method, m = m })[1]
end

describe("peas paper", function()
  it("writes four figures of 18 panels, the traces and the table", function()
    local place <close> = support.place()
    local output, status = place:shell("peas paper")
    assert.equal(0, status, output)
    assert.equal(18, select(2, output:gsub("\n%(%a%) [^\n]*%*", "")))
    for figure, panels in ipairs({ 6, 4, 4, 4 }) do
      local path = place.folder(("peas-paper/figures/figure-%d.svg"):format(figure))
      assert.equal(5 * panels, #svg.curves(path))
      assert.is_true(svg.texts(path)["scale-free†"])
    end
    local page = place:read("peas-paper/report.html")
    assert.matches("<figcaption>Figure 1 shows [^<]* against iteration k, with a panel", page)
    assert.equal(4, select(2, page:gsub("against seconds[^<]*single runs on the start", "")))
    local note = "These are single runs on the start's spectrum, without its decomposition: "
      .. "they measure set-up and noise."
    assert.is_true(svg.texts(place.folder("peas-paper/figures/figure-2-time.svg"))[note])
    local limited = output:match("90 cases: .-(%d+) max_iter")
    local remark = ("of the %d cases that ended at a limit, %d had"):format(limited, limited - 1)
    assert.matches(remark, page)
    assert.matches(remark, output)
    local documented = shell.read("docs/paper.md"):match("```text\n(.-)```")
    assert.matches(documented, output, 1, true)
    assert.equal(1 + 90, #place:summary("peas-paper"))

    -- The minima are at the eigenvalues 1/μ, 1/√(2μ), 10, and e^-(1+μ).
    local results = place:results("peas-paper")
    for objective, least in pairs({
      ["(a) log det + nuclear"] = 100 * (1 - math.log(10)),
      ["(b) log det + Frobenius²"] = 50 * (1 + math.log(0.2)),
      ["(c) log det + bounds"] = -100 * math.log(10),
      ["(d) entropy + nuclear"] = -100 * math.exp(-1.1),
      ["(f) entropy + bounds"] = -100 * math.exp(-1),
      ["(g) ridge + Schatten 4"] = 0,
    }) do
      local values = case_of(results, objective, "Algorithm 3", 100).trace.prox_value
      assert.near(least, values[#values], 1e-11)
    end
    local norm = peas.matrix.randn(1, 100, 1):norm()
    local case = case_of(results, "(g) ridge + nuclear", "PPA", 1)
    assert.equal(ppa_by_hand(norm), case.iterations_to_target)
    assert.matches("nuclear, m = 1 +" .. ppa_by_hand(norm) .. " ", output)

    assert.matches("90 to run, 0 stored", (place:shell("peas paper --seed 2 --no-report")))
    results = place:results("peas-paper")
    assert.equal(90, #results:where({ seed = 2 }))
    local other = case_of(results, "(g) ridge + nuclear", "PPA", 1)
    assert.near(peas.matrix.randn(1, 100, 2):norm() / 2 + 0.05, other.trace.grad_norm[1], 1e-12)
    assert.equal("", (place:shell("ls peas-paper/figures")))
  end)

  it("runs what fits a given start, and never takes one start for another", function()
    local place <close> = support.place()
    local function run(text, flags)
      local command = "printf '%s' >start.csv; peas paper --start start.csv --out out %s"
      local output, status = place:shell(command:format(text, flags))
      assert.equal(0, status, output)
      return place:results(), output
    end
    assert.equal(50, #run("2,1\n0,3\n", "--no-report"))
    for _, sigma in ipairs({ 5, 5000 }) do
      local text = ("%d,%d\n"):format(sigma * 3 // 5, sigma * 4 // 5)
      local results = run(text, "--separator comma --no-report")
      assert.equal(20, #results)
      local case = case_of(results, "(g) ridge + nuclear", "PPA", 1)
      assert.equal(ppa_by_hand(sigma), case.iterations_to_target)
    end
    assert.matches("0 to run, 50 stored", (select(2, run("2,1\n0,3\n", "--no-report"))))
    local output, status = place:shell("echo 1,Inf >bad.csv; peas paper --start bad.csv")
    assert.matches("^peas: [^\n]*bad.csv[^\n]*\n$", output)
    assert.equal(1, status)
  end)

  it("prints a script that runs as a sweep of its own", function()
    local place <close> = support.place()
    local output = place:shell([[
      peas paper --script | sed 's/{ 1, 100, 10000 }/{ 3 }/' >mine.lua
      peas sweep mine.lua --out out --no-report]])
    assert.matches("ridge %+ nuclear, m = 3 .*50 cases", output)
  end)
end)
