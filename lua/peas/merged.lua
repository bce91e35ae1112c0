--- A new table with the fields of the given ones; later ones win.
---@param ... table
---@return table
return function(...)
  local merged = {}
  for _, fields in ipairs { ... } do
    for key, value in pairs(fields) do
      merged[key] = value
    end
  end
  return merged
end
