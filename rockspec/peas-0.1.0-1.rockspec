rockspec_format = "3.0"
package = "peas"
version = "0.1.0-1"

-- The archive that `make rock` puts in the source rock.
source = { url = "peas-0.1.0.tar.gz" }

description = {
  summary = "Convex optimization over matrices by closed-loop time scaling",
  detailed = [[
Proximal methods for spectral functions and their sums, with a C core on LAPACKE and OpenBLAS.
The command `peas` runs experiments, parameter sweeps and ready-made models.]],
  license = "MIT",
  labels = { "math", "optimization" },
}

supported_platforms = { "unix" }

dependencies = { "lua ~> 5.4", "argparse >= 0.7", "luafilesystem >= 1.8" }

-- No header is named for OpenBLAS: Debian keeps cblas.h in the multiarch folder, where the
-- compiler looks and LuaRocks does not.
external_dependencies = {
  OPENBLAS = { library = "openblas" },
  LAPACKE = { header = "lapacke.h", library = "lapacke" },
}

-- `make rockspecs` writes the lines between the marks.
build = {
  type = "builtin",
  modules = {
    ["peas.core"] = {
      incdirs = { "c", "$(OPENBLAS_INCDIR)/openblas", "$(OPENBLAS_INCDIR)", "$(LAPACKE_INCDIR)" },
      libdirs = { "$(OPENBLAS_LIBDIR)", "$(LAPACKE_LIBDIR)" },
      -- Linked directly and first, OpenBLAS answers LAPACKE's calls, whichever LAPACK that brings.
      libraries = { "openblas", "lapacke", "m" },
      sources = {
        -- begin core
        "c/bind/arithmetic.c",
        "c/bind/build.c",
        "c/bind/callback.c",
        "c/bind/constructors.c",
        "c/bind/factor.c",
        "c/bind/host.c",
        "c/bind/io.c",
        "c/bind/matrix.c",
        "c/bind/module.c",
        "c/bind/operator.c",
        "c/bind/solve.c",
        "c/bind/spectrum.c",
        "c/io/output.c",
        "c/io/powers.c",
        "c/io/print_number.c",
        "c/matrix/context.c",
        "c/matrix/eigen.c",
        "c/matrix/factor.c",
        "c/matrix/matrix.c",
        "c/matrix/secular.c",
        "c/matrix/singular.c",
        "c/matrix/spectrum.c",
        "c/matrix/threads.c",
        "c/matrix/tridiagonal.c",
        "c/matrix/vector.c",
        "c/prox/basis.c",
        "c/prox/capped.c",
        "c/prox/cardinality.c",
        "c/prox/conjugate.c",
        "c/prox/direction.c",
        "c/prox/dual.c",
        "c/prox/envelope.c",
        "c/prox/groups.c",
        "c/prox/lift.c",
        "c/prox/lift_jacobian.c",
        "c/prox/logistic.c",
        "c/prox/operator.c",
        "c/prox/pair.c",
        "c/prox/root.c",
        "c/prox/scalar.c",
        "c/prox/select.c",
        "c/prox/separable.c",
        "c/prox/sum.c",
        "c/prox/term.c",
        "c/prox/transform.c",
        "c/solve/admm.c",
        "c/solve/anderson.c",
        "c/solve/closed_loop.c",
        "c/solve/fista.c",
        "c/solve/methods.c",
        "c/solve/solver.c",
        "c/solve/stop.c",
        -- end core
      },
    },
    ["peas.process"] = {
      incdirs = { "c" },
      libraries = { "pthread" },
      sources = {
        -- begin process
        "c/bind/process.c",
        -- end process
      },
    },
    -- begin lua
    ["peas.arguments"] = "lua/peas/arguments.lua",
    ["peas.assertions"] = "lua/peas/assertions.lua",
    ["peas.check"] = "lua/peas/check.lua",
    ["peas.command"] = "lua/peas/command/init.lua",
    ["peas.command.input"] = "lua/peas/command/input.lua",
    ["peas.command.paper"] = "lua/peas/command/paper.lua",
    ["peas.command.report"] = "lua/peas/command/report.lua",
    ["peas.command.sweep"] = "lua/peas/command/sweep.lua",
    ["peas.command.sweeping"] = "lua/peas/command/sweeping.lua",
    ["peas.fn.calculus"] = "lua/peas/fn/calculus.lua",
    ["peas.fn.coefficient"] = "lua/peas/fn/coefficient.lua",
    ["peas.fn.custom"] = "lua/peas/fn/custom.lua",
    ["peas.fn.entrywise"] = "lua/peas/fn/entrywise.lua",
    ["peas.fn"] = "lua/peas/fn/init.lua",
    ["peas.fn.linear_maps"] = "lua/peas/fn/linear_maps.lua",
    ["peas.fn.lower"] = "lua/peas/fn/lower.lua",
    ["peas.fn.methods"] = "lua/peas/fn/methods.lua",
    ["peas.fn.node"] = "lua/peas/fn/node.lua",
    ["peas.fn.reduce"] = "lua/peas/fn/reduce.lua",
    ["peas.fn.separable"] = "lua/peas/fn/separable.lua",
    ["peas.fn.spectral"] = "lua/peas/fn/spectral.lua",
    ["peas.fn.sum"] = "lua/peas/fn/sum.lua",
    ["peas.fn.traits"] = "lua/peas/fn/traits.lua",
    ["peas"] = "lua/peas/init.lua",
    ["peas.io.csv"] = "lua/peas/io/csv.lua",
    ["peas.io.file"] = "lua/peas/io/file.lua",
    ["peas.io"] = "lua/peas/io/init.lua",
    ["peas.matrix"] = "lua/peas/matrix.lua",
    ["peas.meta.core"] = "lua/peas/meta/core.lua",
    ["peas.meta.matrix"] = "lua/peas/meta/matrix.lua",
    ["peas.meta.process"] = "lua/peas/meta/process.lua",
    ["peas.meta.spectrum"] = "lua/peas/meta/spectrum.lua",
    ["peas.paper"] = "lua/peas/paper.lua",
    ["peas.plot.axis"] = "lua/peas/plot/axis.lua",
    ["peas.plot.curves"] = "lua/peas/plot/curves.lua",
    ["peas.plot.figure"] = "lua/peas/plot/figure.lua",
    ["peas.plot.gnuplot"] = "lua/peas/plot/gnuplot.lua",
    ["peas.plot.heatmap"] = "lua/peas/plot/heatmap.lua",
    ["peas.plot"] = "lua/peas/plot/init.lua",
    ["peas.plot.panel"] = "lua/peas/plot/panel.lua",
    ["peas.plot.text"] = "lua/peas/plot/text.lua",
    ["peas.report.figures"] = "lua/peas/report/figures.lua",
    ["peas.report"] = "lua/peas/report/init.lua",
    ["peas.report.layout"] = "lua/peas/report/layout.lua",
    ["peas.report.measure"] = "lua/peas/report/measure.lua",
    ["peas.report.page"] = "lua/peas/report/page.lua",
    ["peas.report.tables"] = "lua/peas/report/tables.lua",
    ["peas.results"] = "lua/peas/results.lua",
    ["peas.run"] = "lua/peas/run.lua",
    ["peas.solve.hooks"] = "lua/peas/solve/hooks.lua",
    ["peas.solve"] = "lua/peas/solve/init.lua",
    ["peas.solve.methods"] = "lua/peas/solve/methods.lua",
    ["peas.solve.options"] = "lua/peas/solve/options.lua",
    ["peas.spectrum"] = "lua/peas/spectrum.lua",
    ["peas.sweep.case"] = "lua/peas/sweep/case.lua",
    ["peas.sweep.grid"] = "lua/peas/sweep/grid.lua",
    ["peas.sweep"] = "lua/peas/sweep/init.lua",
    ["peas.sweep.json"] = "lua/peas/sweep/json.lua",
    ["peas.sweep.pool"] = "lua/peas/sweep/pool.lua",
    ["peas.sweep.progress"] = "lua/peas/sweep/progress.lua",
    ["peas.sweep.script"] = "lua/peas/sweep/script.lua",
    ["peas.sweep.session"] = "lua/peas/sweep/session.lua",
    ["peas.sweep.slurm"] = "lua/peas/sweep/slurm.lua",
    ["peas.sweep.store"] = "lua/peas/sweep/store.lua",
    ["peas.sweep.worker"] = "lua/peas/sweep/worker.lua",
    -- end lua
  },
  install = { bin = { peas = "lua/bin/peas.lua" } },
  copy_directories = { "docs" },
}
