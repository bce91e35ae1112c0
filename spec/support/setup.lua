-- Loaded before every spec. Busted unloads what a spec file requires; the library stays loaded.
require "peas"
require "peas.assertions"
