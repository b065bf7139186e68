// Pixels. In less, the colour bar goes below the surface, which has smaller words and is seen from further away.
const NARROW = 560
let loadingPlotly = null

function renderSurfacePlot({model}) {
  const box = document.createElement("div")
  box.style.cssText = "position: absolute; inset: 0; overflow: hidden"
  box.innerHTML = `<div style="height: 100%">Loading the 3D view…</div>
    <button style="position: absolute; top: 0; right: 0; padding: 0 9px">Save as image</button>`
  const [plot, save] = box.children
  loadingPlotly ??= new Promise((onload) => {
    document.head.append(Object.assign(document.createElement("script"), {src: model.plotly, onload}))
  })

  async function draw() {
    await loadingPlotly
    if (!model.figure.data || !plot.clientWidth) return
    if (!plot.data) plot.textContent = ""
    const {data, layout} = structuredClone(model.figure)
    const written = (time) => Array.isArray(time) ? time.map(written) : clockText(time)
    for (const trace of data) if (trace.meta.clock) trace.text = written(trace.x)
    if (plot.clientWidth < NARROW) {
      const {xaxis, yaxis, zaxis} = layout.scene
      for (const axis of [xaxis, yaxis, zaxis]) Object.assign(axis, {nticks: 5, tickfont: {size: 10}})
      for (const axis of [xaxis, yaxis, zaxis]) axis.title.font = {size: 11}
      Object.assign(data[0].colorbar, {orientation: "h", y: -0.1, len: 0.9})
      Object.assign(layout.annotations[0], {x: 1, y: 0.08})
      for (const axis of "xyz") layout.scene.camera.eye[axis] *= 1.3
    }
    const size = {width: plot.clientWidth, height: plot.clientHeight}
    await window.Plotly.react(plot, data, {...layout, ...size}, {displayModeBar: false})
  }

  save.addEventListener("click", () => window.Plotly.downloadImage(plot, {format: "png", filename: "solution-surface-3d"}))
  new ResizeObserver(draw).observe(plot)
  model.on("figure", draw)
  return box
}
