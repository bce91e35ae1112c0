---@meta peas.cvode
-- The C module of the rock peas-flow: CVODE's BDF method, one step at a time.

---@alias peas.flow.State table<string, number|peas.Matrix>

local cvode = {}

--- Closing it frees what SUNDIALS holds, without waiting for the collector.
---@class peas.Integrator
local Integrator = {}

--- An integrator at time 0. `rates` returns nothing where they do not exist; its second result, if
--- any, divides them.
---@param names string[] of the state's parts
---@param start peas.flow.State
---@param rates fun(time: number, state: peas.flow.State): peas.flow.State?, number?
---@param dense? boolean LU in place of GMRES
---@param stop? number no step goes beyond this time
---@return peas.Integrator
function cvode.new(names, start, rates, dense, stop) end

--- Takes a step. An error in `rates` is raised once CVODE has returned. After an error or a failure
--- the integrator can only be closed.
---@param tolerances table<string, number> of each part's local error, in the Euclidean norm
---@param increments table<string, number> of each part, in difference quotients
---@param horizon number bounds the first step
---@return number? time
---@return peas.flow.State|"undefined"|"inaccurate"|"no_convergence"|"failed" state or why not
function Integrator:step(tolerances, increments, horizon) end

--- The state at a time within the last step.
---@param time number
---@return peas.flow.State
function Integrator:at(time) end

--- How often GMRES has fallen short of its tolerance.
---@return integer
function Integrator:shortfalls() end

function Integrator:close() end

return cvode
