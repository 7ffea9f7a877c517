// The table of all units. Only the rows in view exist, so it scrolls as well with 100,000 as with ten.

const ROW_HEIGHT = 28;
const SPARE_ROWS = 15;

function csvCell(value) {
  if (typeof value === "number") return value;
  // A spreadsheet would take such a start for a formula.
  return `"${(/^[=+\-@]/.test(value) ? "'" : "") + value.replaceAll('"', '""')}"`;
}

class UnitTable {
  constructor(units) {
    this.units = units;
    this.columns = [
      { title: "rank", width: 4.5, value: (unit) => unit + 1, ascending: true },
      { title: "name", text: true, value: (unit) => units.name[unit], ascending: true },
      { title: "place", text: true, value: (unit) => units.placeOf(unit), ascending: true },
      ...units.columns
        .filter(({ key }) => key === "score" || key !== units.columns[0].title)
        .map(({ title, meaning, values }) => ({ title, meaning, width: Math.max(3.6, 1.9 + 0.44 * title.length), value: (unit) => values[unit] })),
    ];
    [this.table, this.scroller, this.search, this.onlyStress] = ["table", "scroller", "search", "only-stress"].map((id) => document.getElementById(id));
    this.table.style.minWidth = `${this.columns.reduce((sum, column) => sum + (column.width ?? 12), 0)}rem`;
    this.table.tHead.append(element("tr", {}, this.columns.map((column) => this.heading(column))));
    this.gaps = [element("tr", { "aria-hidden": "true" }), element("tr", { "aria-hidden": "true" })];
    this.sorted = units.name.map((_, unit) => unit);
    this.search.addEventListener("input", () => this.filter());
    this.onlyStress.addEventListener("change", () => this.filter());
    this.scroller.addEventListener("scroll", () => this.draw());
    document.getElementById("save").addEventListener("click", () => this.save());
    this.sort(this.columns[0]);
  }

  heading(column) {
    const button = element("button", { type: "button", title: column.meaning ?? null, onclick: () => this.sort(column) }, column.title);
    column.heading = element("th", { scope: "col", class: column.text ? "text" : null, style: column.width ? `width:${column.width}rem` : null }, button);
    return column.heading;
  }

  sort(column) {
    const before = column.heading.getAttribute("aria-sort");
    const ascending = before ? before === "descending" : Boolean(column.ascending);
    for (const other of this.columns) other.heading.removeAttribute("aria-sort");
    column.heading.setAttribute("aria-sort", ascending ? "ascending" : "descending");
    const keys = this.units.name.map((_, unit) => (column.text ? column.value(unit).toLowerCase() : column.value(unit)));
    const sign = ascending ? 1 : -1;
    this.sorted.sort((a, b) => (keys[a] < keys[b] ? -sign : keys[a] > keys[b] ? sign : a - b));
    this.filter();
  }

  filter() {
    const { units } = this;
    const words = this.search.value.toLowerCase().split(/\s+/).filter(Boolean);
    if (words.length) this.ids ??= units.name.map((_, unit) => units.idOf(unit).toLowerCase());
    const listedOnly = this.onlyStress.checked;
    this.shown = this.sorted.filter((unit) => (!listedOnly || units.stress[unit]) && words.every((word) => this.ids[unit].includes(word)));
    document.getElementById("matches").value = `${WHOLE.format(this.shown.length)} of ${WHOLE.format(units.count)}`;
    this.table.setAttribute("aria-rowcount", this.shown.length + 1);
    this.rows = new Map();
    this.table.tBodies[0].replaceChildren(...this.gaps);
    this.scroller.scrollTop = 0;
    this.draw();
  }

  // Rows that stay in view are left in place, so that the one with the keyboard's focus keeps it.
  draw() {
    const first = Math.max(0, Math.floor(this.scroller.scrollTop / ROW_HEIGHT) - SPARE_ROWS);
    const end = Math.min(this.shown.length, first + Math.ceil(innerHeight / ROW_HEIGHT) + 2 * SPARE_ROWS);
    this.gaps[0].style.height = `${first * ROW_HEIGHT}px`;
    this.gaps[1].style.height = `${(this.shown.length - end) * ROW_HEIGHT}px`;
    for (const [at, row] of this.rows) {
      if (at >= first && at < end) continue;
      row.remove();
      this.rows.delete(at);
    }
    for (let at = first, previous = this.gaps[0]; at < end; previous = this.rows.get(at++)) {
      if (this.rows.has(at)) continue;
      this.rows.set(at, this.row(at));
      previous.after(this.rows.get(at));
    }
  }

  row(at) {
    const { units } = this;
    const unit = this.shown[at];
    const [rank, , , ...figures] = this.columns.map((column) => (column.text ? null : element("td", {}, figure(column.value(unit), column.title))));
    const name = element("td", { class: "text", title: units.name[unit] }, element("a", { class: "name", href: units.linkTo(unit) }, units.name[unit]));
    const place = element("td", { class: "text place", title: units.placeOf(unit) }, element("bdi", { dir: "ltr" }, units.placeOf(unit)));
    return element("tr", { "aria-rowindex": at + 2, class: units.stress[unit] ? "listed" : null }, rank, name, place, figures);
  }

  save() {
    const rows = [this.columns.map(({ title }) => title), ...this.shown.map((unit) => this.columns.map(({ value }) => value(unit)))];
    const file = new Blob(["\ufeff", rows.map((row) => row.map(csvCell).join(",")).join("\r\n"), "\r\n"], { type: "text/csv" });
    element("a", { href: URL.createObjectURL(file), download: "stresspoint-units.csv" }).click();
  }
}
