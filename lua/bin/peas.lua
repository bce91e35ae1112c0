#!/usr/bin/env lua5.4
os.exit(require("peas.command").main(arg), true)
