local peas = require "peas"
local shell = require "spec.support.shell"
local svg = require "spec.plot.svg"

local function run_of(clock, value)
  local trace = { columns = { clock, "value" }, [clock] = {}, value = {} }
  for k = 1, 20 do
    trace[clock][k], trace.value[k] = k, value(k)
  end
  return { trace = trace }
end

local geometric = run_of("k", function(k)
  return 3 + 0.5 ^ k
end)

local function slope(curve, i, j)
  return (curve[j].y - curve[i].y) / (curve[j].x - curve[i].x)
end

local function is_straight(curve)
  return math.abs(slope(curve, 1, 4) / slope(curve, #curve - 3, #curve) - 1) < 0.01
end

describe("peas.plot", function()
  local folder, path
  before_each(function()
    folder = shell.folder()
    path = folder("plot.svg")
  end)
  after_each(function()
    local _ <close> = folder
  end)

  it("writes SVG, PNG and PDF", function()
    assert.is_true(peas.plot(geometric, { file = { path, folder("a.png"), folder("a.PDF") } }))
    assert.matches("<svg", shell.read(path))
    assert.equal("\137PNG", shell.read(folder("a.png")):sub(1, 4))
    assert.equal("%PDF", shell.read(folder("a.PDF")):sub(1, 4))
  end)

  it("draws a geometric gap as a straight line once the baseline is off", function()
    peas.plot(geometric, { file = path, baseline = 3 })
    assert.equal(20, #svg.curves(path)[1])
    assert.is_true(is_straight(svg.curves(path)[1]))
    local texts = svg.texts(path)
    assert.is_true(texts["iteration k"] and texts["value − 3"] and texts["10-4"])
    peas.plot(geometric, { file = path, baseline = 3, log = "none" })
    assert.is_false(is_straight(svg.curves(path)[1]))
  end)

  it("ends a curve where it settles on the floor", function()
    peas.plot(geometric, { file = path, baseline = "min", floor = 1e-3 })
    assert.equal(10, #svg.curves(path)[1]) -- 2^-10 is the first gap under 1e-3
  end)

  it("draws a flow against t, with a slope parallel to its power law", function()
    local flow = run_of("t", function(t)
      return t ^ -1.5
    end)
    peas.plot({ flow = flow }, { file = path, slopes = { { exponent = -1.5, curve = "flow" } } })
    local curve, line = table.unpack(svg.curves(path))
    assert.near(slope(curve, 1, #curve), slope(line, 1, #line), 0.005)
    assert.is_true(line[#line].y < curve[#curve].y)
    assert.is_true(svg.texts(path)["time t"] and svg.texts(path)["slope -1.5"])
  end)

  it("gives a label one look in all panels, and each label its own", function()
    peas.plot.panels({
      { curves = { a = geometric, b = geometric }, title = "left" },
      { curves = { b = geometric }, title = "right" },
    }, { file = path })
    local a, b, again = table.unpack(svg.curves(path))
    assert.is_true(a.color ~= b.color and a.dash ~= b.dash)
    assert.same({ b.color, b.dash }, { again.color, again.dash })
    assert.is_true(svg.texts(path).left and svg.texts(path).right)
  end)

  it("keeps a square square with equal axes", function()
    peas.plot({ x = { 0, 1, 1 }, y = { 0, 0, 1 } }, { file = path, equal = true })
    local corner = svg.curves(path)[1]
    assert.near(corner[2].x - corner[1].x, corner[2].y - corner[3].y, 0.3)
  end)

  it("leaves gaps at points that it cannot show", function()
    peas.plot({ 1, 2, 0 / 0, 3, 4, math.huge, 0, 5, 6 }, { file = path, log = "y" })
    local moves = {}
    for i, point in ipairs(svg.curves(path)[1]) do
      moves[i] = point.moved
    end
    assert.same({ true, false, true, false, true, false }, moves)
  end)

  it("draws data of any scale, and none", function()
    local lists =
      { {}, { 0 }, { 0, 0 }, { 5e-324, 1e308 }, { -1.7e308, 1.7e308 }, { 1, 1 + 1e-15 } }
    for _, log in ipairs({ "none", "xy" }) do
      local panels = {}
      for i, list in ipairs(lists) do
        panels[i] = { curves = { x = list, y = list } }
      end
      assert.is_true(peas.plot.panels(panels, { file = path, log = log }))
    end
    assert.is_true(svg.texts(path)["no values above 0"])
  end)

  it("keeps labels and file names as text", function()
    local curves = {}
    for i, label in ipairs(svg.awkward) do
      curves[i] = { label = label, y = { i, i + 1 } }
    end
    path = folder("|touch injected; '`touch injected`.svg")
    peas.plot(curves, { file = path, title = "a\nb\255", xlabel = svg.awkward[5] })
    local texts = svg.texts(path)
    for _, label in ipairs(svg.awkward) do
      assert.is_true(texts[label], label)
    end
    assert.is_true(texts["a b\u{FFFD}"])
    assert.is_nil(shell.read(path):find("<script>", 1, true))
    assert.is_nil(io.open("injected"))
  end)

  it("draws a heat map with names, and leaves missing cells out", function()
    local X = peas.matrix.new({ { -1, 0 }, { 0 / 0, 1 } })
    X.names = { rows = { "<a>", "b_1" }, cols = { "`c`", "d" } }
    peas.plot.heatmap(X, { file = path })
    local texts, fills = svg.texts(path), {}
    assert.is_true(texts["<a>"] and texts.b_1 and texts["`c`"])
    local cells = shell.read(path):match('id="gnuplot_plot_1"(.-)\n\t</g>\n[^\t]')
    for fill in cells:gmatch("<polygon fill = 'rgb%((.-)%)'") do
      fills[#fills + 1] = fill:gsub(" ", "")
    end
    assert.same({ "166,60,0", "255,255,255", "0,90,150" }, fills)
    for _, shape in ipairs({ { 1, 1 }, { 1, 5000 }, { 900, 70 } }) do
      assert.is_true(peas.plot.heatmap(peas.matrix.randn(shape[1], shape[2], 1), { file = path }))
    end
    assert.is_true(peas.plot.heatmap(peas.matrix.new({ { 0 / 0 } }), { file = path }))
  end)

  it("keeps the cells of a large heat map sharp", function()
    peas.plot.heatmap(peas.matrix.randn(100, 50, 1), { file = path })
    local image = shell.read(path):match("<image [^>]*")
    assert.matches("image%-rendering:pixelated", image)
    local header =
      shell.check(("echo %s | base64 -d"):format(image:match("base64,(" .. ("."):rep(32) .. ")")))
    assert.same({ 600, 600, 25 }, { (">I4I4"):unpack(header, 17) })
  end)

  it("has no tick between two iterations", function()
    peas.plot({ x = { 0, 1, 2 }, y = { 10.5, 30, 20 } }, { file = path })
    assert.same({ true }, { svg.texts(path)["1"], svg.texts(path)["0.5"] })
    peas.plot({ x = { 0, 0.7, 2 }, y = { 10.5, 30, 20 } }, { file = path })
    assert.is_true(svg.texts(path)["0.5"])
  end)

  it("writes the numbers and a line of advice without gnuplot", function()
    local lua = shell.check("command -v lua5.4"):match("[^\n]+")
    local code = ("print(require('peas').plot({ a = { 4, 0.5 } }, { file = %q }))"):format(path)
    local output = shell.check(("PATH=/nowhere %s -e %s"):format(lua, shell.quote(code)))
    assert.matches("install gnuplot.*false", output)
    assert.equal("panel,curve,x,y\n1,a,1,4\n1,a,2,0.5\n", shell.read(path .. ".csv"))
  end)

  it("names the mistake in a call", function()
    local function fails(pattern, curves, options)
      options.file = options.file or path
      assert.error_matches(function()
        peas.plot(curves, options)
      end, pattern)
    end
    fails('no column "speed"; it has k, value', geometric, { y = "speed" })
    fails('unknown option "logy"', geometric, { logy = true })
    fails("ends in .svg, .png or .pdf", geometric, { file = "plot.jpg" })
    assert.error_matches(function()
      peas.plot(geometric)
    end, "file must be a file name that ends in .* got nil")
    fails("cannot write", geometric, { file = folder("missing/plot.svg") })
    fails("x has 1 entries, but y has 2", { x = { 1 }, y = { 1, 2 } }, {})
    fails('curve "a" must be a run', { a = "text" }, {})
    fails("y must be a list of numbers", { y = { 1, "2" } }, {})
    fails("yrange must be above 0", geometric, { yrange = { 0, 1 }, log = "y" })
    fails("there is no curve", geometric, { slopes = { { exponent = 1, curve = "b" } } })
  end)
end)
