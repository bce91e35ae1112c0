-- Formulas that mean the same on expressions and on plain matrices. Each gets a 4×3 X, a symmetric
-- 4×4 S, a vector y of 5 entries and a scalar t. The property suite runs every one of them.
local matrix = require("peas").matrix

local randn = matrix.randn
local A, B, Q, W = randn(6, 4, 1), randn(3, 5, 2), randn(4, 4, 3), randn(4, 3, 4)
local F, mask = randn(7, 5, 5), randn(4, 3, 6):greater(0)
local T = matrix.sparse(6, 4, { 1, 6, 3, 3, 2 }, { 1, 1, 2, 4, 4 }, { 2, -1, 0.5, 3, 0 })
local U = matrix.sparse(4, 3, { 1, 4, 2 }, { 1, 2, 3 }, { -2, 1, 4 })
local dense_list, sparse_list, symmetric_list = {}, {}, {}
for k = 1, 5 do
  dense_list[k], symmetric_list[k] = randn(4, 3, 10 + k), randn(4, 4, 20 + k):sym()
  sparse_list[k] = matrix.sparse(4, 3, { k % 4 + 1, 1 }, { 2, k % 3 + 1 }, { k, -1 })
end

local cumulative = {
  forward = function(X)
    return A * X + A * X:select({ 4, 3, 2, 1 }, { 1, 2, 3 })
  end,
  adjoint = function(Y)
    return A:t() * Y + (A:t() * Y):select({ 4, 3, 2, 1 }, { 1, 2, 3 })
  end,
}

local function apply(x, map)
  return matrix.is_matrix(x) and map.forward(x) or x:apply(map)
end

-- stylua: ignore
return {
  variable = function(X) return X end,
  scaled = function(X) return -(3 * X * 0.5) / 4 end,
  shifted = function(X) return 2 - (W + X - 1) + U end,
  cancelled = function(X) return X - X + W end,
  left = function(X) return A * X end,
  right = function(X) return X * B end,
  ["both sides"] = function(X) return A * (X + W) * B end,
  ["right side first"] = function(X) return A * (X * B:slice(1, 3, 1, 2)) end,
  ["two on one side"] = function(X) return A * (Q * X) + A * X end,
  ["sums on the right"] = function(X) return X * B - 2 * (X * B:abs()) end,
  ["matrix times vector"] = function(_, _, y) return F * y - F:abs() * y end,
  ["row times matrix"] = function(_, _, y) return y:t() * F:t() end,
  bilinear = function(X) return A:slice(1, 1, 1, 4) * X * B:slice(1, 3, 1, 1) end,
  ["sparse factors"] = function(X) return T * X * U:t() end,
  ["diagonal factor"] = function(X) return matrix.diag { 1, -2, 3, 4 } * X end,
  ["zero factor"] = function(X) return matrix.zeros(2, 4) * X + 1 end,
  transposed = function(X) return (A * X):t() + X:t() * A:t() end,
  sym = function(X) return (X * W:t() + Q):sym() end,
  ["sum with the transpose"] = function(X) local P = X * W:t() return P + P:t() end,
  lyapunov = function(_, S) return Q:t() * S + S * Q + matrix.eye(4) end,
  ["unequal lyapunov"] = function(_, S) return Q:t() * S + 2 * (S * Q) end,
  congruence = function(_, S) return A * S * A:t() end,
  diagonal = function(X, S) return S:diagonal():slice(2, 4, 1, 1) + X:diagonal() end,
  trace = function(_, S) return (Q * S + 1):trace() end,
  sum = function(X, _, y) return X:sum() - (F * y):sum() end,
  dot = function(X, S) return X:dot(W) + Q:dot(S) + U:dot(X) + X:dot(U) end,
  hadamard = function(X) return W:hadamard(X:hadamard(mask)) + U:hadamard(X) + X:hadamard(2) end,
  ["weighted rows"] = function(_, _, y, t) return (F * y + t):hadamard(F:slice(1, 7, 1, 1)) end,
  get = function(X, _, y) return X:get(3, 2) + y:get(4) - y[1] end,
  slice = function(X) return (A * X):slice(2, 5, 2, 3) end,
  select = function(_, S) return S:select({ 4, 1, 1 }, { 2, 3 }) end,
  principal = function(_, S) return S:select({ 4, 1 }, { 4, 1 }) + S:slice(2, 3, 2, 3) end,
  reshape = function(X) return B:t() * (Q * X):reshape(3, 4) end,
  ["reshaped symmetric"] = function(_, S) return S:reshape(2, 8) * randn(8, 2, 7) end,
  ["diag between factors"] = function(_, _, y) return F * matrix.diag(y) * B:t() end,
  ["diag before a factor"] = function(_, _, y) return matrix.diag(2 * y) * B:t() end,
  diag = function(_, _, y) return matrix.diag(y + 1) end,
  diff = function(X) return X:diff():diff(2):diff(1) end,
  entries = function(X) return matrix.block { (X + W):entries(mask), X:entries(U) } end,
  ["dense measure"] = function(X) return X:measure(dense_list) end,
  ["sparse measure"] = function(X) return (Q * X):measure(sparse_list) end,
  ["mixed measure"] = function(X) return X:measure { W, U } end,
  ["dense combine"] = function(_, _, y) return y:combine(dense_list) end,
  ["sparse combine"] = function(_, _, y) return W - y:t():combine(sparse_list) end,
  ["symmetric combine"] = function(_, S, y) return y:combine(symmetric_list) - S end,
  block = function(X, S) return matrix.block { { S, X + 1 }, { T, 0 }, { 2, B:t() } } end,
  ["symmetric block"] = function(X, S) return matrix.block { { S, X }, { X:t(), 1 } } end,
  ["lopsided block"] = function(X, S) return matrix.block { { S, X }, { W:t(), 1 } } end,
  ["stacked products"] = function(_, _, y, t) return matrix.block { F * y, B * y, t } end,
  kron = function(X) return matrix.kron(B, X + 1) - matrix.kron(X, B) end,
  ["sparse kron"] = function(_, S) return matrix.kron(T, S) end,
  ["partial trace"] = function(_, S)
    return (Q * S):partial_trace({ 2, 2 }, 1) + S:partial_trace({ 2, 2 }, 2)
  end,
  ["partial transpose"] = function(_, S) return S:partial_transpose({ 2, 2 }, 2) end,
  kraus = function(_, S) return S:kraus { A, T } end,
  hankel = function(_, _, y) return matrix.hankel(y, 2) end,
  toeplitz = function(_, _, y) return matrix.toeplitz(y:t()) end,
  ["square hankel"] = function(_, _, y) return matrix.hankel(y) end,
  ["scalar times matrix"] = function(_, S, _, t) return t * matrix.eye(4) - S + Q * t end,
  ["scalar plus matrix"] = function(X, _, _, t) return (t + W) - (X - t) end,
  ["map in Lua"] = function(X) return apply(2 * X + W, cumulative) * B end,
  recurrence = function(X, S)
    local u, v = X, S * W
    for _ = 1, 6 do u, v = (Q * u + v:hadamard(W)) / 3, (v - u * (B * B:t())) / 5 end
    return u + v
  end,
  ["long sum"] = function(X, S)
    local total = X
    for k = 1, 40 do
      total = total / 1.1 + randn(4, 4, k) * (k % 2 == 0 and X or S * W) * B * B:t()
    end
    return total
  end,
}
