// What needs three.js itself: the slow turn, and a snapshot that is fine enough to print.

const TURN_TIME = 30_000; // ms
const SNAPSHOT_WIDTH = 2400; // pixels, at least

const sceneModel = (model, name) => model.widget_manager.get_model(model.get("scene_models")[name]);

async function snapshot(model, keep) {
  const [scene, orbit] = await Promise.all(["scene", "orbit"].map((name) => sceneModel(model, name)));
  scene.once("afterRender", (world, renderer, camera) => {
    const usual = renderer.getPixelRatio(), canvas = renderer.domElement;
    const draw = (ratio) => {
      world.traverse(({ material }) => Object.assign(material?.uniforms?.pixelRatio ?? {}, { value: ratio }));
      renderer.setPixelRatio(ratio);
      renderer.render(world, camera);
    };
    draw(Math.max(usual, Math.ceil(SNAPSHOT_WIDTH / canvas.clientWidth)));
    canvas.toBlob(keep);
    draw(usual);
  });
  orbit.obj.dispatchEvent({ type: "change" }); // which has the scene drawn
}

// It runs here, so it is smooth and asks nothing of the kernel.
async function turnOnRequest(model, root, signal) {
  const orbit = (await sceneModel(model, "orbit")).obj;
  let frame = null, last = 0;
  // pythreejs tells the kernel where the camera is only at the end of a drag.
  const report = () => orbit.dispatchEvent({ type: "end" });
  const turn = (now) => {
    const angle = (2 * Math.PI * Math.min(Math.max(now - last, 0), 200)) / TURN_TIME;
    orbit.object.position.sub(orbit.target).applyAxisAngle(orbit.object.up, angle).add(orbit.target);
    orbit.update();
    [last, frame] = [now, requestAnimationFrame(turn)];
  };
  const follow = () => {
    if (frame) cancelAnimationFrame(frame), report();
    [last, frame] = [performance.now(), model.get("turning") ? requestAnimationFrame(turn) : null];
  };
  model.on("change:turning", follow);
  // A link or a figure that is asked for meanwhile is of the view at that moment.
  const press = ({ target }) => frame && target.closest(".rx-page") && report();
  root.addEventListener("click", press, { signal, capture: true });
  signal.addEventListener("abort", () => (cancelAnimationFrame(frame), model.off("change:turning", follow)));
  follow();
}

