// The browser's half of drawing.py.

const SIDE = 520; // pixels; the style sheet shrinks it
const REACH = 1.03;

function paint(canvas, layers) {
  const pen = canvas.getContext("2d", { willReadFrequently: true }); // on the CPU, it is quicker
  const scale = SIDE / 2 / REACH;
  pen.reset();
  pen.setTransform(scale, 0, 0, -scale, SIDE / 2, SIDE / 2);
  for (const { points, stroke, fill, width = 1 } of layers) {
    pen.beginPath();
    let down = false;
    for (let at = 0; at < points.byteLength; at += 8) {
      const [x, y] = [points.getFloat32(at, true), points.getFloat32(at + 4, true)];
      if (!Number.isNaN(x)) down ? pen.lineTo(x, y) : pen.moveTo(x, y);
      down = !Number.isNaN(x);
    }
    Object.assign(pen, { fillStyle: fill, strokeStyle: stroke, lineWidth: (2 * width) / scale });
    if (fill) pen.fill();
    if (stroke) pen.stroke();
  }
}

export default {
  render({ model, el }) {
    const canvas = document.createElement("canvas");
    Object.assign(canvas, { width: SIDE, height: SIDE, tabIndex: 0, role: "img" });
    canvas.title = canvas.ariaLabel = model.get("label");
    canvas.onclick = ({ offsetX, offsetY }) => {
      const half = Math.min(canvas.clientWidth, canvas.clientHeight) / 2 / REACH;
      const [x, y] = [offsetX - canvas.clientWidth / 2, canvas.clientHeight / 2 - offsetY];
      model.send({ point: [x / half, y / half] });
    };
    canvas.onkeydown = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
      if (step) model.send({ step });
    };
    el.classList.add("rx-drawing");
    el.append(canvas);
    const show = () => paint(canvas, model.get("layers"));
    model.on("change:layers", show);
    show();
  },
};
