local peas = require "peas"
local shell = require "spec.support.shell"
local matrix = peas.matrix

-- A table of rank 1 whose cell (=bob, 20) is 22.
local RATINGS = "user,item,stars\nann,10,10\nann,20,20\nann,30,30\n=bob,10,11\n=bob,30,33\n"
  .. '"c, d",10,12\n"c, d",20,24\n"c, d",30,36\n'
local MARKET = "%%MatrixMarket matrix coordinate real "

-- Runs peas complete beside these files. Returns the output, the messages and the exit status.
local function complete(line, files)
  local folder <close> = shell.folder()
  for name, text in pairs(files) do
    shell.write(folder(name), text)
  end
  local command = "cd %s && %s complete %s 2>errors"
  local output, status =
    shell.run(("(" .. command .. ")"):format(shell.quote(folder "."), shell.peas, line))
  return output, shell.read(folder "errors"), status
end

local function predict(pairs_text, flags)
  local files = { ["r.csv"] = RATINGS, p = pairs_text }
  return complete("r.csv --triples --predict p " .. (flags or "--mu 0"), files)
end

local function read(text, options)
  local folder <close> = shell.folder()
  shell.write(folder "file", text)
  return matrix.read(folder "file", options)
end

describe("reading with sparse = true", function()
  it("stores just the triples, zeros too, and returns their labels", function()
    local S, names = read("u,m,r\n10,b,0\n10,a,2\n9,b,4\n", { triples = true, sparse = true })
    assert.same({ 3, { { 4, 0 }, { 0, 2 } } }, { S.count, S:dense():totable() })
    assert.same({ rows = { "9", "10" }, cols = { "b", "a" } }, names)
  end)

  it("finds the ratings by their heading, and leaves a timestamp out", function()
    for _, text in ipairs {
      "userId,movieId,rating,timestamp\n1,7,4,964982703\n2,7,3,964981247\n",
      "rating,userId,movieId\n4,1,7\n3,2,7\n",
    } do
      local S, names = read(text, { triples = true, sparse = true })
      assert.same({ { 4 }, { 3 } }, S:dense():totable())
      assert.same({ "userId", "movieId", "rating" }, names.headings)
    end
  end)

  it("leaves out the names of the lines, as R and pandas write them", function()
    for _, text in ipairs {
      '"","user","item","r"\n"1",5,7,4\n"2",5,8,3\n"3",6,7,2\n',
      '"user" "item" "r"\n"4" 5 7 4\n"9" 5 8 3\n"2" 6 7 2\n',
      ",user,item,rating,timestamp\n40,5,7,4,99\n9,5,8,3,98\n12,6,7,2,97\n",
      "Unnamed: 0,rating,user,item\n0,4,5,7\n1,3,5,8\n2,2,6,7\n",
      "index,user,item,r\n0,5,7,4\n1,5,8,3\n2,6,7,2\n",
      ",item,rating,timestamp\n5,7,4,99\n5,8,3,98\n6,7,2,97\n",
      ",item,r\n5,7,4\n5,8,3\n6,7,2\n",
    } do
      local S, names = read(text, { triples = true, sparse = true })
      assert.same({ { 4, 3 }, { 2, 0 } }, S:dense():totable(), text)
      assert.same({ rows = { "5", "6" }, cols = { "7", "8" } }, names)
    end
    local unheaded = "user,item,r\n5,7,4,99\n5,8,3,98\n6,7,2,97\n"
    assert.is_false((pcall(read, unheaded, { triples = true })))
    local _, reason = pcall(read, "X,a,b,score\n4,5,7,4\n9,5,8,3\n", { triples = true })
    assert.matches('{ "X", "a", "score" } to choose.*{ "a", "b", "score" } if the first', reason)
  end)

  it("gives the entries that the dense reader gives for Matrix Market coordinates", function()
    for _, body in ipairs {
      "general\n3 4 4\n1 1 0\n3 4 2.5\n2 1 -9\n3 4 1\n",
      "symmetric\n3 3 3\n1 1 5\n3 1 2\n2 3 -9\n",
      "skew-symmetric\n3 3 1\n3 1 2\n",
      "symmetric\n3 3 0\n",
    } do
      local S = read(MARKET .. body, { sparse = true, missing = true, na = -9 })
      local X = read(MARKET .. body, { missing = true, na = -9 })
      assert.same(X:fill_missing(0):totable(), S:dense():totable())
      assert.equal((0 * X + 1):fill_missing(0):sum(), S.count)
    end
    local both = MARKET .. "symmetric\n2 2 2\n1 2 1\n2 1 1\n"
    assert.matches("mirrors", select(2, pcall(read, both, { sparse = true })))
    local beyond = MARKET .. "general\n2 2 1\n1 2 1\n2 1 1\n"
    assert.matches("beyond the entries", select(2, pcall(read, beyond, { sparse = true })))
  end)
end)

describe("peas complete", function()
  it("fills in a list of pairs, and keeps their labels as text", function()
    local output, _, status = predict('=bob,20\n"c, d",10\n')
    assert.equal(0, status)
    local value = output:match('^"user","item","stars"\n"\'=bob","20",(%S+)\n"c, d","10",12\n$')
    assert.near(22, tonumber(value), 1e-4)
  end)

  it("takes the pairs as people save them", function()
    for _, text in ipairs {
      "ann 30",
      "sep=,\nWanted cells,\nuser,item\nann,30\n",
      "\xEF\xBB\xBFuser;item\r\n\r\nann;30\r\n",
      "id\tItem\tUser\n1\t30\tann\n",
      "# wanted, soon\nann, 30, 4.5\n",
      "\xFF\xFE" .. ("ann,30\n"):gsub(".", "%0\0"),
    } do
      local output, errors = predict(text)
      assert.matches('^[^\n]*\n"ann","30",30\n$', output)
      assert.is_nil(errors:find("warning"))
    end
  end)

  it("tells the numbers of the lines from the labels of pairs", function()
    local function wanted(text)
      local files = { ["t.csv"] = "user,1,2,3\n1,11,12,13\n2,21,22,23\n3,31,NA,33\n", p = text }
      local output, errors = complete("t.csv --mu 1 --keep-observed --predict p", files)
      return output:gsub("^[^\n]*\n", ""):gsub("[^\n]*,(%d+)\n", "%1 "), errors:match "warning.*"
    end
    for _, text in ipairs {
      '"","a","b"\n"1",3,1\n"2",2,3\n',
      '"a" "b"\n"1" 3 1\n"2" 2 3\n',
      ",0,1\n0,3.0,1.0\n1,2e+00,3\n",
      "item,user\n1,3\n3,2\n",
      "id;user;item\n1;3;1\n2;2;3\n",
      ",a,b,rating\n7,3,1,2\n1,2,3,2\n",
      ",,user,item\n,,3,1\n,,2,3\n",
    } do
      assert.same({ "31 23 " }, { wanted(text) }, text)
    end
    assert.same({ "13 21 " }, { wanted "user,item,rating\n1,3,2\n2,1,2\n" })
    assert.same({ "31 23 " }, { wanted "user,item\n3,1,2\n2,3,2\n" })
    local values, warning = wanted "1,3,2\n2,1,2\n"
    assert.equal("13 21 ", values)
    assert.matches("first column counts the lines", warning)
  end)

  it("names a separator that it does not read, and sees triples behind line numbers", function()
    local files =
      { r = "1::7::4::99\n2::7::3::98\n", t = ",user,item,r\n1,5,7,4\n2,5,8,3\n3,6,7,2\n" }
    assert.matches('separated by "::"', select(2, complete("r --triples", files)))
    assert.matches('separated by "::"', select(2, predict "ann::10\nann::20\n"))
    assert.matches("give %-%-triples", select(2, complete("t --mu 1", files)))
  end)

  it("says what becomes of labels that the table lacks", function()
    local output, errors = predict("eve,10\nann,10\n")
    assert.matches('"eve","10",NA\n', output)
    assert.matches('1 of the 2 pairs .* "eve"', errors)
    assert.matches('"eve","10",11\n', (predict("eve,10\n", "--mu 1 --center-by columns")))
    assert.matches("none of its labels", select(2, predict("10,ann\n")))
    assert.matches("line 2", select(2, predict("ann,10\nann\n")))
    assert.matches("needs a .csv", select(2, predict("ann,10\n", "--out p.npy")))
  end)

  it("warns of mixed units, and predicts in each column's own", function()
    local files = {
      t = ",kg,mm\na,1,100\nb,2,300\nc,3,200\nd,4,600\ne,5,500\nf,6,400\ng,NA,700\n",
      p = "a,mm\nnew,mm\na,new\n",
    }
    assert.matches("2 %(mm%) is 200,.*%-%-standardize", select(2, complete("t --mu 1", files)))
    assert.equal("", select(2, complete("t --mu 1 --no-standardize", files)))
    local output = complete("t --mu 0 --standardize --predict p", files)
    assert.near(400, tonumber(output:match('"a","mm",100\n"new","mm",(%S+)\n"a","new",NA\n')), 1e-9)
  end)

  it("solves coordinates whose dense table would not fit", function()
    local files = {
      ["r.mtx"] = MARKET .. "general\n90000 70000 2\n5 7 3\n90000 70000 0\n",
      p = "5 7\n",
    }
    local output, errors = complete("r.mtx --triples --mu 1 --predict p", files)
    assert.near(2, tonumber(output:match('"5","7",(%S+)')), 1e-4)
    assert.matches("89998 rows have no observed cell", errors)
    assert.matches("too large to write", select(2, complete("r.mtx --mu 1 --out o.csv", files)))
  end)

  it("chooses mu, and passes on the options for the answer", function()
    local files = { ["r.csv"] = RATINGS }
    assert.matches("mu: .* held%-out", (complete("r.csv --triples --center", files)))
    local flags = "--mu 1 --keep-observed --min-value 40 --max-value 50 --out -"
    assert.matches('",11,40,33\n', (complete("r.csv --triples " .. flags, files)))
  end)
end)
