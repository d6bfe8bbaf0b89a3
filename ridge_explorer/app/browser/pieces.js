// Sends a file to a `Pieces` of upload.py.

const PIECE = 1 << 20;

async function sendInPieces(model, file, largest = Infinity) {
  const about = { event: "piece", size: file.size, name: file.name };
  if (!file.size || file.size > largest) return model.send({ ...about, offset: 0 });
  for (let offset = 0; offset < file.size; offset += PIECE) {
    const piece = await file.slice(offset, offset + PIECE).arrayBuffer();
    model.send({ ...about, offset }, undefined, [piece]);
  }
}

