// The browser's half of upload.py.

export default {
  render({ model, el }) {
    const input = Object.assign(document.createElement("input"), { type: "file", hidden: true });
    input.onchange = async () => {
      if (input.files.length) await sendInPieces(model, input.files[0], model.get("largest"));
      input.value = ""; // so that the same file can be chosen again
    };
    const button = Object.assign(document.createElement("button"), {
      className: "jupyter-widgets jupyter-button rx-button",
      textContent: model.get("label"),
      title: model.get("tip"),
      onclick: () => input.click(),
    });
    el.append(button, input);
  },
};
