// The browser's half of pad.py. It keeps one message in flight, and gathers the points meanwhile.

const SVG = "http://www.w3.org/2000/svg";
const KEYS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] };
const STEPS = 24; // of the keyboard's pen across the picture; with Shift they are a quarter as long

export default {
  render({ model, el }) {
    const make = (kind, look) => {
      const node = document.createElementNS(SVG, kind);
      node.setAttribute("class", look);
      return node;
    };
    const [svg, sheet, trail, pen] = [make("svg", ""), make("g", ""), make("polyline", "rx-trail"), make("circle", "rx-pen")];
    svg.append(sheet, trail, pen);
    el.append(svg);
    el.classList.add("rx-paper");
    svg.setAttribute("tabindex", 0);
    svg.setAttribute("role", "application");

    let [queue, waiting, stroke, at] = [[], false, null, null];
    const flush = () => {
      waiting = queue.length > 0;
      if (waiting) model.send(queue.shift());
    };
    const report = (phase, point) => {
      stroke = phase === "up" ? null : [...(stroke ?? []), `${point[0]},${-point[1]}`];
      trail.setAttribute("points", stroke?.join(" ") ?? "");
      if (phase === "move" && queue.at(-1)?.phase === "move") queue.at(-1).points.push(point);
      else queue.push({ phase, points: [point] });
      if (!waiting) flush();
    };
    model.on("msg:custom", flush);

    const place = ({ clientX, clientY }) => {
      const { x, y } = new DOMPoint(clientX, clientY).matrixTransform(svg.getScreenCTM().inverse());
      return (at = [x, -y]);
    };
    svg.onpointerdown = (event) => {
      if (event.button || stroke) return;
      svg.setPointerCapture(event.pointerId);
      report("down", place(event));
    };
    svg.onpointermove = (event) => svg.hasPointerCapture(event.pointerId) && report("move", place(event));
    svg.onlostpointercapture = svg.onblur = () => stroke && report("up", at);

    const showPen = () => {
      const [left, bottom, width, height] = model.get("frame");
      const within = (value, low, span) => Math.min(Math.max(value ?? low + span / 2, low), low + span);
      at = [within(at?.[0], left, width), within(at?.[1], bottom, height)];
      for (const [name, value] of Object.entries({ cx: at[0], cy: -at[1], r: width / 60 })) pen.setAttribute(name, value);
    };
    svg.onkeydown = (event) => {
      const way = KEYS[event.key];
      if (!way && ![" ", "Enter"].includes(event.key)) return;
      event.preventDefault();
      const step = model.get("frame")[2] / STEPS / (event.shiftKey ? 4 : 1);
      if (way) at = at.map((value, axis) => value + step * way[axis]);
      showPen();
      if (!way) report(stroke ? "up" : "down", at);
      else if (stroke) report("move", at);
    };

    const show = () => {
      const [left, bottom, width, height] = model.get("frame");
      svg.setAttribute("viewBox", [left, -bottom - height, width, height].join(" "));
      svg.setAttribute("aria-label", model.get("label"));
      sheet.innerHTML = model.get("picture");
      if (!stroke && document.activeElement !== svg) at = null;
      if (!stroke) showPen();
    };
    model.on("change:picture change:frame change:label", show);
    show();
  },
};
