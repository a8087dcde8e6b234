// Tables that sort, follow the filter, and show more. Their rows are HTML that was escaped when
// the report was written.

const MORE_ROWS = 500, PRINTED_ROWS = 100;

class LiveTable {
  constructor(id, { rows, shown }) {
    this.table = byId(id);
    this.count = document.querySelector(`.count[data-table="${id}"]`);
    this.rows = rows.map(([route, keys, html]) => ({ route, keys, html }));
    this.limit = shown;
    this.keeps = () => true;
    this.count.lastElementChild.addEventListener("click", () => {
      this.limit += MORE_ROWS;
      this.draw();
    });
    [...this.table.tHead.rows[0].cells].forEach((heading, column) => {
      heading.addEventListener("click", () => this.sort(heading, column));
    });
    addEventListener("beforeprint", () => {
      this.limit = Math.max(this.limit, PRINTED_ROWS);
      this.draw();
    });
    this.draw();
  }

  sort(heading, column) {
    const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
    for (const each of heading.parentElement.cells) each.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    const { compare } = new Intl.Collator("en", { numeric: true });
    const order = (a, b) => (typeof a === "string" ? compare(a, b) : (a ?? Number.MAX_VALUE) - (b ?? Number.MAX_VALUE));
    this.rows.sort((a, b) => sign * order(a.keys[column], b.keys[column]));
    this.draw();
  }

  filter(keepsRoute) {
    this.keeps = (row) => row.route === null || keepsRoute(row.route);
    this.draw();
  }

  draw() {
    const kept = this.rows.filter(this.keeps), shown = kept.slice(0, this.limit);
    this.table.tBodies[0].innerHTML = shown.map((row) => row.html).join("");
    const filtered = kept.length < this.rows.length ? ` ${figure(kept.length)} pass the filter.` : "";
    const isWhole = shown.length === this.rows.length;
    this.count.firstElementChild.textContent =
      isWhole ? "" : `${figure(shown.length)} of ${figure(this.rows.length)} rows are shown.${filtered}`;
    this.count.lastElementChild.hidden = shown.length === kept.length;
  }
}

function offerDownloads(files) {
  for (const link of document.querySelectorAll("a.download")) {
    // The byte-order mark tells a spreadsheet that the file is UTF-8.
    link.href = URL.createObjectURL(new Blob(["\ufeff", files[link.download]], { type: "text/csv" }));
  }
}
