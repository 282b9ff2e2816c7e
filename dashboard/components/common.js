function element(tag, properties = {}, ...children) {
  const node = document.createElement(tag)
  for (const [key, value] of Object.entries(properties)) {
    if (key.includes("-") || key === "role") node.setAttribute(key, value)
    else node[key] = value
  }
  node.append(...children)
  return node
}

// Hands a file made on the server to the browser's downloads.
function save({name, base64}) {
  const bytes = Uint8Array.from(atob(base64), (character) => character.charCodeAt(0))
  const link = element("a", {href: URL.createObjectURL(new Blob([bytes])), download: name})
  link.click()
  setTimeout(() => URL.revokeObjectURL(link.href), 10000)
}

// Runs `update` now and whenever one of the properties changes.
function follow(model, properties, update) {
  model.on(properties, update)
  update()
}
