// The playback's controls, and the start of the page.

// Replaces each of plotly.js's binary arrays by numbers, or by vectors if it has three columns.
function decoded(value) {
  if (Array.isArray(value)) return value.map(decoded);
  if (value === null || typeof value !== "object") return value;
  if (!("bdata" in value)) {
    return Object.fromEntries(Object.entries(value).map(([key, part]) => [key, decoded(part)]));
  }
  const text = atob(value.bdata), bytes = new Uint8Array(text.length);
  for (let n = 0; n < text.length; n++) bytes[n] = text.charCodeAt(n);
  const numbers = Array.from(new (value.dtype === "f4" ? Float32Array : Float64Array)(bytes.buffer));
  if (!value.isVectors) return numbers;
  return Array.from({ length: numbers.length / 3 }, (_, n) => numbers.slice(3 * n, 3 * n + 3));
}

// Six decimals at most, or the rounding error of a zero would fill the line.
function digits(x) {
  return Number(x.toFixed(6)).toLocaleString("en", { maximumSignificantDigits: Math.abs(x) < 1e4 ? 4 : 7 });
}

class Playback {
  constructor(scene) {
    this.scene = scene;
    this.last = scene.frames.time.length - 1;
    this.camera = new Camera(this.byId("stage"), scene.reach);
    this.painter = new Painter(scene, this.camera);
    this.isPlaying = false;
    this.frame = 0;
    this.byId("time").max = this.last;
    this.byId("time").oninput = () => this.show(this.byId("time").valueAsNumber);
    this.byId("play").onclick = () => this.setPlaying(!this.isPlaying);
    this.byId("view").append(...Object.keys(scene.views).map((name) => new Option(name)));
    this.byId("view").onchange = () => this.look(() => this.camera.lookFrom(scene.views[this.byId("view").value]));
    this.byId("caption").textContent = `${scene.caption} Drag to turn it, and scroll with Ctrl or Shift to zoom.`;
    this.listenToPointer(this.byId("stage"));
    this.addKey();
    this.byId("view").onchange();
    new ResizeObserver(() => this.show(this.frame)).observe(this.byId("playback"));
  }

  byId(id) {
    return document.getElementById(id + this.scene.suffix);
  }

  listenToPointer(stage) {
    stage.onpointerdown = (event) => stage.setPointerCapture(event.pointerId);
    stage.onpointermove = (event) => {
      if (event.buttons) this.look(() => this.camera.turn(event.movementX, event.movementY));
    };
    stage.onwheel = (event) => {
      if (!event.ctrlKey && !event.shiftKey) return; // which scrolls the page
      event.preventDefault();
      this.look(() => this.camera.magnify(Math.exp(-(event.deltaY || event.deltaX) / 400)));
    };
    stage.ondblclick = this.byId("view").onchange;
  }

  addKey() {
    const { paths, forces, hasEclipses } = this.scene;
    const own = [{ name: "flown", colour: COLOURS.flown }, { name: "still to fly", colour: COLOURS.ahead }];
    if (hasEclipses) own.push({ name: "in eclipse", colour: COLOURS.eclipse });
    for (const { name, colour } of [...forces, ...own, ...paths]) {
      const entry = this.byId("key").appendChild(document.createElement("li"));
      entry.textContent = name;
      entry.style.setProperty("--colour", colour);
    }
  }

  look(change) {
    change();
    this.show(this.frame);
  }

  show(frame) {
    this.byId("time").value = this.frame = frame;
    this.byId("readout").textContent = this.readout(frame);
    this.painter.paint(frame);
    moveCursor(this.scene.part, this.scene.frames.time[frame]);
  }

  showTime(time) {
    const gaps = this.scene.frames.time.map((each) => Math.abs(each - time));
    this.show(gaps.indexOf(Math.min(...gaps)));
  }

  readout(frame) {
    const { frames, readings, forces, timeUnit } = this.scene;
    return [
      ...frames.date.slice(frame, frame + 1).map((date) => `${date.replace("T", " ")} UTC`),
      `${frames.time[frame].toFixed(3)} ${timeUnit}, step ${frames.step[frame].toLocaleString("en")}`,
      ...readings.map(({ name, unit, values }) => `${name} ${digits(values[frame])}${unit}`),
      ...forces.map(({ name, track }) => `${name} ${digits(norm(track[frame]))} mm/s²`),
    ].join("\n");
  }

  setPlaying(isPlaying) {
    this.isPlaying = isPlaying;
    this.byId("play").textContent = isPlaying ? "Pause" : "Play";
    cancelAnimationFrame(this.request);
    if (!isPlaying) return;
    if (this.frame === this.last) this.show(0);
    let [due, before] = [0, performance.now()];
    const tick = (now) => {
      const seconds = Math.min(Math.max(now - before, 0) / 1e3, 0.25); // a hidden tab gets no ticks
      due += seconds * this.scene.framesPerSecond * this.byId("pace").value;
      if (due >= 1) this.show(Math.min(this.frame + Math.floor(due), this.last));
      [due, before] = [due % 1, now];
      if (this.frame === this.last) this.setPlaying(false);
      else this.request = requestAnimationFrame(tick);
    };
    this.request = requestAnimationFrame(tick);
  }
}

const playback = page.scene && new Playback(decoded(page.scene));
const playbacks = [playback, ...page.laterScenes.map((scene) => new Playback(decoded(scene)))];

// plotly.js comes after this script, so that the playback does not wait for it.
addEventListener("DOMContentLoaded", async () => {
  await drawCharts((part, time) => playbacks.find((each) => each?.scene.part === part)?.showTime(time));
  document.body.dataset.drawn = "true";
});
