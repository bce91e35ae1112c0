--- The entries of a list, or the words of a text, as keys whose value is true.
---@param members any[]|string
---@return table<any, true>
return function(members)
  local set = {}
  if type(members) == "string" then
    for word in members:gmatch("%S+") do
      set[word] = true
    end
  else
    for _, member in ipairs(members) do
      set[member] = true
    end
  end
  return set
end
