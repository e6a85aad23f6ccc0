// Shows a table that fills in. The browser asks for each batch of rows, so a change of control reaches the kernel
// between two batches, and nothing is computed while nobody looks.

import { widget } from "./draw.js";

function render(el, model, on) {
  el.classList.add("ntr", "ntr-rows");
  const update = () => {
    const { html, serial, done } = model.get("state");
    const scrolled = el.querySelector("div")?.scrollTop ?? 0;
    el.innerHTML = html;
    el.querySelector("div")?.scrollTo(0, scrolled);
    el.setAttribute("aria-busy", !done);
    if (!done) model.send({ after: serial });
  };
  on("change:state", update);
  update();
}

export default widget(render);
