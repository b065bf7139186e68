// An answer that never comes must not lock the slider for good.
const ANSWER_TIMEOUT_MS = 10000

export function render({model}) {
  const box = document.createElement("div")
  box.innerHTML = `<label style="display: flex; justify-content: space-between; gap: 8px; margin: 0" for="range">
    <span></span><output style="font-variant-numeric: tabular-nums; white-space: nowrap" aria-hidden="true"></output></label>
    <input id="range" type="range" aria-describedby="help"><div id="help" class="help"></div>`
  const [name, output, input, help] = ["span", "output", "input", ".help"].map((part) => box.querySelector(part))
  let waiting = null, inFlight = null, dragging = false

  function show(value) {
    const digits = Math.max(0, -Math.floor(Math.log10(model.step) + 1e-9))
    if (model.clock) output.value = clockText(value)
    else if (value === model.start && model.lowest) output.value = model.lowest
    else output.value = `${(value * model.sign).toFixed(digits)} ${model.unit}`
    input.setAttribute("aria-valuetext", output.value)
  }

  function follow() {
    name.textContent = model.label
    help.textContent = model.help
    if (dragging || inFlight !== null || waiting !== null) return
    Object.assign(input, {min: model.start, max: model.end, step: model.step})
    input.value = model.value
    show(model.value)
  }

  function send() {
    if (inFlight !== null || waiting === null) return
    model.send_msg(waiting)
    waiting = null
    inFlight = setTimeout(release, ANSWER_TIMEOUT_MS)
    input.setAttribute("aria-busy", "true")
  }

  function release() {
    clearTimeout(inFlight)
    inFlight = null
    input.setAttribute("aria-busy", "false")
    send()
    follow()
  }

  function moved(sendIt) {
    show(input.valueAsNumber)
    if (sendIt) waiting = input.valueAsNumber
    send()
  }

  input.addEventListener("input", () => moved(model.live))
  input.addEventListener("change", () => model.live || moved(true))
  input.addEventListener("pointerdown", () => { dragging = true })
  for (const end of ["pointerup", "pointercancel"]) {
    input.addEventListener(end, () => { dragging = false; setTimeout(follow) })
  }
  // The next value goes out as the plots are about to be painted, so the server solves while the browser paints.
  model.on("answered", () => requestAnimationFrame(release))
  model.on(["label", "help", "unit", "lowest", "start", "end", "step", "value", "sign", "clock"], follow)
  follow()
  return box
}
