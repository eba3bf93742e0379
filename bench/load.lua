-- wrk's script. Its arguments: a file of tokens, a file with the body, how many requests in a row
-- share a token, how many share a document (0: all), the number of the first request, and the
-- accepted encoding.
local tokens, prepared = {}, {}
local body, perToken, perDocument, count, encoding

local function build(token, text)
  local headers = { ["Content-Type"] = "application/json", Authorization = "Bearer " .. token, ["Accept-Encoding"] = encoding }
  return wrk.format("POST", nil, headers, text)
end

function init(args)
  for token in io.lines(args[1]) do tokens[#tokens + 1] = token end
  body = io.open(args[2]):read("*a")
  perToken, perDocument, count, encoding = tonumber(args[3]), tonumber(args[4]), tonumber(args[5]), args[6]
  if perDocument == 0 then
    for at, token in ipairs(tokens) do prepared[at] = build(token, body) end
  end
end

function request()
  count = count + 1
  local at = math.floor(count / perToken) % #tokens + 1
  if perDocument == 0 then return prepared[at] end
  return build(tokens[at], (body:gsub("query Products", "query Products" .. math.floor(count / perDocument), 1)))
end

function done(summary, latency)
  local errors = summary.errors
  io.write(string.format('\n{"requests":%d,"microseconds":%d,"bytes":%d,"failures":%d,"p99":%f}\n', summary.requests,
    summary.duration, summary.bytes, errors.connect + errors.read + errors.write + errors.status + errors.timeout,
    latency:percentile(99) / 1000))
end
