// Well under the websocket's limit on one message.
const CHUNK = 4 * 2 ** 20

async function filesOf(entry) {
  if (entry.isFile) return [[entry.fullPath.slice(1), await new Promise((done, fail) => entry.file(done, fail))]]
  const reader = entry.createReader(), files = []
  for (let batch; (batch = await new Promise((done, fail) => reader.readEntries(done, fail))).length;) {
    for (const inner of batch) files.push(...await filesOf(inner))
  }
  return files
}

function renderDropzone({model}) {
  const box = document.createElement("div")
  box.style.cssText = "border: 2px dashed var(--line); border-radius: 8px; padding: 14px; text-align: center"
  box.innerHTML = `<p style="margin: 0 0 8px"><b>Drop files, a folder or a zip here</b></p>
    <button style="padding: 0 12px">Choose files</button><input type="file" multiple hidden>
    <progress aria-label="Upload" style="width: 100%" hidden></progress>`
  const [button, input, progress] = ["button", "input", "progress"].map((tag) => box.querySelector(tag))
  let acknowledge = () => {}, queue = Promise.resolve()

  function send(message) {
    return new Promise((done) => {
      acknowledge = done
      model.send_msg(message)
    })
  }

  async function upload(files) {
    const total = files.reduce((sum, [, file]) => sum + file.size, 0)
    if (total > model.room) return send({first: true, last: true, too_large: true})
    Object.assign(progress, {hidden: false, max: total, value: 0})
    let chunks = [], size = 0, first = true
    for (const [name, file] of files) {
      for (let start = 0; start === 0 || start < file.size; start += CHUNK) {
        const chunk = await file.slice(start, start + CHUNK).arrayBuffer()
        chunks.push([name, chunk])
        size += chunk.byteLength
        if (size < CHUNK) continue
        await send({first, chunks})
        progress.value += size
        ;[chunks, size, first] = [[], 0, false]
      }
    }
    await send({first, chunks, last: true})
  }

  function take(files) {
    queue = queue.then(async () => upload(await files)).catch(console.error).then(() => { progress.hidden = true })
  }

  button.addEventListener("click", () => input.click())
  input.addEventListener("change", () => {
    take([...input.files].map((file) => [file.name, file]))
    input.value = ""
  })
  box.addEventListener("dragover", (event) => { event.preventDefault(); box.style.borderColor = "var(--accent)" })
  box.addEventListener("dragleave", () => { box.style.borderColor = "var(--line)" })
  box.addEventListener("drop", (event) => {
    event.preventDefault()
    box.style.borderColor = "var(--line)"
    const items = [...event.dataTransfer.items].filter((item) => item.kind === "file")
    const found = items.map((item) => {
      const entry = item.webkitGetAsEntry(), file = item.getAsFile()
      return entry ? filesOf(entry) : [[file.name, file]]
    })
    if (found.length) take(Promise.all(found).then((lists) => lists.flat()))
  })
  model.on("received", () => acknowledge())
  return box
}
