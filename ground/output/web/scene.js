// One frame of the playback, as plotly.js traces. `hil/report/playback.py` makes the scene.

const add = (u, v) => u.map((x, i) => x + v[i]);
const scale = (a, u) => u.map((x) => a * x);
const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const cross = (u, v) => [0, 1, 2].map((i) => u[(i + 1) % 3] * v[(i + 2) % 3] - u[(i + 2) % 3] * v[(i + 1) % 3]);
const norm = (u) => Math.hypot(...u);
const unit = (u) => scale(1 / (norm(u) || 1), u);
const GAP = [NaN, NaN, NaN];

function across(axis) {
  const first = unit(cross(Math.abs(axis[2]) < 0.95 ? [0, 0, 1] : [0, -1, 0], axis));
  return [first, cross(axis, first)];
}

function ring(centre, axis, radius, count) {
  const [u, v] = across(axis);
  return Array.from({ length: count }, (_, n) => {
    const angle = (2 * Math.PI * n) / count;
    return add(centre, add(scale(radius * Math.cos(angle), u), scale(radius * Math.sin(angle), v)));
  });
}

function coordinates(points) {
  return Object.fromEntries([..."xyz"].map((name, i) => [name, points.map((point) => point[i])]));
}

function line(name, points, color, width, dash = "solid") {
  const style = { mode: "lines", line: { color, width, dash } };
  return { type: "scatter3d", name, ...style, ...coordinates(points) };
}

function spot(name, point, color, size) {
  return { type: "scatter3d", name, mode: "markers", marker: { color, size }, ...coordinates([point]) };
}

// The surface through rings of equally many points.
function solid(name, rings, color, opacity = 1) {
  const [i, j, k, count] = [[], [], [], rings[0].length];
  for (let a = 0; a < (rings.length - 1) * count; a++) {
    const b = a - (a % count) + ((a + 1) % count);
    i.push(a, b), j.push(b, b + count), k.push(a + count, a + count);
  }
  const lighting = { ambient: 1, diffuse: 0, specular: 0, fresnel: 0 };
  const style = { color, opacity, lighting, showlegend: true };
  return { type: "mesh3d", name, i, j, k, ...style, ...coordinates(rings.flat()) };
}

function arrow(name, from, vector, color, head) {
  const [tip, along] = [add(from, vector), unit(vector)];
  const size = Math.min(head, 0.5 * norm(vector));
  const barbs = ring(add(tip, scale(-size, along)), along, 0.35 * size, 6);
  return line(name, [from, tip, ...barbs.flatMap((barb) => [barb, tip])], color, 5);
}

// Its rings are circles of equal sunlight, so that the terminator is sharp.
function globe(body, centre, ray) {
  const angles = Array.from({ length: 21 }, (_, n) => (Math.PI * n) / 20);
  const rings = angles.map((angle) =>
    ring(add(centre, scale(-body.radius * Math.cos(angle), ray)), ray, body.radius * Math.sin(angle), 36),
  );
  const intensity = angles.flatMap((angle) => Array(36).fill(Math.sqrt(Math.max(Math.cos(angle), 0))));
  const shading = { intensity, cmin: 0, cmax: 1, colorscale: [[0, "#1b2a44"], [1, body.colour]] };
  return { ...solid(body.name, rings, body.colour), ...shading, showscale: false };
}

function shadow(body, centre, ray, length) {
  const ends = [centre, add(centre, scale(length, ray))];
  return solid("shadow", ends.map((end) => ring(end, ray, body.radius, 36)), "#5b6c8f", 0.22);
}

function sail(position, edge, normal, size, isLit) {
  const side = cross(normal, edge);
  const corner = ([a, b]) => add(position, add(scale(a * size, edge), scale(b * size, side)));
  const corners = [[1, 1], [-1, 1], [-1, -1], [1, -1]].map(corner);
  const colour = isLit ? "#f2f5fa" : "#7d8aa0";
  const booms = [0, 1, 2, 3, 0, 2, 3, 1].map((n) => corners[n]);
  return [
    solid("sail", [corners, Array(4).fill(position)], colour),
    { ...line("booms", booms, "#a9b6ca", 2), showlegend: false }, // these show when it is edge-on
  ];
}

// The path behind the sail, in sunlight and in eclipse, and the path ahead.
function trail(scene, frame) {
  const { position, light, starts } = scene.frames;
  const first = Math.max(frame - scene.trail, starts.findLast((start) => start <= frame));
  const part = (isLit) =>
    position.slice(first, frame + 1).map((point, n) => {
      const matches = (at) => at >= first && at < frame && light[at] >= 0.5 === isLit;
      return matches(first + n) || matches(first + n - 1) ? point : GAP;
    });
  const ahead = position.slice(frame, Math.min(frame + scene.ahead, starts.find((start) => start > frame) ?? Infinity));
  const lines = [line("flown", part(true), "#6db3ff", 4), line("to come", ahead, "#3b5a85", 2)];
  return scene.hasEclipses ? [...lines, line("in eclipse", part(false), "#b48cf2", 4)] : lines;
}

function frameTraces(scene, frame) {
  const at = (track) => track[Math.min(frame, track.length - 1)];
  const { frames, reach } = scene;
  const [position, ray] = [at(frames.position), at(frames.ray)];
  const traces = scene.paths.map((path) => line(path.name, path.points, path.colour, 1.5, path.dash));
  for (const body of scene.bodies) {
    const centre = at(body.track);
    if (body.radius > reach / 40) traces.push(globe(body, centre, ray));
    else traces.push(spot(body.name, centre, body.colour, body.name === "Sun" ? 10 : 5));
    if (body.castsShadow) traces.push(shadow(body, centre, ray, Math.min(1.2 * reach + body.radius, 1.65 * reach)));
  }
  if (!scene.bodies.some((body) => body.name === "Sun")) {
    const sun = scale(-1.3 * reach, ray);
    traces.push(spot("Sun", sun, "#ffd257", 10));
    traces.push({ ...arrow("sunlight", sun, scale(0.22 * reach, ray), "#ffd257", reach / 20), showlegend: false });
  }
  traces.push(...trail(scene, frame));
  traces.push(...sail(position, at(frames.edge), at(frames.normal), 0.07 * reach, at(frames.light) >= 0.5));
  for (const { name, colour, track } of scene.forces) {
    const vector = scale((0.4 * reach) / Math.max(scene.usualForce, norm(at(track)) / 1.5), at(track));
    traces.push(arrow(name, position, vector, colour, reach / 16));
  }
  return traces.map((trace) => ({ ...trace, hoverinfo: "skip" }));
}

// For a browser without WebGL: the same traces, as they are seen from `eye`.
function flattened(traces, eye) {
  const [right, up] = across(unit(eye));
  return traces.map(({ x, y, z, type, color, opacity, i, j, k, ...rest }) => {
    let points = x.map((_, n) => [x[n], y[n], z[n]]).map((point) => [dot(point, right), dot(point, up)]);
    if (type === "mesh3d") {
      points = outline(points);
      rest = { name: rest.name, mode: "none", fill: "toself", fillcolor: color, opacity, hoverinfo: "skip" };
    }
    const width = rest.line && { line: { ...rest.line, width: rest.line.width / 2 } };
    return { ...rest, ...width, x: points.map((p) => p[0]), y: points.map((p) => p[1]) };
  });
}

// The convex hull, by Andrew's monotone chain.
function outline(points) {
  const turn = (a, b, c) => (b[0] - a[0]) * (c[1] - a[1]) - (b[1] - a[1]) * (c[0] - a[0]);
  const chain = (ordered) =>
    ordered.reduce((hull, point) => {
      while (hull.length > 1 && turn(hull.at(-2), hull.at(-1), point) <= 0) hull.pop();
      return [...hull, point];
    }, []);
  const sorted = [...points].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
  return [...chain(sorted), ...chain(sorted.reverse())];
}
