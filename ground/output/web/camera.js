// An orthographic view of a scene that is centred on the origin.

const add = (u, v) => [u[0] + v[0], u[1] + v[1], u[2] + v[2]];
const scale = (a, u) => [a * u[0], a * u[1], a * u[2]];
const combine = (a, u, b, v) => add(scale(a, u), scale(b, v));
const dot = (u, v) => u[0] * v[0] + u[1] * v[1] + u[2] * v[2];
const cross = (u, v) => [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
const norm = (u) => Math.hypot(...u);
const unit = (u) => scale(1 / (norm(u) || 1), u);

class Camera {
  // `reach` is the distance from the origin that must be in view.
  constructor(canvas, reach) {
    Object.assign(this, { canvas, reach });
  }

  // +Z is up, unless the view is along it.
  lookFrom(direction) {
    this.eye = unit(direction);
    this.right = unit(cross(Math.abs(this.eye[2]) < 0.99 ? [0, 0, 1] : [0, 1, 0], this.eye));
    this.up = cross(this.eye, this.right);
    this.zoom = 1;
  }

  // As if the scene were a ball, dragged by this many pixels.
  turn(across, down) {
    const turned = (u, v, angle) => [
      combine(Math.cos(angle), u, -Math.sin(angle), v),
      combine(Math.sin(angle), u, Math.cos(angle), v),
    ];
    [this.eye, this.right] = turned(this.eye, this.right, across / 150);
    [this.eye, this.up] = turned(this.eye, this.up, -down / 150);
  }

  magnify(factor) {
    this.zoom = Math.min(Math.max(this.zoom * factor, 0.2), 50);
  }

  fit() {
    [this.width, this.height] = [this.canvas.clientWidth, this.canvas.clientHeight];
    this.pixelsPerKm = (0.39 * this.zoom * Math.min(this.width, this.height)) / this.reach;
  }

  // Pixels from the left and from the top.
  project(point) {
    const [x, y] = this.direction(scale(this.pixelsPerKm, point));
    return [this.width / 2 + x, this.height / 2 + y];
  }

  direction(vector) {
    return [dot(vector, this.right), -dot(vector, this.up)];
  }
}
