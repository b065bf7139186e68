let loadingKatex = null

async function typeset(box, url) {
  const equations = box.querySelectorAll(".tex")
  if (!equations.length) return
  loadingKatex ??= new Promise((onload) => {
    document.head.append(Object.assign(document.createElement("script"), {src: url, onload}))
  })
  await loadingKatex
  // As MathML, because Panel ships KaTeX without its fonts.
  for (const equation of equations) window.katex.render(equation.dataset.tex, equation, {displayMode: true, output: "mathml"})
}

// A box that follows the model's html. `shown` is called after each change.
function followHtml(model, shown = () => {}) {
  const box = document.createElement("div"), wanted = document.createElement("template")
  box.className = "box"
  const show = () => {
    wanted.innerHTML = model.html
    morph(box, wanted.content)
    typeset(box, model.katex)
    shown(box)
  }
  model.on("html", show)
  show()
  return box
}

const renderReadout = ({model}) => followHtml(model)
