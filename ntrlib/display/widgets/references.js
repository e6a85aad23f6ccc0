// A sequence of values under every reference. The rules are Python's: only a kernel can follow a dragged value.

import { arrows, dot, drag, label, line, mark, number, RESET, widget } from "./draw.js";

const [GUTTER, CHART, ROW] = [104, 210, 19]; // pixels: for the rules' names, the chart's height, and each rule's row
const COLOURS = ["#8a8a8a", "#dd6410", "#12996f", "#b06ad8", "#c49a00", "#e0568a", "#1ba8bd", "#a0714f"];
const FRAME = `<div class="ntr-transport"><label>values <select></select></label> <i></i>${RESET}</div>
  <p class="ntr-error" role="alert" hidden></p>
  <svg class="ntr-values" tabindex="0" role="application" aria-label="The values; the arrow keys move them"></svg>
  <svg class="ntr-rules" tabindex="0" role="application" aria-label="The rules; the arrow keys choose one"></svg>
  <div class="ntr-words" role="status"><b></b> <code></code> <span></span></div>`;

// `onChange` is given the values after each change; without it they cannot be dragged.
export function mountStored(root, { rules, opening, stored }, onChange) {
  root.classList.add("ntr", "ntr-lesson");
  root.innerHTML = FRAME;
  const find = (selector) => root.querySelector(selector);
  const [menu, chart, table] = [find("select"), find(".ntr-values"), find(".ntr-rules")];
  let [chosen, held, { values, lines }] = [opening.at(-1), 1, stored[0]];
  let [width, low, high] = [];
  const gap = () => (width - GUTTER) / values.length;
  const x = (k) => GUTTER + (k + 0.5) * gap();
  const y = (v) => 10 + ((high - v) / (high - low)) * (CHART - 30);
  const rejected = (i) => [...values.keys()].filter((k) => k && !(values[k] < (lines[i][k - 1] ?? Infinity)));
  const painted = (i, marks) =>
    `<g class="${i === chosen ? "ntr-chosen" : ""}" style="color:${COLOURS[i % COLOURS.length]}">${marks}</g>`;

  // The reference after f_k is drawn as the bar that f_{k+1} must get under.
  function bars(i) {
    const ends = lines[i].flatMap((v, k) => [-0.5, 0.5].map((side) => [x(k + 1 + side), y(v ?? Infinity)]));
    return painted(i, line("bars", ends));
  }

  function row(_, i) {
    const [middle, out] = [(i + 0.5) * ROW, rejected(i)];
    const marks = values.map((_, k) =>
      out.includes(k) ? mark({}, [x(k), middle], 3) : dot("pass", [x(k), middle], 2),
    );
    const band = `<rect y="${i * ROW}" width="${width}" height="${ROW}" rx="3"/>`;
    const swatch = i === chosen || opening.includes(i) ? line("bars", [4, middle, 16, middle]) : "";
    return painted(i, band + swatch + label("rule", 20, middle + 4, "") + marks.slice(1).join(""));
  }

  function draw() {
    width = Math.max(300, root.clientWidth);
    const [points, out] = [values.map((v, k) => [x(k), y(v)]), rejected(chosen)];
    const ticks = [0.1, 0.5, 0.9].map((share) => Number((low + share * (high - low)).toPrecision(12)));
    const tick = (v) =>
      line("grid", [GUTTER, y(v), width, y(v)]) + label("note ntr-end", GUTTER - 4, y(v) + 3, number(v));
    chart.setAttribute("viewBox", `0 0 ${width} ${CHART}`);
    chart.innerHTML = [
      ...ticks.map(tick),
      ...opening.map((i) => (i === chosen ? "" : bars(i))),
      bars(chosen) + line("f", points),
      ...points.map((point, k) => (out.includes(k) ? mark({}, point, 4.5) : dot("accepted", point, 4.5))),
      onChange ? dot("start", points[held], 8) : "",
      ...points.map(([at], k) => (k % Math.ceil(18 / gap()) ? "" : label("note ntr-middle", at, CHART - 3, k))),
      label("note ntr-end", GUTTER - 4, CHART - 3, "k") + label("name", 4, CHART / 2 - 1, "value of f"),
    ].join("");
    table.setAttribute("viewBox", `0 0 ${width} ${ROW * rules.length}`);
    table.innerHTML = rules.map(row).join("");
    table.querySelectorAll("text").forEach((text, i) => {
      text.textContent = rules[i].name.length > 15 ? `${rules[i].name.slice(0, 14)}…` : rules[i].name;
    });
    const [name, code, verdict] = find(".ntr-words").children;
    [name.textContent, code.textContent] = [rules[chosen].name, rules[chosen].code];
    const which = out.map((k) => `f<sub>${k}</sub>`).join(", ");
    verdict.innerHTML = out.length ? `would reject ${which} (✕): not below its line.` : "lets every value through.";
  }

  function frame() {
    const all = [...values, ...lines.flat().filter((v) => v !== null)];
    const margin = (Math.max(...all) - Math.min(...all) || 1) / 8;
    [low, high] = [Math.min(...all) - margin, Math.max(...all) + margin];
    draw();
  }

  function set(value) {
    values = values.with(held, Math.max(low, Math.min(high, value)));
    onChange(values);
    draw();
  }

  const hold = (k) => {
    held = Math.max(0, Math.min(values.length - 1, k));
    return true;
  };
  const choose = (i) => {
    chosen = Math.max(0, Math.min(rules.length - 1, i));
    draw();
  };
  menu.append(...stored.map(({ name }) => new Option(name)));
  menu.onchange = () => {
    [{ values, lines }, held] = [stored[menu.selectedIndex], 1];
    onChange?.(values);
    frame();
  };
  find(".ntr-reset").onclick = () => {
    [menu.selectedIndex, chosen] = [0, opening.at(-1)];
    menu.onchange();
  };
  drag(table, (p) => choose(Math.floor(p.y / ROW)));
  arrows(table, ([, up]) => choose(chosen - up));
  if (onChange) {
    chart.classList.add("ntr-drag");
    const under = (p) => p.x > GUTTER && hold(Math.floor((p.x - GUTTER) / gap()));
    drag(chart, (p) => set(high - ((p.y - 10) / (CHART - 30)) * (high - low)), under);
    arrows(chart, ([right, up]) => hold(held + right) && set(values[held] + (up * (high - low)) / 40));
  }
  find("i").textContent =
    `${onChange ? "Drag a value." : "In Jupyter you can drag them."} Click a rule's row to draw its line.`;
  new ResizeObserver(() => root.clientWidth !== width && requestAnimationFrame(draw)).observe(root);
  frame();

  // While the reader drags, the values here are ahead of the kernel's.
  return (answer, own) => {
    Object.assign(find(".ntr-error"), { textContent: answer.error ?? "", hidden: !answer.error });
    if (answer.error || (own && answer.values.length !== values.length)) return;
    lines = answer.lines;
    if (own) return draw();
    [values, held] = [answer.values, 1];
    frame();
  };
}

function render(el, model, on) {
  let sent;
  const show = mountStored(el, model.get("data"), (values) => {
    sent = JSON.stringify(values);
    model.set("values", values);
    model.save_changes();
  });
  const update = () => show(model.get("answer"), sent === JSON.stringify(model.get("values")));
  on("change:answer", update);
  update();
}

export default widget(render);
