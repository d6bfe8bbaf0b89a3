// The browser's half of page.py.

function save(name, blob) {
  const link = Object.assign(document.createElement("a"), {
    download: name,
    href: URL.createObjectURL(blob),
  });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
}

// pythreejs logs some thirty lines for each frame, and Voilà posts each to the top window.
function muteFrameLog(signal) {
  const debug = console.debug;
  console.debug = (...words) => /^(child changed|TV\()/.test(words[0]) || debug(...words);
  signal.addEventListener("abort", () => (console.debug = debug));
}

// A box for text or a number has an undo of its own.
const TYPED = "textarea, [contenteditable], input:not([type=checkbox], [type=radio], [type=file])";

function undoOnRequest(root, tell, signal) {
  const on = (element, type, action) => element.addEventListener(type, action, { signal, capture: true });
  let held = false;
  const press = (down) => (down || held) && tell("press", (held = down));
  on(root, "pointerdown", () => press(true));
  on(root, "keydown", ({ repeat }) => repeat || press(true));
  for (const type of ["pointerup", "pointercancel", "keyup"]) on(window, type, () => press(false));
  window.addEventListener("blur", () => press(false), { signal });
  // A dashboard is the whole page. In a notebook the keys are the app's only while it has the focus.
  on(root.matches(".rx-dashboard") && document.body.dataset.voila ? document : root, "keydown", (event) => {
    const key = event.key?.toLowerCase(), command = (event.ctrlKey || event.metaKey) && !event.altKey;
    if (!command || !(key === "z" || (key === "y" && event.ctrlKey)) || event.target.matches(TYPED)) return;
    event.preventDefault();
    event.stopPropagation();
    tell("undo", key === "y" || event.shiftKey);
  });
}

function attach(model, root, signal) {
  const tell = (event, ...values) => {
    try {
      model.send({ event, arguments: values });
    } catch {} // the page is closing, and its kernel has gone
  };
  const on = (element, type, action) => element.addEventListener(type, action, { signal });
  const stage = root.querySelector(".rx-canvas");

  const measure = () => {
    if (!stage.clientWidth) return;
    model.set("canvas_size", [stage.clientWidth, stage.clientHeight, devicePixelRatio]);
    // The query is left out, since it can hold a login token.
    if (document.body.dataset.voila) model.set("address", location.origin + location.pathname);
    model.save_changes();
  };
  const sizes = new ResizeObserver(measure);
  sizes.observe(stage);
  signal.onabort = () => sizes.disconnect();
  followTheTheme(model, root, signal);
  explainTerms(root, signal);
  speakSliders(root, signal);
  revealResults(root, signal);
  turnOnRequest(model, root, signal);
  undoOnRequest(root, tell, signal);

  let pressed = [0, 0];
  on(stage, "pointerdown", (event) => (pressed = [event.clientX, event.clientY]));
  on(stage, "pointerup", ({ clientX: x, clientY: y, button }) => {
    if (button || Math.hypot(x - pressed[0], y - pressed[1]) > 4) return;
    const box = stage.getBoundingClientRect();
    tell("pick", (2 * (x - box.left)) / box.width - 1, 1 - (2 * (y - box.top)) / box.height);
  });

  const moves = {
    ArrowLeft: [-1, 0, 0], ArrowRight: [1, 0, 0], ArrowUp: [0, 1, 0], ArrowDown: [0, -1, 0],
    "+": [0, 0, 1], "=": [0, 0, 1], "-": [0, 0, -1],
  };
  Object.assign(stage, { tabIndex: 0, role: "img" });
  stage.ariaLabel = "The folded sheet. Arrow keys turn the view; plus and minus zoom.";
  on(stage, "keydown", (event) => {
    if (!(event.key in moves) || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    tell("orbit", ...moves[event.key]);
  });
  on(root, "click", ({ target, clientX: x, clientY: y }) => {
    const chart = target.closest('[class*="rx-click-"]');
    const box = chart?.querySelector(".plotarea_events").getBoundingClientRect();
    const name = chart?.className.match(/rx-click-\w+/)[0];
    if (box) tell(name, (x - box.left) / box.width, (box.bottom - y) / box.height);
  });
  // page.css gives a notice and the tour an empty animation, so that their arrival is an event.
  on(root, "animationstart", ({ target }) => {
    if (!target.matches(".rx-notice, .rx-tour")) return;
    const whole = target.closest(".rx-slider, .rx-entry") ?? target; // with the box that it is about
    setTimeout(() => whole.scrollIntoView({ block: "nearest" }), 80); // its text may come after it
    if (target.matches(".rx-tour")) target.querySelector(".rx-primary").focus({ preventScroll: true });
  });
  // Keep JupyterLab's own shortcuts from acting on keys that are meant for a control.
  root.dataset.lmSuppressShortcuts = "true";

  // The page is busy from each use of a control until the kernel has answered it.
  let uses = 0, timer;
  for (const type of ["click", "change", "keyup"]) {
    on(root, type, () => {
      root.ariaBusy = "true";
      clearTimeout(timer);
      timer = setTimeout(tell, 100, "used", ++uses); // after the first picture, not in its way
    });
  }

  const obey = ({ order, name, text, use }, [data] = []) => {
    if (order === "answer" && use === uses) root.ariaBusy = "false";
    if (order === "download") save(name, new Blob([data]));
    if (order === "copy") navigator.clipboard?.writeText(text).catch(() => {});
    if (order === "snapshot") snapshot(model, (png) => save("scene.png", png));
  };
  model.on("msg:custom", obey);
  watchConnection(model, root, tell, signal);
  if (root.matches(".rx-dashboard") && document.body.dataset.voila) {
    keepInTheAddress(model, signal);
    muteFrameLog(signal);
  }
  tell("shown", 1);
  signal.addEventListener("abort", () => {
    model.off("msg:custom", obey);
    tell("shown", -1);
  });
}

export default {
  render({ model, el }) {
    const life = new AbortController();
    // A widget is rendered before it is put among its siblings.
    const wait = setInterval(() => {
      const root = el.closest(".rx-app");
      if (!root?.querySelector(".rx-canvas")) return;
      clearInterval(wait);
      attach(model, root, life.signal);
    }, 20);
    return () => (clearInterval(wait), life.abort());
  },
};
