--- The version of peas. `make version TO=...` raises it, here and everywhere else.
return "0.3.0"
