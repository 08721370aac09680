-- Argo CD's health check for every kind in leat.dev. It needs no useOpenLibs.
local status = obj.status or {}
if status.observedGeneration ~= obj.metadata.generation then
  return { status = "Progressing", message = "the operator has not seen this version yet" }
end

local verdicts = { Ready = "Healthy", Reconciling = "Progressing", Stalled = "Degraded" }
for _, condition in ipairs(status.conditions or {}) do
  if condition.status == "True" then
    local verdict = condition.reason == "WaitingForApproval" and "Suspended" or verdicts[condition.type]
    return { status = verdict, message = condition.message }
  end
end

-- Pools and Assets have no conditions.
return { status = "Healthy" }
