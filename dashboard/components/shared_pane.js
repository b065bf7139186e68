// A resize counts as finished after this long.
const RESIZE_MS = 150
// Each plot is a Bokeh document of its own. Ranges with the same id in several of them are kept equal.
const linkedRanges = new Set()
// Plots are built one after the other, so that the first is seen without waiting for the rest.
let plotsBuilt = Promise.resolve()

function changesIn({changes = "[]", arrays}) {
  return new Map(JSON.parse(changes, (_, value) => value?.gap ? NaN : value?.array === undefined ? value : arrays[value.array]))
}

function linkRange(range) {
  linkedRanges.add(range)
  range.change.connect(() => {
    for (const other of linkedRanges) if (other.id === range.id) other.setv({start: range.start, end: range.end})
  })
}

function renderSharedPane({model}) {
  const frame = Object.assign(document.createElement("div"), {className: "frame"})
  let card = null, figure = null, version = 0, building = null, resizing = null
  const removed = new Promise((done) => model.on("remove", done))

  // A pane that the server has just taken away has no document.
  const report = () => model.document && model.send_msg(["has", version, figure.inner_width, figure.inner_height])

  function apply() {
    if (!card || !(model.patch.version > version)) return
    // A patch was missed, as can happen while the page loads.
    if (model.patch.since > version) return report()
    for (const [id, values] of changesIn(model.patch)) card.document.get_model_by_id(id).setv(values)
    version = model.patch.version
  }

  async function build() {
    if (!frame.isConnected) return building = null
    // With its first data written into the blueprint, the plot is laid out and painted once.
    const whole = model.patch.since === 0, first = changesIn(whole ? model.patch : {})
    version = whole ? model.patch.version : 0
    const blueprint = JSON.parse(model.blueprint, (_, node) => {
      if (node?.type === "object" && first.has(node.id)) node.attributes = {...node.attributes, ...first.get(node.id)}
      return node
    })
    const views = await Bokeh.embed.embed_item(blueprint, frame)
    card = views.get_by_id(blueprint.root_id).model
    figure = card.children.at(-1)
    apply()
    figure.on_event("tap", ({x, y}) => model.send_msg(["click", x, y]))
    figure.on_event("rangesupdate", ({x0, x1, y0, y1}) => model.send_msg(["zoom", x0, x1, y0, y1]))
    ;[figure.x_range, figure.y_range].forEach(linkRange)
    // The pane may have been taken away while its plot was being built.
    removed.then(() => {
      ;[figure.x_range, figure.y_range].forEach((range) => linkedRanges.delete(range))
      Bokeh.documents.splice(Bokeh.documents.indexOf(card.document), 1)
      views.clear()
    })
    await new Promise((painted) => requestAnimationFrame(() => setTimeout(painted)))
  }

  // The plot is built once it has room, so one that stays hidden costs nothing.
  new ResizeObserver(async () => {
    if (!frame.clientWidth) return
    await (building ??= plotsBuilt = plotsBuilt.then(build).catch(reportError))
    clearTimeout(resizing)
    resizing = setTimeout(() => figure && report(), RESIZE_MS)
  }).observe(frame)
  model.on("patch", apply)
  return frame
}
