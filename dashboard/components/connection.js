// Talks to Python, notices when it stops answering, and gets the page back.
const TICK_MS = 250
const QUIET_MS = 1000 // after this long without a word, ask whether Python is there
const PATIENCE_MS = 2500 // for its answer
const GIVE_UP_MS = 15000 // on a socket that looks open, and may only be on a crowded network
const REDO = "relic-redo" // where the tab keeps, across a reload, what Python never heard
const SLOW_MS = 1000 // results that trail the controls by this much are dimmed

// Each message has a number, and each frame tells the last number that it takes into account.
function connect(model, view, root, status, apply) {
  const client = Math.random().toString(36).slice(2)
  let [sent, answered] = [0, 0]
  let [heardAt, behindSince, askedAt] = [performance.now(), null, null]
  let waiting = [] // [number, function to call once that message is answered]
  let unheard = [] // [number, message] of what the visitor did and Python has not yet answered
  const held = new Map() // the same for sliders that wait their turn, by control
  const controlOf = ({part, name}) => `${part} ${name}`

  function send(message, whenAnswered) {
    model.send_msg({...message, client, number: ++sent})
    behindSince ??= performance.now()
    held.delete(controlOf(message))
    if (message.name || message.action) unheard.push([sent, message])
    if (whenAnswered) waiting.push([sent, whenAnswered])
  }

  let deferred = null // Python's messages, while the page is paused
  model.on("msg:custom", (text) => {
    ;[heardAt, askedAt] = [performance.now(), null]
    if (deferred) deferred.push(text)
    else receive(text)
  })

  // Leaves the page as it is until the function that this returns is called.
  function pause() {
    deferred ??= []
    return () => {
      const texts = deferred ?? []
      deferred = null
      texts.forEach(receive)
    }
  }

  function receive(text) {
    const message = JSON.parse(text)
    apply(message)
    if (message.answered?.[client] > answered) {
      answered = message.answered[client]
      behindSince = answered < sent ? heardAt : null
      unheard = unheard.filter(([number]) => number > answered)
      const due = waiting.filter(([number]) => number <= answered)
      waiting = waiting.filter(([number]) => number > answered)
      for (const [, callback] of due) callback()
    }
    report()
  }

  function report() {
    const now = performance.now()
    const lost = askedAt !== null && now - askedAt > PATIENCE_MS
    const slow = behindSince !== null && now - behindSince > SLOW_MS
    const advice = model.served ? "Reconnecting…" : "If the kernel is not just busy, run this cell again."
    const text = lost ? `Connection lost. ${advice}` : slow ? "Computing…" : ""
    if (status.textContent !== text) {
      status.textContent = text
      root.classList.toggle("lost", lost)
      root.classList.toggle("slow", slow && !lost)
    }
    return lost
  }

  // A server that hands out a file but stays silent to this page has restarted, or has dropped the
  // page. The history holds the whole state, so loading the page again restores it.
  let [probing, closed] = [false, false]
  if (model.served) view.model.document.on_event("connection_lost", () => { closed = true })
  async function reconnect() {
    if (probing || !(closed || performance.now() - askedAt > GIVE_UP_MS)) return
    probing = true
    const file = document.querySelector("script[src*='static/js/bokeh']")?.src ?? location.pathname
    const options = {method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(PATIENCE_MS)}
    const isUp = await fetch(file, options).then(({ok}) => ok, () => false)
    await new Promise((resolve) => setTimeout(resolve, QUIET_MS))
    if (isUp && report()) {
      root.getRootNode().activeElement?.blur() // which sends what is being typed
      const redo = [...unheard.map(([, message]) => message), ...held.values()]
      sessionStorage.removeItem(REDO)
      for (const kept of [redo.filter(({value}) => !value?.contents), redo]) {
        try {
          sessionStorage.setItem(REDO, JSON.stringify(kept))
        } catch {} // an upload may be too large to keep
      }
      location.reload()
    } else {
      probing = false
    }
  }

  const timer = setInterval(() => {
    // In a notebook, asking without need would keep the kernel's busy sign flickering.
    const watching = model.served ? !document.hidden : behindSince !== null
    if (watching && askedAt === null && performance.now() - heardAt > QUIET_MS) {
      askedAt = performance.now()
      model.send_msg({ping: true})
    }
    if (report() && model.served) reconnect()
  }, TICK_MS)
  model.on("remove", () => clearInterval(timer))

  // The page may be older than Python's state, as after a notebook's reload: ask for all of it.
  // An address alone cannot bring back an opened file, so a served page hands those over.
  const files = model.served ? history.state?.files ?? {} : {}
  const link = Object.keys(files).length ? {link: location.search.slice(1), files} : {}
  const redo = model.served ? JSON.parse(sessionStorage.getItem(REDO)) ?? [] : []
  if (redo.length) sessionStorage.removeItem(REDO)
  // One at a time, since each may bring up the control that the next one needs.
  const redoNext = () => redo.length && send(redo.shift(), redoNext)
  setTimeout(() => send({hello: true, ...link}, redoNext))

  return {
    send,
    pause,
    hold: (message) => held.set(controlOf(message), message),
    ask: (message) => model.send_msg(message), // for a reply of its own, and no frame
  }
}
