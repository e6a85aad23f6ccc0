// One trial step, computed here: the function is the one in one_step.py, and no kernel is needed.

import { arrows, contour, dot, drag, HEIGHT, label, line, mark, number, RESET, ticked, WIDTH, widget } from "./draw.js";

const [LEAST, MOST] = [0.05, 1.5]; // of the radius
const frame = (radius) => `<div class="ntr-transport"><label class="ntr-choice"><b>radius Δ</b>
    ${ticked(`min="${LEAST}" max="${MOST}" step="0.05"`, (radius - LEAST) / (MOST - LEAST))}
    <span class="ntr-readout"></span></label>${RESET}</div>
  <div class="ntr-sides"><section><header><b>From above</b> <span>drag the point</span></header>
    <svg class="ntr-plane ntr-drag" viewBox="0 0 ${WIDTH} ${HEIGHT}" tabindex="0" role="application"
      aria-label="The point; the arrow keys move it"><g class="ntr-land"></g><g class="ntr-marks"></g></svg></section>
  <section><header><b>From the side</b> <span>along the step</span></header>
    <svg class="ntr-slice" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="f and its model along the step"></svg>
  </section></div><div class="ntr-words" role="status"></div>`;

// The model's least point within the radius: Newton's if that is inside, or else the best on the circle.
function solve({ g, model: [a, b, , c] }, change, radius) {
  const det = a * c - b * b;
  const newton = [(b * g[1] - c * g[0]) / det, (b * g[0] - a * g[1]) / det];
  if (a > 0 && det > 0 && Math.hypot(...newton) <= radius) return newton;
  const at = (angle) => [radius * Math.cos(angle), radius * Math.sin(angle)];
  let best = 0;
  for (let gap = Math.PI / 180; gap > 1e-7; gap /= 100) {
    const angles = Array.from({ length: 361 }, (_, i) => best + (i - 180) * gap);
    best = angles.reduce((s, t) => (change(at(t)) < change(at(s)) ? t : s));
  }
  return at(best);
}

function attempt([x, y], radius, { steepness: s, accept }) {
  const f = (u, v) => (1 - u) ** 2 + s * (v - u * u) ** 2;
  const g = [2 * (x - 1) - 4 * s * x * (y - x * x), 2 * s * (y - x * x)];
  const model = [2 + 4 * s * (3 * x * x - y), -4 * s * x, -4 * s * x, 2 * s];
  const change = ([u, v]) => g[0] * u + g[1] * v + (model[0] * u * u + model[3] * v * v) / 2 + model[1] * u * v;
  const actual = ([u, v]) => f(x + u, y + v) - f(x, y);
  const step = solve({ g, model }, change, radius);
  const ratio = actual(step) / change(step);
  return { g, model, change, actual, step, ratio, outcome: ratio >= accept ? "accepted" : "rejected" };
}

// f and the model along the step, and the two decreases as bars.
function slice(trial) {
  const along = (fun) => (t) => fun(trial.step.map((d) => t * d));
  const [f, m, ts] = [along(trial.actual), along(trial.change), Array.from({ length: 61 }, (_, i) => i / 50 - 0.1)];
  const [low, high] = [Math.min(m(1), ...ts.map(f)), Math.max(-0.3 * m(1), f(1))];
  const to = (t, v) => [34 + 215 * t, 24 + ((high - v) / (high - low)) * (HEIGHT - 62)];
  const [level, base] = [to(0, 0)[1], HEIGHT - 6];
  const curve = (kind, fun) => line(kind, [...ts.map((t) => to(t, fun(t)))]);
  const bar = (kind, x, v, name) =>
    line(`fall ntr-${kind}`, [x, level, x, to(1, v)[1]]) +
    line("grid", [...to(1, v), x, to(1, v)[1]]) +
    label(`name ntr-middle ntr-${kind}`, x, base - 13, name) +
    label("note ntr-middle", x, base, number(-v));
  return [
    line("grid", [0, level, WIDTH, level]),
    curve("model", m) + curve("f", f),
    bar("predicted", 308, m(1), "predicted") + bar("actual", 370, f(1), "actual"),
    dot("here", to(0, 0), 4) + dot("predicted", to(1, m(1)), 3) + mark(trial, to(1, f(1)), 4.5),
    label("note ntr-middle", to(0, 0)[0], base, "x") + label("note ntr-middle", to(1, 0)[0], base, "x + s"),
    label("name", 80, 12, "— f") + label("name ntr-predicted", 120, 12, "- - its model"),
  ].join("");
}

function words({ ratio, change, actual, step, outcome }, radius, accept) {
  const length = Math.hypot(...step);
  const where = length < 0.999 * radius ? "is Newton's, inside the region" : "ends on the region's edge";
  const quotient = `${number(-actual(step))} / ${number(-change(step))} = <b>${number(ratio)}</b>`;
  const fate =
    outcome === "accepted"
      ? `≥ ${accept}. <b>Accepted:</b> x moves to x + s.`
      : `&lt; ${accept}. <b class="ntr-warm">Rejected:</b> x stays, and Δ must shrink.`;
  return `<div>The step s, of length ${number(length)}, ${where}.</div>
    <div>Actual decrease / predicted decrease = ${quotient} ${fate}</div>`;
}

export function mountStored(root, data) {
  const { low, high, paths } = data.land;
  root.classList.add("ntr", "ntr-lesson");
  root.innerHTML = frame(data.radius);
  const find = (selector) => root.querySelector(selector);
  const [slider, plane, scale] = [find("input"), find(".ntr-plane"), WIDTH / (high[0] - low[0])];
  const to = ([u, v]) => [(u - low[0]) * scale, (high[1] - v) * scale];
  let x = data.start;

  function draw(point = x) {
    x = point.map((v, i) => Math.max(low[i], Math.min(high[i], v)));
    const [radius, here] = [slider.valueAsNumber, to(x)];
    const trial = attempt(x, radius, data);
    const [at, fall] = [(d) => to([x[0] + d[0], x[1] + d[1]]), -trial.change(trial.step)];
    const levels = [2, 0, -0.75].flatMap((share) => contour(trial, share * fall));
    find(".ntr-readout").textContent = number(radius);
    find(".ntr-marks").innerHTML = [
      dot("region", here, radius * scale),
      ...levels.map((piece) => line("model", piece.map(at))),
      label("note ntr-middle", to([1, 1])[0], to([1, 1])[1] + 3, "★"),
      line("step", [here, at(trial.step)]) + mark(trial, at(trial.step), 4.5),
      dot("start", here, 8) + dot("here", here, 4),
      label("note", 4, HEIGHT - 5, `f = (1 − x₁)² + ${data.steepness} (x₂ − x₁²)², least at ★`),
    ].join("");
    find(".ntr-slice").innerHTML = fall > 1e-12 ? slice(trial) : "";
    find(".ntr-words").innerHTML =
      fall > 1e-12 ? words(trial, radius, data.accept) : "This is the minimum: the model predicts no decrease.";
  }

  find(".ntr-land").innerHTML = paths.map((d) => `<path d="${d}"/>`).join("");
  const reset = () => {
    slider.value = data.radius;
    draw(data.start);
  };
  find(".ntr-reset").onclick = reset;
  slider.oninput = () => draw();
  drag(plane, (p) => draw([low[0] + p.x / scale, high[1] - p.y / scale]));
  arrows(plane, (direction) => draw(x.map((v, i) => v + 0.05 * direction[i])));
  reset();
}

export default widget((el, model) => mountStored(el, model.get("data")));
