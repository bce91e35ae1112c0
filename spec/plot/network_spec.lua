local fails = require "spec.support.fails"
local peas = require "peas"
local shell = require "spec.support.shell"
local survey = require "spec.support.survey"
local svg = require "spec.plot.svg"
local matrix, models, plot = peas.matrix, peas.models, peas.plot

local function places(path)
  local list = {}
  for x, y in shell.read(path):gmatch('pos="([%d.]+),([%d.]+)"') do
    list[#list + 1] = matrix.new { tonumber(x), tonumber(y) }
  end
  return list
end

describe("a network", function()
  it("shows the sign by colour and the strength by width, down to a threshold", function()
    local folder <close> = shell.folder()
    local P = matrix.zeros(5):sym():set(1, 2, 0.8):set(2, 3, -0.8):set(3, 4, 0.2):set(1, 4, 0.01)
    assert.same(
      { true, folder "n.dot" },
      { plot.network(P, { file = folder "n.svg", threshold = 0.1 }) }
    )
    local colors, widths = {}, {}
    for k, curve in ipairs(svg.curves(folder "n.svg")) do
      colors[k] = curve.color:gsub("%s", "")
    end
    assert.same({ 3, "rgb(213,94,0)", "rgb(0,114,178)" }, { #colors, colors[2], colors[3] })
    for value, width in shell.read(folder "n.dot"):gmatch('value="(.-)".-penwidth=([%d.]+)') do
      widths[value] = tonumber(width)
    end
    assert.same({ ["0.8"] = 6, ["-0.8"] = 6, ["0.2"] = 1.8 }, widths)
    assert.is_true(svg.texts(folder "n.svg")["5"])
  end)

  for name, graphviz in pairs { ["by Graphviz"] = true, ["by springs"] = false } do
    it("is laid out repeatably " .. name .. ", with neighbours near and no overlap", function()
      local folder <close> = shell.folder()
      local run = models.glasso(models.correlation(survey(500, 30, 1)), { alpha = 0.35 })
      for file, seed in pairs { a = 1, b = 1, c = 2 } do
        plot.network(run, { file = folder(file .. ".dot"), seed = seed, graphviz = graphviz })
      end
      plot.network(run, { file = folder "other.dot", graphviz = not graphviz })
      assert.equal(shell.read(folder "a.dot"), shell.read(folder "b.dot"))
      assert.are_not.equal(shell.read(folder "a.dot"), shell.read(folder "c.dot"))
      assert.are_not.equal(shell.read(folder "a.dot"), shell.read(folder "other.dot"))
      local at, linked, all = places(folder "a.dot"), 0, 0
      for i = 2, 30 do
        linked = linked + (at[i] - at[i - 1]):norm() / 29
        for j = 1, i - 1 do
          all = all + (at[i] - at[j]):norm() / 435
          assert.is_true((at[i] - at[j]):abs():max() >= 18)
        end
      end
      assert.is_true(linked < all / 2)
    end)
  end

  it("gives each group a colour, and a legend that grows with the picture", function()
    local folder <close> = shell.folder()
    local groups = {}
    for i = 2, 400 do
      groups[i] = i % 2 == 0 and "`even`" or 1.5
    end
    local P = matrix.randn(400, 400, 1):sym()
    plot.network(P, { file = folder "n.svg", groups = groups, threshold = 2, title = "Title" })
    local fills, picture = {}, shell.read(folder "n.svg")
    for fill in shell.read(folder "n.dot"):gmatch('fillcolor="(.-)"') do
      fills[#fills + 1] = fill
    end
    assert.same({ fills[2], fills[3] }, { fills[400], fills[399] })
    assert.is_true(fills[1] ~= fills[2] and fills[2] ~= fills[3] and fills[1] ~= fills[3])
    assert.is_true(svg.texts(folder "n.svg")["`even`"] and svg.texts(folder "n.svg")["1.5"])
    local width = tonumber(picture:match('viewBox="0 0 (%d+)'))
    assert.is_true(width > 1000)
    for _, label in ipairs { "Title", "positive" } do
      local size = picture:match('font%-size="([%d.]+)"[^>]*>%s*<text>' .. label)
      assert.is_true(tonumber(size) > width / 75)
    end
    fails("groups must be a list", plot.network, P, { file = folder "n.svg", groups = { a = 1 } })
  end)

  it("keeps users' text as text, in the picture and for Graphviz", function()
    local folder <close> = shell.folder()
    local names = table.move(svg.awkward, 1, #svg.awkward - 1, 1, {})
    table.move({ "back\\N\\", "&amp; &#65;", '"]; 1 -- 99 [x="' }, 1, 3, #names + 1, names)
    local P = matrix.randn(#names, #names, 1):sym()
    plot.network(P, { file = folder "n.svg", names = names, title = '\\G"' })
    shell.check(
      ("cd %s && neato -n -Tsvg n.dot >g.svg && xmllint --noout n.svg"):format(
        shell.quote(folder.path)
      )
    )
    for i, name in ipairs(names) do
      assert.is_true(svg.texts(folder "n.svg")[name], name)
      local query = ("string(//*[@class='node'][*[1]='%d']/*[local-name()='text'])"):format(i)
      local shown = shell.check(
        ("xmllint --xpath %s %s"):format(shell.quote(query), shell.quote(folder "g.svg"))
      )
      assert.equal(name, (shown:gsub("\n$", "")))
    end
    assert.is_nil(io.open "injected")
  end)

  it("needs neither Graphviz nor gnuplot, and keeps a .dot file that is not its own", function()
    local folder <close> = shell.folder()
    local lua = shell.check("command -v lua5.4"):match("[^\n]+")
    local code = "local p = require 'peas'; print(p.plot.network(p.matrix.ones(2), { file = %q }))"
    code = code:format(folder "n.svg")
    local command = ("PATH=/nowhere %s -e %s"):format(lua, shell.quote(code))
    assert.matches("install gnuplot.*false\t.*n%.dot", shell.check(command))
    assert.equal("from,to,weight\n1,2,1\n", shell.read(folder "n.svg.csv"))
    assert.equal(2, #places(folder "n.dot"))
    shell.write(folder "n.dot", "graph mine {}")
    assert.matches("kept .*n%.dot", shell.check(command))
    assert.equal("graph mine {}", shell.read(folder "n.dot"))
  end)

  it("may have no edge, and names bad input", function()
    local folder <close> = shell.folder()
    plot.network(matrix.eye(3), { file = folder "n.svg" })
    assert.is_true(svg.texts(folder "n.svg")["no edges"])
    fails(".pdf or .dot", plot.network, matrix.eye(2), { file = "n.gif" })
    fails("must be symmetric", plot.network, matrix.randn(2, 2, 1), { file = folder "n.svg" })
    fails("a run of glasso_select", plot.path, {}, { file = folder "n.svg" })
  end)
end)
