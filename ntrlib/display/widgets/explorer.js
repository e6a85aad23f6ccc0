// Steps through the two runs that scene.py describes. Nothing here solves, and scrubbing never asks the kernel.

import {
  contour,
  dot,
  HEIGHT,
  label,
  line,
  mark,
  number,
  numbers,
  pointed,
  RESET,
  ticked,
  WIDTH,
  widget,
} from "./draw.js";

const STRIP = 112; // the height of the chart under the plane
const PACE = 350; // milliseconds for each trial while playing
const MAX_ZOOM = 12; // the contours come from a grid, and are no finer than that

const SIDE = `<section><header><b></b> <span></span></header>
  <svg class="ntr-plane" viewBox="0 0 ${WIDTH} ${HEIGHT}" role="img" aria-label="The trial steps">
    <g class="ntr-land"></g><g class="ntr-marks"></g></svg>
  <svg class="ntr-strip" viewBox="0 0 ${WIDTH} ${STRIP}" role="img" aria-label="f under its reference"></svg>
  <div class="ntr-words"></div></section>`;
const KEY = {
  "trust region": '<circle class="ntr-region" cx="9" cy="7" r="6"/>',
  "model's contours": '<path class="ntr-model" d="M0 11Q9 -3 18 11"/>',
  accepted: '<circle class="ntr-accepted" cx="9" cy="7" r="4"/>',
  rejected: '<path class="ntr-rejected" d="M5 3l8 8m0 -8l-8 8"/>',
  "only the reference lets it through": '<path class="ntr-lenient" d="M9 2l5 9h-10z"/>',
};
const FRAME = `<div class="ntr-transport">
    <button class="ntr-play" type="button">Play</button>
    <button class="ntr-back" type="button" aria-label="Previous trial">‹</button>
    <button class="ntr-on" type="button" aria-label="Next trial">›</button>
    <input class="ntr-scrub" type="range" min="0" aria-label="Trial"><output></output>
    <button class="ntr-jump" type="button" title="The next step that only the reference lets through: the monotone twin would reject it">Next ▲</button>
    <label><input class="ntr-zoom" type="checkbox"> zoom</label>${RESET}</div>
  <p class="ntr-error" role="alert" hidden></p><div class="ntr-sides">${SIDE}${SIDE}</div>
  <div class="ntr-key">${Object.entries(KEY)
    .map(([name, mark]) => `<span><svg viewBox="0 0 18 14" aria-hidden="true">${mark}</svg> ${name}</span>`)
    .join("")}<i></i></div>`;

// The map between x and the picture: the whole window, or a closer look at this trial.
function camera({ low, high }, trial, zoomed) {
  const unit = WIDTH / (high[0] - low[0]);
  const zoom = zoomed ? Math.max(1, Math.min(MAX_ZOOM, HEIGHT / 4 / (unit * trial.step_norm))) : 1;
  const centre = trial.x.map((x, i) => {
    const half = (high[i] - low[i]) / 2 / zoom;
    const strayed = zoomed && (x < low[i] || x > high[i]);
    return strayed ? x : Math.max(low[i] + half, Math.min(high[i] - half, x));
  });
  const scale = unit * zoom;
  const to = ([x, y]) => [WIDTH / 2 + (x - centre[0]) * scale, HEIGHT / 2 - (y - centre[1]) * scale];
  const from = (x, y) => [centre[0] + (x - WIDTH / 2) / scale, centre[1] - (y - HEIGHT / 2) / scale];
  return { to, from, scale, transform: `translate(${to([low[0], high[1]])}) scale(${zoom})` };
}

function plane(trials, k, { to, from, scale }) {
  const trial = trials[k];
  const at = (d) => to([trial.x[0] + d[0], trial.x[1] + d[1]]);
  const path = [trials[0].x, ...trials.map((t) => t.x_next)].map(to);
  const levels = [2, 0, -0.75].flatMap((share) => contour(trial, share * trial.predicted));
  const corner = (x, y) => `(${from(x, y).map((v) => number(v))})`.replace(",", ", ");
  return [
    dot("region", path[k], trial.radius * scale),
    ...levels.map((piece) => line("model", piece.map(at))),
    line("future", path.slice(k)),
    line("f", path.slice(0, k + 1)),
    ...trials.slice(0, k).map((t, i) => (t.lenient ? mark(t, path[i + 1], 3) : dot("point", path[i + 1], 1.7))),
    dot("start", path[0], 5.5),
    line("step", [path[k], at(trial.step)]),
    trial.outcome === "recovered" ? line("f", path.slice(k, k + 2)) + dot("accepted", path[k + 1], 3.5) : "",
    dot("here", path[k], 3),
    mark(trial, at(trial.step), 4.5),
    label("note", 4, HEIGHT - 5, corner(0, HEIGHT)),
    label("note ntr-end", WIDTH - 4, 12, corner(WIDTH, 0)),
  ].join("");
}

// Axes for both runs' values against the trial. The scale is logarithmic in the height above `floor`.
function chart(values, count, height, floor) {
  const [least, most] = [values.reduce((a, b) => Math.min(a, b)), values.reduce((a, b) => Math.max(a, b))];
  const base = floor ?? least - (1e-3 * (most - least) || 1);
  const span = Math.log((most - base) / (least - base)) || 1;
  const x = (k) => 44 + (k / count) * (WIDTH - 50);
  const y = (v) =>
    Math.max(4, height - 15 - (Math.log(Math.max(1, (v - base) / (least - base))) / span) * (height - 24));
  const middle = base + Math.sqrt((most - base) * (least - base));
  const ticks = [floor === undefined && Math.abs(least) < 1e-6 * most ? 0 : least, middle, most];
  const names = new Set(ticks.map((v) => number(v, 2))).size === 3 ? ticks.map((v) => number(v, 2)) : numbers(ticks);
  const rule = (v) => `<path class="ntr-grid" d="M${x(0)} ${y(v)}H${x(count)}"/>`;
  const axes = ticks.map((v, i) => rule(v) + label("note ntr-end", x(0) - 4, y(v) + 3, names[i])).join("");
  const ends = label("note", x(0), height - 3, "trial 0") + label("note ntr-end", x(count), height - 3, count);
  const curve = (kind, column) => line(kind, [...column.map((v, k) => [x(k), y(v)])]);
  const cursor = (k) => `<path class="ntr-cursor" d="M${x(k)} 2V${height - 13}"/>`;
  return { x, y, curve, frame: (k) => axes + ends + cursor(k) };
}

function heights({ x, y, curve, frame }, trials, k, monotone) {
  const f = [trials[0].f, ...trials.map((t) => t.f_next)];
  const reference = trials.map((t) => t.reference);
  return [
    frame(k),
    monotone ? "" : curve("reference", reference) + label("name ntr-warm ntr-end", WIDTH - 24, 20, "- - reference"),
    label("name ntr-end", WIDTH - 8, 20, "f"),
    curve("future", f),
    curve("f", f.slice(0, k + 1)),
    ...trials.map((t, i) => (t.lenient ? mark(t, [x(i + 1), y(t.f_next)], 2.5) : "")),
    mark(trials[k], [x(k + 1), y(trials[k].f_trial ?? Infinity)], 3.5),
  ].join("");
}

// What stands in for the plane when there are not two variables.
function lengths({ curve, frame }, trials, k) {
  const column = (name) => trials.map((t) => t[name]);
  const names =
    label("name ntr-cool ntr-end", 110, HEIGHT - 36, "- - radius") + label("name ntr-end", 110, HEIGHT - 22, "step");
  return frame(k) + curve("radius", column("radius")) + curve("f", column("step_norm")) + names;
}

function words(scene, side, t, k) {
  const [reference, value, f] = numbers([t.reference, t.f_trial, t.f]);
  const minus = value.startsWith("−") ? `(${value})` : value;
  const quotient = (t.reference - t.f_trial) / t.predicted;
  const test = `${t.ratio >= scene.accept ? "≥" : "&lt;"} ${number(scene.accept)}`;
  let ratio = `(${reference} − ${minus}) / ${number(t.predicted)} = <b>${number(t.ratio)}</b> ${test}`;
  if (t.ratio === null) ratio = "undefined here";
  else if (t.ratio === 1 && quotient < 1) ratio = "lost in rounding, so the model is believed";
  const move = t.f_trial > t.f ? `uphill from ${f}` : "though f barely falls";
  const fate = t.lenient
    ? `<b class="ntr-warm">Accepted ${move}.</b> The twin would reject it.`
    : {
        accepted: "<b>Accepted.</b>",
        rejected: "<b>Rejected:</b> x stays where it is.",
        recovered: `<b>Rejected;</b> a line search goes ${t.f_next > t.f ? "uphill" : "on"} to f = ${number(t.f_next)}.`,
      }[t.outcome];
  const lines = [`(${side.symbol} − f<sub>trial</sub>) / pred = ${ratio}`, fate];
  if (side === scene.sides[0] && scene.lemma) {
    const { name, statement, terms, broken } = scene.lemma;
    const chain = numbers(terms[k]).join(" ≤ ");
    lines.push(`${name}, ${statement}: &nbsp;${chain} ${broken[k] ? '<b class="ntr-warm">fails</b>' : "✓"}`);
  }
  return lines.map((text) => `<div>${text}</div>`).join("");
}

const rows = (columns) =>
  columns.f.map((_, k) => Object.fromEntries(Object.entries(columns).map(([n, c]) => [n, c[k]])));

// Builds the explorer in `root`. `onStart` is given a clicked point; without it the start is fixed.
// `onReset` restores whatever chooses the runs.
function mount(root, onReset, onStart) {
  root.classList.add("ntr");
  root.innerHTML = FRAME;
  const find = (selector) => root.querySelector(selector);
  const [scrub, zoom, play] = [find(".ntr-scrub"), find(".ntr-zoom"), find(".ntr-play")];
  const sections = [...root.querySelectorAll("section")];
  const cameras = [];
  let [scene, land, runs, charts, timer, moved] = [];

  function draw() {
    find("output").textContent = `trial ${scrub.value}`;
    sections.forEach((section, i) => {
      const [side, trials, part] = [scene.sides[i], runs[i], (name) => section.querySelector(`.ntr-${name}`)];
      const k = Math.min(scrub.valueAsNumber, trials.length - 1);
      cameras[i] = land.paths && camera(land, trials[k], zoom.checked);
      part("land").setAttribute("transform", cameras[i]?.transform ?? "scale(1)");
      part("marks").innerHTML = cameras[i] ? plane(trials, k, cameras[i]) : lengths(charts.lengths, trials, k);
      part("strip").innerHTML = heights(charts.values, trials, k, i === 1);
      if (k === scrub.valueAsNumber) part("words").innerHTML = words(scene, side, trials[k], k);
      else part("words").textContent = `Ended at trial ${k}. ${side.message}`;
    });
  }

  function go(k) {
    [scrub.value, moved] = [k, true];
    draw();
  }

  function pause() {
    timer = clearInterval(timer);
    play.textContent = "Play";
  }

  const nextLenient = (after) => runs[0].findIndex((t, k) => t.lenient && k > after);
  const byHand = (target) => () => {
    pause();
    go(target(scrub.valueAsNumber));
  };
  scrub.oninput = byHand((k) => k);
  find(".ntr-back").onclick = byHand((k) => k - 1);
  find(".ntr-on").onclick = byHand((k) => k + 1);
  find(".ntr-jump").onclick = byHand((k) => (nextLenient(k) < 0 ? nextLenient(-1) : nextLenient(k)));
  zoom.onchange = draw;
  find(".ntr-reset").onclick = () => {
    pause();
    [moved, zoom.checked, scrub.value] = [false, false, Math.max(0, nextLenient(-1))];
    draw();
    onReset();
  };
  play.onclick = () => {
    if (timer) return pause();
    if (!moved || scrub.value === scrub.max) go(0);
    play.textContent = "Pause";
    timer = setInterval(() => (scrub.value === scrub.max ? pause() : go(scrub.valueAsNumber + 1)), PACE);
  };
  root.querySelectorAll(".ntr-plane").forEach((svg, i) => {
    const pick = (event) => {
      if (!(onStart && cameras[i])) return;
      const { x, y } = pointed(svg, event);
      const grain = 10 ** Math.floor(-Math.log10(cameras[i].scale)); // no more digits than a pixel has
      moved = false;
      onStart(cameras[i].from(x, y).map((v) => Number((Math.round(v / grain) * grain).toPrecision(12))));
    };
    svg.onclick = pick;
    svg.onmousemove = (event) => event.buttons === 1 && !zoom.checked && pick(event);
  });

  // Until the reader moves it, the scrubber rests on the trial at which the two methods part.
  function show(newScene, newLand, error = "") {
    Object.assign(find(".ntr-error"), { textContent: error, hidden: !error });
    root.classList.toggle("ntr-stale", Boolean(error));
    root.classList.toggle("ntr-empty", !newScene.sides);
    root.classList.toggle("ntr-flat", !newLand.paths);
    if (!newScene.sides) return;
    sections.forEach((section, i) => {
      section.querySelector("header b").textContent = newScene.sides[i].name;
      section.querySelector("header span").textContent = newScene.sides[i].summary;
      if (newLand !== land)
        section.querySelector(".ntr-land").innerHTML = (newLand.paths ?? []).map((d) => `<path d="${d}"/>`).join("");
    });
    if (newScene.sides[0].columns.f[0] !== runs?.[0][0].f) moved = false; // another start, or another problem
    [scene, land, runs] = [newScene, newLand, newScene.sides.map((side) => rows(side.columns))];
    const count = Math.max(runs[0].length, runs[1].length);
    const all = (...names) => runs.flat().flatMap((t) => names.map((name) => t[name]));
    charts = {
      values: chart(all("reference", "f_next"), count, STRIP),
      lengths: chart(all("radius", "step_norm"), count, HEIGHT, 0),
    };
    scrub.max = count - 1;
    if (!moved) scrub.value = Math.max(0, nextLenient(-1));
    find(".ntr-jump").disabled = nextLenient(-1) < 0;
    zoom.disabled = !land.paths;
    root.classList.toggle("ntr-live", Boolean(onStart && land.paths));
    find(".ntr-key i").textContent = onStart && land.paths ? "Click to set the start." : "";
    draw();
  }
  return { show, pause };
}

// For a page with no kernel: a slider chooses among stored runs.
export function mountStored(root, { label: name, values, own, land, scenes }) {
  const { show } = mount(root, () => choose(own));
  const [choice, last] = [document.createElement("label"), values.length - 1];
  choice.className = "ntr-choice";
  choice.innerHTML = `<b></b> ${ticked(`max="${last}"`, own / (last || 1))} <span></span>`;
  const [[title, , readout], slider] = [choice.children, choice.querySelector("input")];
  function choose(i) {
    slider.value = i;
    readout.textContent = `${values[i]}${i === own ? " (the default)" : ""}`;
    show(scenes[i], land);
  }
  title.textContent = name;
  slider.oninput = () => choose(slider.valueAsNumber);
  root.prepend(choice);
  choose(own);
}

function render(el, model, on) {
  const onStart = (x) => {
    model.set("clicked", [...x, Date.now()]);
    model.save_changes();
  };
  const { show, pause } = mount(el, () => model.send("reset"), onStart);
  const update = () => show(JSON.parse(model.get("scene")), model.get("land"), model.get("error"));
  on("change", update);
  update();
  return pause;
}

export default widget(render);
