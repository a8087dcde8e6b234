"use strict";
// Names come from users' files, so they only ever enter the page through textContent.

const pointer = JSON.parse(document.getElementById("pointer").textContent);
let shown = 0;

function element(tag, text) {
  return Object.assign(document.createElement(tag), { textContent: text });
}

function show(stop, direction) {
  shown = Math.max(0, Math.min(pointer.x.length - 1, stop));
  const { facts, systems } = pointer.directions[direction];
  const [left, top] = pointer.place[shown];
  Object.assign(document.getElementById("marker").style, { left: `${100 * left}%`, top: `${100 * top}%` });
  for (const cursor of document.querySelectorAll(".cursor")) cursor.style.left = `${100 * pointer.x[shown]}%`;
  document.getElementById("moment").textContent = `${pointer.clock[shown]}, ${direction}.`;
  document.getElementById("facts").replaceChildren(...facts.map(([name, values]) => {
    const fact = element("div", "");
    fact.append(element("dt", name), element("dd", values[shown]));
    return fact;
  }));
  systems.forEach((columns, row) => {
    const cells = document.getElementById("values").rows[row].cells;
    columns.forEach((values, n) => { cells[n + 1].textContent = values[shown]; });
  });
}

for (const timeline of document.querySelectorAll(".timeline")) {
  timeline.addEventListener("pointermove", (event) => {
    const box = timeline.getBoundingClientRect();
    const apart = pointer.x.map((x) => Math.abs(x - (event.clientX - box.left) / box.width));
    show(apart.indexOf(Math.min(...apart)), timeline.dataset.direction);
  });
  timeline.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (step) show(shown + step * (event.shiftKey ? 25 : 1), timeline.dataset.direction);
  });
}
show(Math.floor(pointer.x.length / 2), document.querySelector(".timeline").dataset.direction);

for (const table of document.querySelectorAll("table[data-sortable]")) {
  const headings = [...table.tHead.rows[0].cells];
  headings.forEach((heading, column) => heading.addEventListener("click", () => {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const each of headings) each.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const text = (row) => row.cells[column].textContent;
    const number = (row) => {
      const value = parseFloat(text(row).replace(/[,<]/g, ""));
      return Number.isNaN(value) ? Number.MAX_VALUE : value;
    };
    const order = heading.classList.contains("word")
      ? (a, b) => text(a).localeCompare(text(b))
      : (a, b) => number(a) - number(b);
    table.tBodies[0].append(...[...table.tBodies[0].rows].sort((a, b) => sign * order(a, b)));
  }));
}
