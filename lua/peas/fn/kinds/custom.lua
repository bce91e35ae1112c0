--- A function written in Lua: `call_value`, and `call_prox` or `call_gradient` or both. Its C side
--- is c/bind/prox/callback.c. With a gradient alone, and perhaps `call_hessian`, Newton's method
--- gives it a prox.
local node = require "peas.fn.node"

local kind = node.kind "custom"

--- Its symmetries are taken for granted here, and sampled when it is lifted.
function kind.traits(f)
  f.has_grad, f.exact, f.by_gradient = f.call_gradient ~= nil, f.call_prox ~= nil, not f.call_prox
  f.has_prox = f.exact or f.is_convex
  f.smooth, f.finite = f.has_grad, f.has_grad
  f.convex, f.set, f.homogeneous = f.is_convex, f.is_set, false
  f.family, f.scripted, f.transposable = nil, true, false
end
