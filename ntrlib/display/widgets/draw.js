// What the widgets draw with. panel.py puts this file in place of the line that imports it.

export const [WIDTH, HEIGHT] = [400, 220]; // of the plane in land.py

export function number(value, digits = 3) {
  if (value === null) return "∞";
  const plain = value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e5);
  const text = plain ? String(Number(value.toPrecision(digits))) : value.toExponential(digits - 1);
  return text.replace("e+", "e").replaceAll("-", "−");
}

// The numbers with just enough digits to tell unequal ones apart.
export function numbers(values) {
  let digits = 3;
  while (digits < 9 && new Set(values.map((v) => number(v, digits))).size < new Set(values).size) digits++;
  return values.map((v) => number(v, digits));
}

export const bounded = (v) => Math.max(-1e5, Math.min(1e5, v)).toFixed(1);
export const line = (kind, points) =>
  `<polyline class="ntr-${kind}" points="${points.flat().map(bounded).join(" ")}"/>`;
export const dot = (kind, [x, y], r) =>
  `<circle class="ntr-${kind}" cx="${bounded(x)}" cy="${bounded(y)}" r="${bounded(r)}"/>`;
export const label = (kind, x, y, text) => `<text class="ntr-${kind}" x="${x}" y="${y}">${text}</text>`;

export function mark(trial, point, r) {
  const from = `M${bounded(point[0])} ${bounded(point[1])}`;
  if (trial.lenient) return `<path class="ntr-lenient" d="${from}m0 ${-1.4 * r}l${1.3 * r} ${2.3 * r}h${-2.6 * r}z"/>`;
  if (trial.outcome === "accepted") return dot("accepted", point, r);
  return `<path class="ntr-rejected" d="${from}m${-r} ${-r}l${2 * r} ${2 * r}m0 ${-2 * r}l${-2 * r} ${2 * r}"/>`;
}

// The steps d at which the model has this value. It is a quadratic in w = d / (1 - α'd), so they are the image of an
// ellipse or a hyperbola; the curve breaks where it passes through infinity.
export function contour({ g, model: [a, b, , c, alpha1 = 0, alpha2 = 0] }, level) {
  const det = a * c - b * b;
  const centre = [(b * g[1] - c * g[0]) / det, (b * g[0] - a * g[1]) / det];
  const size = 2 * level - g[0] * centre[0] - g[1] * centre[1];
  const [p, q] = [size / a, (size * a) / det]; // the squares of the half axes
  const pieces = [[]];
  for (let i = 0; i <= 180 && Number.isFinite(p + q) && Math.max(p, q) > 0; i++) {
    const [cos, sin] = [Math.cos((i * Math.PI) / 90), Math.sin((i * Math.PI) / 90)];
    const unit = q < 0 ? [1 / cos, sin / cos] : p < 0 ? [sin / cos, 1 / cos] : [cos, sin];
    const v = unit[1] * Math.sqrt(Math.abs(q));
    const w = [centre[0] + unit[0] * Math.sqrt(Math.abs(p)) - (b / a) * v, centre[1] + v];
    const scale = 1 + alpha1 * w[0] + alpha2 * w[1];
    if (scale > 1e-3 && Math.abs(unit[0]) < 1e3) pieces.at(-1).push([w[0] / scale, w[1] / scale]);
    else if (pieces.at(-1).length) pieces.push([]);
  }
  return pieces;
}

// A slider with a tick under its default. `share` says how far along that is, from 0 to 1.
export const ticked = (attributes, share) =>
  `<span class="ntr-ticked" style="--own:${share}"><input type="range" ${attributes}></span>`;
export const RESET = '<button class="ntr-reset" type="button" title="Go back to how it opened">Reset</button>';

// What anywidget takes from a script. `render` is given its element, the model of a `Drawn` in panel.py, and a function
// with which to listen to that model for as long as the element is shown.
export const widget = (render) => ({
  async render({ model, el }) {
    const source = await model.widget_manager.get_model(model.get("source").replace("IPY_MODEL_", ""));
    const stop = render(el, source, (event, listener) => source.on(event, listener, el));
    return () => {
      source.off(null, null, el);
      stop?.();
    };
  },
});

// Where a pointer is, in the picture's own units.
export const pointed = (svg, event) =>
  new DOMPoint(event.clientX, event.clientY).matrixTransform(svg.getScreenCTM().inverse());

// Calls `move` for a press on the picture, and for each move until the release. A press counts if `grab` allows it.
export function drag(svg, move, grab = () => true) {
  svg.onpointerdown = (event) => {
    if (!grab(pointed(svg, event))) return;
    svg.setPointerCapture(event.pointerId);
    move(pointed(svg, event));
  };
  svg.onpointermove = (event) => svg.hasPointerCapture(event.pointerId) && move(pointed(svg, event));
}

// Calls `move` with the direction of each arrow key that is pressed on the picture.
export function arrows(svg, move) {
  svg.onkeydown = (event) => {
    const direction = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, 1], ArrowDown: [0, -1] }[event.key];
    if (!direction) return;
    event.preventDefault();
    event.stopPropagation();
    move(direction);
  };
}
