// A resize counts as finished after this long.
const RESIZE_MS = 150
// Each plot is a Bokeh document of its own. Ranges with the same id in several of them are kept equal.
const ranges = (window.probewaveRanges ??= new Set())

export function render({model}) {
  const frame = Object.assign(document.createElement("div"), {className: "frame"})
  let card = null, figure = null, version = 0, starting = false, resizing = null

  const report = () => model.send_msg(["has", version, figure.inner_width, figure.inner_height])

  function apply() {
    const {since, changes, arrays} = model.patch
    if (!card || !changes) return
    // A patch was missed, as can happen while the page loads.
    if (since > version) return report()
    const unpack = (_, value) => value?.gap ? NaN : value?.array === undefined ? value : arrays[value.array]
    for (const [id, values] of JSON.parse(changes, unpack)) card.document.get_model_by_id(id).setv(values)
    version = model.patch.version
  }

  function link(range) {
    ranges.add(range)
    range.change.connect(() => {
      for (const other of ranges) if (other.id === range.id) other.setv({start: range.start, end: range.end})
    })
  }

  async function start() {
    const blueprint = JSON.parse(model.blueprint), views = await Bokeh.embed.embed_item(blueprint, frame)
    card = views.get_by_id(blueprint.root_id).model
    figure = card.children.at(-1)
    apply()
    figure.on_event("tap", ({x, y}) => model.send_msg(["click", x, y]))
    figure.on_event("rangesupdate", ({x0, x1, y0, y1}) => model.send_msg(["zoom", x0, x1, y0, y1]))
    ;[figure.x_range, figure.y_range].forEach(link)
    model.on("remove", () => {
      clearTimeout(resizing)
      ;[figure.x_range, figure.y_range].forEach((range) => ranges.delete(range))
      Bokeh.documents.splice(Bokeh.documents.indexOf(card.document), 1)
      views.clear()
    })
  }

  // The plot is built once it has room, so one that stays hidden costs nothing.
  new ResizeObserver(async () => {
    if (!frame.clientWidth) return
    if (!starting) await (starting = start())
    clearTimeout(resizing)
    resizing = setTimeout(() => figure && frame.isConnected && report(), RESIZE_MS)
  }).observe(frame)
  model.on("patch", apply)
  return frame
}
