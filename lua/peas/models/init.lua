--- Models with certified answers. docs/models.md describes them.
local merged = require "peas.merged"

---@class peas.models
---@field sdp fun(path: string, options?: peas.SdpOptions): peas.SdpRun

---@type peas.models
return merged(
  require("peas.models.observations").models,
  (require "peas.models.glasso.select"),
  (require "peas.models.latent_glasso"),
  (require "peas.models.joint_glasso"),
  (require "peas.models.glasso"),
  (require "peas.models.correlation"),
  (require "peas.models.completion"),
  (require "peas.models.robust_pca"),
  { sdp = require("peas.models.sdp").solve_file }
)
