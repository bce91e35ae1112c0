local arrangement = require "peas.results.arrangement"
local measure = require "peas.report.measure"
local peas = require "peas"
local shell = require "spec.support.shell"
local support = require "spec.sweep.support"
local svg = require "spec.plot.svg"

describe("a report", function()
  it("holds its figures, which are also files, and follows the chosen keys", function()
    local place <close> = support.place([[
      return peas.sweep {
        grid = { p = { 1, 2, 3 }, feedback = { "velocity", "gradient" }, seed = { 1, 2, 3 } },
        run = function(case) return decay(1 / (case.p + case.seed), 30 // case.p) end,
      }]])
    assert.equal(0, select(2, place:shell("peas sweep sweep.lua --out out")))
    local page = place:read("out/report.html")
    assert.equal(3, select(2, page:gsub('src="data:image/svg%+xml,<?', "")))
    assert.equal(3, select(2, page:gsub("src=", "")))
    assert.matches('<td>velocity</td><td class="number">30</td>.-<td class="best">10</td>', page)
    for _, name in ipairs({ "convergence", "convergence-time", "profile" }) do
      assert.matches("^%%PDF", place:read("out/figures/" .. name .. ".pdf"))
      assert.is_true(svg.texts(place.folder("out/figures/" .. name .. ".svg"))["p = 3"])
    end
    assert.equal(6, #svg.curves(place.folder("out/figures/convergence.svg")))

    place:shell("touch out/figures/mine.svg; peas report out --figure feedback --color seed")
    assert.equal(
      "gradient-time gradient mine profile velocity-time velocity ",
      (place:shell("cd out/figures; LC_ALL=C ls *.svg | sed 's/.svg//' | tr '\n' ' '"))
    )
    assert.equal(9, #svg.curves(place.folder("out/figures/gradient.svg")))
    assert.matches("No trace has the column speed", (place:shell("peas report out --y speed")))
  end)

  it("keeps labels as text in file names, CSV, figures, the page and the shell", function()
    local labels = {}
    for i, label in ipairs(svg.awkward) do
      labels[i] = ("%q"):format(label)
    end
    local place <close> = support.place(([[
      local labels = { %s }
      return peas.sweep {
        grid = { ["=<b>"] = labels, group = { labels[7], labels[6] } },
        run = function(case)
          local run = decay(0.5, 5)
          run.message = case["=<b>"]
          return run, { ["<script>"] = 1 }
        end,
        report = { figure = "group", color = "=<b>", title = labels[4] },
      }]]):format(table.concat(labels, ", ")))
    local out = "deep/" .. table.concat(svg.awkward, "", 1, 6):gsub("/", "")
    local output, status = place:shell("peas sweep sweep.lua --out " .. shell.quote(out))
    assert.equal(0, status, output)
    assert.equal("deep\nsweep.lua\n", (place:shell("ls")))
    assert.equal("1\n", (place:shell("ls deep | wc -l")))
    assert.equal("", (place:shell("cd deep/*; find . | LC_ALL=C grep '[^A-Za-z0-9._/-]'")))

    local rows, results = place:summary(out), place:results(out)
    local texts = svg.texts(place.folder(out .. "/figures/escaped.svg"))
    assert.equal("'=<b>", rows[1][1])
    for i, label in ipairs(svg.awkward) do
      assert.equal(label == "=1+1" and "'=1+1" or label, rows[2 * i][1])
      assert.equal(#rows[1], #rows[2 * i])
      assert.same({ label, label }, { results[2 * i]["=<b>"], results[2 * i].message })
      assert.is_true(texts[label], label)
    end
    local page = place:read(out .. "/report.html")
    assert.is_nil(page:find("<script") or page:find("<b>"))
    assert.matches("<h1>&lt;script&gt;alert(1)&lt;/script&gt;</h1>", page, 1, true)
  end)

  it("is written without gnuplot, with a line on how to get figures", function()
    local place <close> = support.place(
      [[
      return peas.sweep { grid = { i = { 1, 2 } }, run = function() return decay(0.5, 3) end }]]
    )
    local output, status = place:shell([[
      mkdir bin; ln -s "$(command -v lua5.4)" bin
      PATH=$PWD/bin; peas sweep sweep.lua --out out]])
    assert.equal(0, status, output)
    assert.matches("peas: There are no figures: .*install gnuplot", output)
    assert.matches("install gnuplot.*<h2>Cases", place:read("out/report.html"))
    assert.equal(3, #place:summary())
  end)

  it("takes the median and the band with finished runs held at their last value", function()
    local band = measure.band({
      { x = { 0, 1 }, y = { 8, 1 } },
      { x = { 0, 1, 2 }, y = { 9, 5, 2 } },
      { x = { 0, 2, 3 }, y = { 16, 4, 3 } },
    })
    assert.same(
      { { 0, 1, 2, 3 }, { 8, 1, 1, 1 }, { 16, 8, 4, 3 } },
      { band.x, band.low, band.high }
    )
    assert.same({ 9, 5, 2 }, { table.unpack(band.y, 1, 3) })
    assert.is_true(band.y[4] ~= band.y[4])
  end)

  it("computes Dolan and Moré's profile", function()
    local folder <close> = shell.folder()
    local costs = { a = { 10, 30, false, false }, b = { 20, 10, 5, false } }
    local sweep = peas.sweep({
      grid = { method = { "a", "b" }, problem = { 1, 2, 3, 4 } },
      run = function(case)
        local cost = costs[case.method][case.problem]
        return { status = cost and "converged" or "max_iter", iterations = cost or 1 }
      end,
    })
    local results = sweep:run({ out = folder.path, report = false })
    local a, b = table.unpack(
      measure.profiles(results, arrangement.groups(results, { "method" }), "iterations")
    )
    assert.same({ x = { 1, 3, 3, 1.2 * 3 }, y = { 0.25, 0.25, 0.5, 0.5 } }, a)
    assert.same({ x = { 1, 2, 2, 1.2 * 3 }, y = { 0.5, 0.5, 0.75, 0.75 } }, b)
  end)

  it("measures a target from the least value on the same problem", function()
    local folder <close> = shell.folder()
    local values = { fast = { 8, 1, 0 }, slow = { 8, 4, 2 } }
    local sweep = peas.sweep({
      grid = { method = { "fast", "slow" }, seed = { 100, 200 } },
      run = function(case)
        local trace = { columns = { "t", "value" }, t = { 1, 2.5, 4 }, value = {} }
        for i, value in ipairs(values[case.method]) do
          trace.value[i] = value + case.seed
        end
        return { status = "finished", trace = trace }
      end,
      report = { baseline = "min", target = 1 },
    })
    local reached = {}
    for i, case in ipairs(sweep:run({ out = folder.path })) do
      reached[i] = case.iterations_to_target or false
    end
    assert.same({ 2.5, 2.5, false, false }, reached)
    assert.is_true(svg.texts(folder("figures/convergence.svg"))["time t"])
  end)
end)
