--- Models with certified answers. docs/models.md describes them.

---@class peas.models
local models = {}

for _, part in ipairs { "glasso", "correlation", "low_rank" } do
  for name, model in pairs(require("peas.models." .. part)) do
    models[name] = model
  end
end

return models
