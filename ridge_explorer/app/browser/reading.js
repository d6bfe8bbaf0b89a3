// What helps to read the page: its theme, the meanings of terms, what sliders say to a screen reader,
// and results that come into sight.

const THEME = "ridge-explorer-theme";

// A dashboard follows the system until its own button is pressed. A notebook follows Jupyter.
function followTheTheme(model, root, signal) {
  const own = root.matches(".rx-dashboard"), system = matchMedia("(prefers-color-scheme: dark)");
  let chosen = null;
  try {
    chosen = own ? localStorage.getItem(THEME) : null;
  } catch {} // the browser may forbid storage
  const apply = () => {
    const host = document.body.dataset.jpThemeLight === "false" || (own && system.matches);
    root.dataset.theme = chosen ?? (host ? "dark" : "light");
    model.set("dark", root.dataset.theme === "dark");
    model.save_changes();
  };
  const press = ({ target }) => {
    if (!target.closest(".rx-theme")) return;
    chosen = model.get("dark") ? "light" : "dark";
    apply();
    try {
      localStorage.setItem(THEME, chosen);
    } catch {}
  };
  const themes = new MutationObserver(apply);
  themes.observe(document.body, { attributeFilter: ["data-jp-theme-light"] });
  system.addEventListener("change", apply, { signal });
  root.addEventListener("click", press, { signal });
  signal.addEventListener("abort", () => themes.disconnect());
  apply();
}

// A title attribute would serve the mouse alone.
function explainTerms(root, signal) {
  const tip = Object.assign(document.createElement("div"), { className: "rx-tip", role: "tooltip" });
  const show = ({ target }) => {
    const term = target.closest("dfn");
    if (!term) return tip.remove();
    tip.textContent = term.getAttribute("aria-description");
    root.append(tip);
    const at = term.getBoundingClientRect(), page = root.getBoundingClientRect();
    const left = Math.min(at.left - page.left, root.clientWidth - tip.offsetWidth - 8);
    const fits = at.bottom + tip.offsetHeight + 10 < Math.min(page.bottom, innerHeight);
    const top = (fits ? at.bottom + 5 : at.top - tip.offsetHeight - 5) - page.top + root.scrollTop;
    Object.assign(tip.style, { left: `${Math.max(left, 0)}px`, top: `${top}px` });
  };
  for (const type of ["pointerover", "focusin"]) root.addEventListener(type, show, { signal });
  root.addEventListener("pointerleave", (event) => event.pointerType === "mouse" && tip.remove(), { signal });
  root.addEventListener("keydown", ({ key }) => key === "Escape" && tip.remove(), { signal });
}

// ipywidgets leaves its sliders unnamed, and ours count stops. So each says what its box says.
function speakSliders(root, signal) {
  const native = Object.getOwnPropertyDescriptor(HTMLInputElement.prototype, "value");
  const speak = (row) => {
    const [handle, input] = [".noUi-handle", "input"].map((part) => row?.querySelector(part));
    if (!handle || !input) return;
    if (!Object.hasOwn(input, "value")) {
      // A value that comes from the kernel raises no event and changes no attribute.
      const set = (value) => (native.set.call(input, value), speak(row));
      Object.defineProperty(input, "value", { ...native, set });
    }
    const label = row.querySelector("label").textContent;
    if (handle.ariaLabel !== label) handle.ariaLabel = input.ariaLabel = label;
    if (handle.ariaValueText !== input.value) handle.ariaValueText = input.value;
  };
  const speakNew = () => root.querySelectorAll(".rx-slider input:not([aria-label])").forEach((x) => speak(x.closest(".rx-slider")));
  // The slider writes its stop there whenever it moves.
  const changes = new MutationObserver((records) => {
    for (const { target } of records) speak(target.closest?.(".rx-slider"));
    if (records.some(({ type }) => type === "childList")) speakNew();
  });
  changes.observe(root, { childList: true, subtree: true, attributeFilter: ["aria-valuetext"] });
  signal.addEventListener("abort", () => changes.disconnect());
  speakNew();
}

// What a tab's button brings appears under it. So, until the next touch of the page, keep as much
// of that in sight as leaves the button in sight too.
function revealResults(root, signal) {
  let reveal = null;
  const growth = new ResizeObserver(() => reveal?.());
  const forget = () => ((reveal = null), growth.disconnect());
  const watch = ({ target }) => {
    const page = target.closest(".rx-page"), button = target.closest(".rx-button, .rx-fold");
    if (!page || !button) return;
    let least = page.offsetHeight;
    reveal = () => {
      least = Math.min(least, page.offsetHeight);
      button.style.scrollMarginBottom = `${page.offsetHeight - least + 24}px`;
      if (page.offsetHeight > least) button.scrollIntoView({ block: "nearest" });
      button.style.scrollMarginBottom = "";
    };
    growth.observe(page);
  };
  for (const type of ["pointerdown", "keydown", "wheel", "click"]) {
    root.addEventListener(type, forget, { signal, capture: true, passive: true });
  }
  root.addEventListener("click", watch, { signal });
  signal.addEventListener("abort", forget);
}

