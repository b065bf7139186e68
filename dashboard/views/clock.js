// Seconds after midnight as h:mm:ss, with "+1d" on the next day. clock_text in look.py writes the same on the server.
function clockText(time, withSeconds = true) {
  const day = 24 * 3600, rounded = Math.floor(time + 0.5), sign = rounded < 0 ? "−" : ""
  const days = Math.max(Math.floor(rounded / day), 0), whole = Math.abs(rounded) - days * day
  const two = (part) => String(Math.floor(part) % 60).padStart(2, "0")
  const clock = `${sign}${Math.floor(whole / 3600)}:${two(whole / 60)}` + (withSeconds ? `:${two(whole)}` : "")
  return days ? `${clock} +${days}d` : clock
}
