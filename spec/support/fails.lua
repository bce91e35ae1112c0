local assert = require "luassert"

-- Asserts that a call raises an error that contains the text.
return function(text, call, ...)
  local passed, message = pcall(call, ...)
  assert.is_false(passed, "expected an error with: " .. text)
  assert.matches(text, message, 1, true)
end
