// Paints one frame of the playback. `hil/report/playback.py` makes the scene.
// It is on a plain canvas, because plotly.js's 3-D plots take seconds to open with no GPU.

const COLOURS = {
  flown: "#6db3ff", eclipse: "#c39bff", ahead: "#3b5a85", sun: "#ffd257", night: "#1b2a44",
  shadow: "#5b6c8f38", sail: "#f2f5fa", darkSail: "#7d8aa0", booms: "#8796ad", faint: "#93a1b5",
};
const SAIL_PIXELS = 15, ARROW_PIXELS = 85, LEAST_GLOBE_PIXELS = 5;

class Painter {
  constructor(scene, camera) {
    Object.assign(this, { scene, camera, pen: camera.canvas.getContext("2d") });
  }

  // Far things first: the paths behind the planet, the planet, and then the paths in front.
  paint(frame) {
    const { scene, camera, pen } = this;
    this.frame = frame;
    camera.fit();
    camera.canvas.width = devicePixelRatio * camera.width;
    camera.canvas.height = devicePixelRatio * camera.height;
    pen.scale(devicePixelRatio, devicePixelRatio);
    Object.assign(pen, { font: "13px system-ui, sans-serif", textAlign: "center", lineJoin: "round" });

    const ray = this.now(scene.frames.ray), isSunBehind = dot(ray, camera.eye) > 0;
    const planet = scene.bodies.find((body) => body.radius * camera.pixelsPerKm > LEAST_GLOBE_PIXELS);
    const depth = planet ? dot(this.now(planet.track), camera.eye) : -Infinity;
    const isInFront = (point) => dot(point, camera.eye) >= depth;
    const shadows = () => scene.bodies.forEach((body) => body.castsShadow && this.shadow(body, ray));
    const sun = () => scene.bodies.some((body) => body.name === "Sun") || this.farSun(ray);
    (isSunBehind ? sun : shadows)();
    this.paths((point) => !isInFront(point));
    if (planet) this.globe(planet, ray);
    (isSunBehind ? shadows : sun)();
    this.paths(isInFront);
    for (const body of scene.bodies.filter((body) => body !== planet)) {
      this.spot(body.name, camera.project(this.now(body.track)), body.colour, body.name === "Sun" ? 10 : 4);
    }
    const position = this.now(scene.frames.position);
    pen.globalAlpha = !isInFront(position) && this.covers(planet, position) ? 0.35 : 1;
    this.sail(position);
    pen.globalAlpha = 1;
    this.axesAndScale();
  }

  now(track) {
    return track[Math.min(this.frame, track.length - 1)];
  }

  covers(planet, point) {
    const offset = combine(1, point, -1, this.now(planet.track));
    return Math.hypot(...this.camera.direction(offset)) < planet.radius;
  }

  paths(isDue) {
    const { frames, paths, trail, ahead } = this.scene, { position, light, starts } = frames;
    for (const { points, colour, isDotted } of paths) {
      this.pen.setLineDash(isDotted ? [2, 4] : []);
      this.line(points, 0, points.length - 1, colour, 1, (n) => isDue(points[n]));
    }
    this.pen.setLineDash([]);
    const first = Math.max(this.frame - trail, starts.findLast((start) => start <= this.frame));
    const end = starts.find((start) => start > this.frame) ?? position.length;
    const last = Math.min(this.frame + ahead, end - 1), isShown = (n) => isDue(position[n]);
    this.line(position, this.frame, last, COLOURS.ahead, 1, isShown);
    this.line(position, first, this.frame, COLOURS.flown, 1.8, (n) => isShown(n) && light[n] >= 0.5);
    this.line(position, first, this.frame, COLOURS.eclipse, 1.8, (n) => isShown(n) && light[n] < 0.5);
  }

  // Those pieces from `first` to `last` that `isShown` keeps.
  line(points, first, last, colour, width, isShown) {
    const { pen, camera } = this;
    pen.beginPath();
    for (let n = first; n < last; n++) {
      if (!isShown(n)) continue;
      if (n === first || !isShown(n - 1)) pen.moveTo(...camera.project(points[n]));
      pen.lineTo(...camera.project(points[n + 1]));
    }
    Object.assign(pen, { strokeStyle: colour, lineWidth: width }).stroke();
  }

  // Gives `draw` the body's radius and its terminator's half-width, with +x away from the Sun.
  alongSunlight(body, ray, draw) {
    const { pen, camera } = this, [x, y] = camera.direction(ray);
    const radius = Math.max(body.radius * camera.pixelsPerKm, 1);
    pen.save();
    pen.translate(...camera.project(this.now(body.track)));
    pen.rotate(Math.atan2(y, x));
    draw(radius, radius * Math.abs(dot(ray, camera.eye)), Math.hypot(x, y));
    pen.restore();
  }

  globe(body, ray) {
    const { pen } = this, isGibbous = dot(ray, this.camera.eye) < 0;
    this.alongSunlight(body, ray, (radius, bulge, sideways) => {
      pen.beginPath();
      pen.arc(0, 0, radius, 0, 2 * Math.PI);
      Object.assign(pen, { fillStyle: COLOURS.night }).fill();
      const noon = -0.8 * radius * (isGibbous ? sideways : 1);
      const day = pen.createRadialGradient(noon, 0, 0, noon, 0, 1.7 * radius);
      day.addColorStop(0, body.colour);
      day.addColorStop(1, `${body.colour}30`);
      pen.beginPath();
      pen.arc(0, 0, radius, Math.PI / 2, -Math.PI / 2);
      pen.ellipse(0, 0, bulge, radius, 0, -Math.PI / 2, Math.PI / 2, !isGibbous);
      Object.assign(pen, { fillStyle: day }).fill();
    });
  }

  shadow(body, ray) {
    const { pen, camera } = this;
    this.alongSunlight(body, ray, (radius, bulge, sideways) => {
      const length = 2.2 * this.scene.reach * camera.pixelsPerKm * sideways;
      pen.beginPath();
      pen.ellipse(0, 0, bulge, radius, 0, Math.PI / 2, -Math.PI / 2);
      pen.ellipse(length, 0, bulge, radius, 0, -Math.PI / 2, Math.PI / 2);
      const fading = pen.createLinearGradient(0, 0, length + bulge + 1, 0);
      fading.addColorStop(0.3, COLOURS.shadow);
      fading.addColorStop(1, "#5b6c8f08");
      Object.assign(pen, { fillStyle: fading }).fill();
    });
  }

  // It stands in the Sun's direction, at the edge of the view.
  farSun(ray) {
    const { camera } = this, [x, y] = camera.direction(ray);
    if (Math.hypot(x, y) < 0.2) return; // it would hide the middle of the scene
    const room = Math.min((0.32 * camera.width) / Math.abs(x), (0.44 * camera.height) / Math.abs(y));
    const place = [camera.width / 2 - room * x, camera.height / 2 - room * y];
    this.arrow(place, [48 * x, 48 * y], COLOURS.sun);
    this.spot("Sun", place, COLOURS.sun, 10);
  }

  spot(name, [x, y], colour, radius) {
    const { pen } = this;
    pen.beginPath();
    pen.arc(x, y, radius, 0, 2 * Math.PI);
    Object.assign(pen, { fillStyle: colour }).fill();
    pen.fillText(name, x, y - radius - 5);
  }

  sail(position) {
    const { pen, camera, scene } = this, { frames } = scene, [x, y] = camera.project(position);
    const edge = this.now(frames.edge), side = cross(this.now(frames.normal), edge);
    const corners = [[1, 1], [-1, 1], [-1, -1], [1, -1]]
      .map(([a, b]) => camera.direction(combine(a * SAIL_PIXELS, edge, b * SAIL_PIXELS, side)))
      .map(([across, down]) => [x + across, y + down]);
    const trace = (order) => (pen.beginPath(), order.forEach((n) => pen.lineTo(...corners[n])));
    trace([0, 1, 2, 3]);
    Object.assign(pen, { fillStyle: this.now(frames.light) >= 0.5 ? COLOURS.sail : COLOURS.darkSail }).fill();
    trace([0, 1, 2, 3, 0, 2, 3, 1]); // the rim shows when it is edge-on
    Object.assign(pen, { strokeStyle: COLOURS.booms, lineWidth: 1 }).stroke();
    for (const { colour, track } of scene.forces) {
      const force = this.now(track), size = ARROW_PIXELS / Math.max(scene.usualForce, norm(force) / 2);
      this.arrow([x, y], camera.direction(scale(size, force)), colour);
    }
  }

  arrow(from, [x, y], colour, width = 2.5) {
    const { pen } = this, length = Math.hypot(x, y), head = Math.min(4 * width, length / 2);
    pen.save();
    pen.translate(...from);
    pen.rotate(Math.atan2(y, x));
    pen.fillStyle = colour;
    pen.fillRect(0, -width / 2, length - head, width);
    pen.beginPath();
    [[length, 0], [length - head, head / 2], [length - head, -head / 2]].forEach((at) => pen.lineTo(...at));
    pen.fill();
    pen.restore();
  }

  axesAndScale() {
    const { pen, camera } = this, [x, y] = [56, camera.height - 52];
    pen.fillStyle = COLOURS.faint;
    for (const [n, name] of [..."XYZ"].entries()) {
      const [across, down] = camera.direction([0, 1, 2].map((axis) => (axis === n ? 30 : 0)));
      this.arrow([x, y], [across, down], COLOURS.faint, 1.2);
      pen.fillText(name, x + 1.3 * across, y + 1.3 * down + 4);
    }
    const most = 150 / camera.pixelsPerKm, decade = 10 ** Math.floor(Math.log10(most));
    const km = decade * [5, 2, 1].find((digit) => digit * decade <= most), pixels = km * camera.pixelsPerKm;
    pen.fillRect(camera.width - 95 - pixels / 2, camera.height - 16, pixels, 1.5);
    pen.fillText(`${km.toLocaleString("en")} km`, camera.width - 95, camera.height - 22);
  }
}
