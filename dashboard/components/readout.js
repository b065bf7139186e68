let loadingKatex = null

async function typeset(box, url) {
  const equations = box.querySelectorAll(".tex")
  if (!equations.length) return
  loadingKatex ??= new Promise((onload) => {
    document.head.append(Object.assign(document.createElement("script"), {src: url, onload}))
  })
  await loadingKatex
  // As MathML, because Panel ships KaTeX without its fonts.
  for (const equation of equations) window.katex.render(equation.textContent, equation, {displayMode: true, output: "mathml"})
}

export function render({model}) {
  const box = document.createElement("div")
  const show = () => {
    // A button that is drawn again keeps the keyboard's focus.
    const focused = box.getRootNode().activeElement?.dataset.action
    box.innerHTML = model.html
    if (focused) [...box.querySelectorAll("button")].find((button) => button.dataset.action === focused)?.focus()
    typeset(box, model.katex)
  }
  box.addEventListener("click", ({target}) => target.dataset.action && model.send_msg(target.dataset.action))
  model.on("html", show)
  show()
  return box
}
