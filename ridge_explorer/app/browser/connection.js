// Notices that the kernel has gone, and keeps the settings for the way back.

const SILENCE = 8_000; // ms with no answer, after which the kernel counts as lost
const HEARTBEAT = 15_000; // a host ends a kernel that it hears nothing from
const ABANDONED = 3_600_000; // after so long unused, it may

function banner(model, root) {
  const make = (tag, textContent, more) =>
    Object.assign(document.createElement(tag), { textContent, ...more });
  const box = make("div", "", { className: "rx-banner", role: "alert" });
  box.append(make("b", "The connection is lost. The picture no longer follows the controls."));
  if (root.matches(".rx-dashboard")) {
    const button = make("button", "Reconnect with the same settings", {
      className: "jupyter-widgets jupyter-button rx-button",
      title: "Load the page again",
      onclick: () => location.reload(),
    });
    const link = model.get("relaunch");
    box.append(button, link && make("a", "If the server has ended, start a new one", { href: link }));
  } else {
    box.append(
      make("p", "If a cell is running, wait for it. If the kernel has ended, run this:"),
      make("pre", model.get("code")),
    );
  }
  return box;
}

function watchConnection(model, root, tell, signal) {
  let used = performance.now(), heard = used, asked = null, shown = null;
  const show = (lost) => {
    if (lost === Boolean(shown)) return;
    shown = lost ? root.appendChild(banner(model, root)) : shown.remove();
    root.querySelector(".rx-side").inert = lost;
    root.toggleAttribute("data-lost", lost);
  };
  const ask = () => {
    asked ??= performance.now();
    tell("ping");
  };
  const hear = () => {
    [heard, asked] = [performance.now(), null];
    show(false);
  };
  const check = () => {
    const now = performance.now(), kernel = model.widget_manager?.kernel;
    const closed = root.matches(".jupyter-widgets-disconnected");
    const gone = closed || (kernel && kernel.connectionStatus !== "connected");
    if (gone || now - (asked ?? now) > SILENCE) show(true);
    // In a notebook a cell may hold the kernel for long, and its host sees the cells run.
    const due = root.matches(".rx-dashboard") && now - used < ABANDONED && now - heard > HEARTBEAT;
    // A message that is sent while the socket is down would wait in a queue that has no end.
    if (!gone && ((due && asked === null) || (shown && Math.round(now / 1000) % 5 === 0))) ask();
  };
  for (const type of ["pointerdown", "keydown"]) {
    const use = () => ((used = performance.now()), asked === null && used - heard > 1000 && ask());
    root.addEventListener(type, use, { signal, capture: true });
  }
  const timer = setInterval(check, 1000);
  model.on("msg:custom", hear);
  signal.addEventListener("abort", () => (clearInterval(timer), model.off("msg:custom", hear)));
}

// The server's own parameters stay in the address: a login may depend on them.
function keepInTheAddress(model, signal) {
  const others = [...new URLSearchParams(location.search)].filter(([name]) =>
    model.get("of_the_server").includes(name),
  );
  let kept = history.state?.kept, timer = null, written = 0;
  const write = () => {
    [timer, written] = [null, performance.now()];
    const query = [model.get("query"), `${new URLSearchParams(others)}`].filter(Boolean).join("&");
    history.replaceState({ ...history.state, kept }, "", `?${query}`);
  };
  // Browsers allow only a few such changes a second.
  const soon = () => (timer ??= setTimeout(write, written + 400 - performance.now()));
  const keep = ({ order }, [settings, uploads] = []) => {
    if (order !== "keep") return;
    kept = settings && [new Blob([settings]), uploads ? new Blob([uploads]) : kept[1]];
    soon();
  };
  if (kept) sendInPieces(model, new File([kept[0], "\n", kept[1]], "settings"));
  model.on("change:query", soon);
  model.on("msg:custom", keep);
  signal.addEventListener("abort", () => (model.off("change:query", soon), model.off("msg:custom", keep)));
}

