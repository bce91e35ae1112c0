-- Matrices whose decomposition is known by construction.
local matrix = require("peas").matrix

local cases = {}

-- The first `count` columns of a dense orthogonal matrix: a cosine transform, then two reflections.
function cases.orthonormal(rows, count, seed)
  local Q = matrix.zeros(rows, count)
  for j = 1, count do
    local scale = math.sqrt((j == 1 and 1 or 2) / rows)
    for i = 1, rows do
      Q:set(i, j, scale * math.cos(math.pi * ((2 * i - 1) * (j - 1) % (4 * rows)) / (2 * rows)))
    end
  end
  for turn = 1, 2 do
    local w = matrix.randn(rows, 1, 2 * seed + turn)
    Q = Q - w * (w:t() * Q) * (2 / w:dot(w))
  end
  return Q
end

-- A function from values to U diag(values) Vᵀ for fixed vectors; with `symmetric`, V is U.
function cases.composer(rows, cols, symmetric)
  local count = math.min(rows, cols)
  local U = cases.orthonormal(rows, count, 1)
  local Vt = (symmetric and U or cases.orthonormal(cols, count, 2)):t()
  return function(values)
    local X = U * (matrix.diag(values) * Vt)
    return symmetric and X:sym() or X
  end
end

-- Spectra as functions of the place i and of its share r of the way from the first to the last.
-- The singular route trusts the first Gram matrix down to 0.02, and the second down to 8e-6.
local shapes = {
  even = function(r)
    return 1 - 0.9 * r
  end,
  graded = function(r)
    return 1e-16 ^ r
  end,
  low_rank = function(r)
    return r < 0.15 and 1 - r or 0
  end,
  tied = function(r)
    return r < 0.5 and 1 or 0.25
  end,
  barely_trusted = function(r, i)
    return i == 1 and 1 or 0.02 * (1 + (r - 0.5) / 100)
  end,
  tiny_tail = function(r, i)
    return i == 1 and 1 or 1e-9 * (2 - r)
  end,
}

-- Each spectrum by name, as a vector whose largest entry is 1. With `signed`, some are negative.
function cases.spectra(count, signed)
  local spectra = {}
  for name, shape in pairs(shapes) do
    local values = {}
    for i = 1, count do
      values[i] = shape((i - 1) / math.max(1, count - 1), i) * (signed and i % 3 == 2 and -1 or 1)
    end
    spectra[name] = matrix.new(values)
  end
  return spectra
end

-- Asserts ‖actual − expected‖ ≤ tolerance · scale, however small the scale is.
function cases.close(expected, actual, tolerance, scale, label)
  local distance = (actual - expected):norm()
  if distance > tolerance * scale or distance ~= distance then
    error(("%s: the relative error is %g"):format(label, distance / scale), 2)
  end
end

return cases
