local peas = require "peas"
local shell = require "spec.support.shell"

local root = shell.check("pwd"):match("[^\n]+")

-- Runs a script in a scratch folder, and returns what it prints.
local function run(script)
  local folder <close> = shell.folder()
  shell.write(folder "page.lua", script)
  return shell.check(("cd %s && %s page.lua"):format(shell.quote(folder.path), shell.lua))
end

-- The anchors that a page's headings give.
local function anchors(text)
  local found = {}
  for heading in ("\n" .. text):gmatch("\n#+ ([^\n]+)") do
    found[heading:lower():gsub("[^%w _-]", ""):gsub(" ", "-")] = true
  end
  return found
end

for page in shell.check("ls README.md docs/*.md"):gmatch("[^\n]+") do
  describe(page, function()
    local text, blocks = shell.read(page), {}
    for block in text:gmatch("\n```lua\n(.-\n)```") do
      -- A block that ends in `return` is a whole file, such as a sweep script.
      blocks[#blocks + 1] = block:find("\nreturn ") and (";(function()\n%send)()\n"):format(block)
        or block
    end

    if #blocks > 0 then
      it("has examples that run", function()
        assert.matches("the end\n$", run(table.concat(blocks) .. "print 'the end'"))
      end)
    end

    it("links to files and headings that exist", function()
      for path, anchor in
        text:gsub("```.-```", ""):gsub("`[^`\n]*`", "code"):gmatch("%]%(([^)#:]*)#?([^):]*)%)")
      do
        local target = path == "" and text or shell.read((page:match("^.*/") or "") .. path)
        assert.is_true(anchor == "" or anchors(target)[anchor], path .. "#" .. anchor)
      end
    end)
  end)
end

describe("the manual", function()
  it("has a row for every function, and a word on every option and matrix method", function()
    for page, names in pairs {
      ["docs/functions.md"] = { peas.fn, "\n| `%s[({]" },
      ["docs/api.md"] = { require("peas.core").matrix_methods, "X[:.]%s[(`]" },
    } do
      for name in pairs(names[1]) do
        assert.matches(names[2]:format(name), shell.read(page))
      end
    end
    local text = shell.read("docs/methods.md") .. shell.read("docs/other-methods.md")
    for name in pairs(require "peas.solve.options") do
      assert.matches("`" .. name .. "`", text)
    end
  end)
end)

describe("the example of a custom objective", function()
  it("moves the eigenvalue 0 to the root of x + (1 − 1/x)/2", function()
    local output = run(("dofile(%q)"):format(root .. "/lua/examples/custom_objective.lua"))
    assert.matches("\nconverged.*smallest eigenvalue: 0.500000", output)
  end)
end)
