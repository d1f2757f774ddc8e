// The playback's controls, and the start of the page.

const byId = (id) => document.getElementById(id);

// Replaces each of plotly.js's binary arrays by numbers, or by vectors if it has three columns.
function decoded(value) {
  if (Array.isArray(value)) return value.map(decoded);
  if (value === null || typeof value !== "object") return value;
  if (!("bdata" in value)) {
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, decoded(part)]));
  }
  const bytes = Uint8Array.from(atob(value.bdata), (character) => character.charCodeAt(0));
  const numbers = Array.from(new (value.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer));
  if (!value.isVectors) return numbers;
  return Array.from({ length: numbers.length / 3 }, (_, n) => numbers.slice(3 * n, 3 * n + 3));
}

class Playback {
  constructor(scene) {
    this.scene = scene;
    this.last = scene.frames.time.length - 1;
    this.hasWebGl = Boolean(document.createElement("canvas").getContext("webgl"));
    this.isPlaying = false;
    byId("time").max = this.last;
    byId("time").oninput = () => this.show(byId("time").valueAsNumber);
    byId("play").onclick = () => this.setPlaying(!this.isPlaying);
    byId("view").append(...Object.keys(scene.views).map((name) => new Option(name)));
    byId("view").onchange = () => (this.chooseView(), this.show(this.frame));
    const hint = this.hasWebGl ? "Drag to turn it, and scroll to zoom." : "Without WebGL the view is flat.";
    byId("caption").textContent = `${scene.caption} ${hint}`;
    this.chooseView();
  }

  async start() {
    await this.show(0);
    // Drawing a frame would otherwise undo a turn of the camera that is under way.
    const follow = (change) => (this.camera = change["scene.camera"] ?? this.camera);
    byId("stage").on("plotly_relayouting", follow);
    byId("stage").on("plotly_relayout", follow);
  }

  chooseView() {
    const eye = unit(this.scene.views[byId("view").value]);
    const vector = (u) => ({ x: u[0], y: u[1], z: u[2] });
    this.eye = eye;
    this.camera = { eye: vector(scale(1.05, eye)), up: vector(across(eye)[1]), center: vector([0, 0, 0]) };
  }

  show(frame) {
    const traces = frameTraces(this.scene, frame);
    byId("time").value = this.frame = frame;
    byId("readout").textContent = this.readout(frame);
    moveCursor(this.scene.frames.time[frame]);
    const data = this.hasWebGl ? traces : flattened(traces, this.eye);
    return Plotly.react(byId("stage"), data, this.layout(), { responsive: true, displayModeBar: false });
  }

  showTime(time) {
    const gaps = this.scene.frames.time.map((each) => Math.abs(each - time));
    this.show(gaps.indexOf(Math.min(...gaps)));
  }

  layout() {
    const axis = (half) => ({ visible: false, range: [-half * this.scene.reach, half * this.scene.reach] });
    const [xaxis, yaxis, zaxis] = [1.7, 1.7, 1.7].map(axis);
    const view = this.hasWebGl
      ? { scene: { xaxis, yaxis, zaxis, aspectmode: "cube", camera: this.camera, dragmode: "orbit", hovermode: false } }
      : { xaxis: axis(1.3), yaxis: { ...axis(1.3), scaleanchor: "x" }, uirevision: byId("view").value };
    return {
      margin: { l: 0, r: 0, t: 0, b: 0 },
      paper_bgcolor: "#0b1220",
      plot_bgcolor: "#0b1220",
      font: { family: "system-ui, sans-serif", color: "#d5dce6" },
      legend: { x: 0.99, y: 0.98, xanchor: "right", bgcolor: "rgba(0,0,0,0)", uirevision: "kept" },
      ...view,
    };
  }

  readout(frame) {
    const { frames, readings, forces, timeUnit } = this.scene;
    const digits = (x) => x.toLocaleString("en", { maximumSignificantDigits: Math.abs(x) < 1e4 ? 4 : 7 });
    return [
      ...frames.date.slice(frame, frame + 1).map((date) => `${date.replace("T", " ")} UTC`),
      `${frames.time[frame].toFixed(3)} ${timeUnit}, step ${frames.step[frame].toLocaleString("en")}`,
      ...readings.map(({ name, unit, values }) => `${name} ${digits(values[frame])}${unit}`),
      ...forces.map(({ name, track }) => `${name} ${digits(norm(track[frame]))} mm/s²`),
    ].join("\n");
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    byId("play").textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (!isPlaying) return;
    if (this.frame === this.last) this.show(0);
    let [due, before] = [0, performance.now()];
    const tick = (now) => {
      const seconds = Math.min(Math.max(now - before, 0) / 1e3, 0.25); // a hidden tab gets no ticks
      due += seconds * this.scene.framesPerSecond * byId("pace").value;
      if (due >= 1) this.show(Math.min(this.frame + Math.floor(due), this.last));
      [due, before] = [due % 1, now];
      if (this.frame === this.last) this.setPlaying(false);
      else this.request = requestAnimationFrame(tick);
    };
    this.request = requestAnimationFrame(tick);
  }
}

(async () => {
  const playback = page.scene && new Playback(decoded(page.scene));
  await playback?.start();
  await drawCharts((time) => playback?.showTime(time));
  document.body.dataset.drawn = "true";
})();
