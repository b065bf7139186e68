// A time of day, from seconds after midnight. Axis.text in look.py writes the same on the server.
function clockText(time, withSeconds = true) {
  const day = 24 * 3600, whole = (Math.round(time) % day + day) % day
  const two = (part) => String(Math.floor(part) % 60).padStart(2, "0")
  return `${Math.floor(whole / 3600)}:${two(whole / 60)}` + (withSeconds ? `:${two(whole)}` : "")
}
