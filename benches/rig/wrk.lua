-- Sends prebuilt requests in turn, counts implausible replies, and prints the result as JSON.
-- Arguments: a file with one body a line, a number that is new in each run, and ranges such as 700-900.
-- It starts when its input ends. Without ranges, wrk keeps no reply and counts only bad statuses.

-- luacheck: std luajit, read globals wrk, globals setup init request response done odd

local FRESH = string.rep("@", 20)
local requests, tails, sizes = {}, {}, {}
local sent, run, worker = 0, nil, nil
odd = 0

function setup(thread)
  worker = thread
end

local function is_plausible(body)
  for _, size in ipairs(sizes) do
    if #body >= size.least and #body < size.limit then
      -- The refusal of a write is short, and to search a long reply would slow wrk down.
      return #body > 2000 or not body:find("not_written", 1, true)
    end
  end
  return false
end

function response(status, _, body)
  if status < 400 and (status ~= 200 or not is_plausible(body)) then
    odd = odd + 1
  end
end

function init(arguments)
  for body in io.lines(arguments[1]) do
    local text = body == "" and wrk.format("GET") or wrk.format("POST", nil, { ["Content-Type"] = "text/xml" }, body)
    local first, last = text:find(FRESH, 1, true)
    requests[#requests + 1] = first and text:sub(1, first - 1) or text
    tails[#requests] = first and text:sub(last + 1)
  end
  run = arguments[2]
  for index = 3, #arguments do
    local least, limit = arguments[index]:match("(%d+)-(%d+)")
    sizes[#sizes + 1] = { least = tonumber(least), limit = tonumber(limit) }
  end
  if #sizes == 0 then
    response = nil
  end
  collectgarbage()
  print("ready")
  io.stdout:flush()
  io.read()
end

function request()
  local index = sent % #requests + 1
  sent = sent + 1
  if tails[index] then
    return requests[index] .. string.format("%s%010d", run:sub(-10), sent) .. tails[index]
  end
  return requests[index]
end

function done(summary, latency)
  local errors = summary.errors
  print(string.format(
    '{"replies":%.0f,"bytes":%.0f,"seconds":%f,"mean":%.9f,"p99":%f,"longest":%f,"failed":%d,"odd":%d}',
    summary.requests, summary.bytes, summary.duration / 1e6,
    latency.mean / 1e6, latency:percentile(99) / 1e6, latency.max / 1e6,
    errors.connect + errors.read + errors.write + errors.status + errors.timeout, worker:get("odd")
  ))
end
