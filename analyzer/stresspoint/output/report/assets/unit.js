// One unit's page. Every unit has its scores and neighbours; a stress point also has its source, graph and remedies.

const NEIGHBOURS_SHOWN = 12;

function colouredLine(text, runs) {
  // The runs count code points, where a string's indices count UTF-16 units.
  const characters = [...text];
  const parts = [];
  let at = 0;
  for (const [, kind, length] of runs.matchAll(/(\D)(\d+)/g)) {
    const part = characters.slice(at, (at += Number(length))).join("");
    parts.push(kind === "p" ? part : element("span", { class: kind }, part));
  }
  return [parts, characters.slice(at).join("")];
}

function sourceTable(units, page) {
  const used = units.lineColumns.map((_, at) => at).filter((at) => page.adds.some((adds) => adds && adds[at]));
  const share = (amount) =>
    amount ? element("td", { style: `background:rgb(var(--heat)/${Math.min(0.6, 0.08 + amount / 14)})` }, `+${amount}`) : element("td");
  const rows = page.adds.map((adds, index) =>
    element(
      "tr",
      { "data-line": page.firstLine + index },
      used.map((at) => share(adds && adds[at])),
      element("td", { class: "line" }, String(page.firstLine + index)),
      element("td", { class: "code" }, page.source ? colouredLine(page.source[index], page.colours[index]) : ""),
    ),
  );
  const headings = used.map((at) => element("th", { title: units.lineColumns[at][1] }, units.lineColumns[at][0]));
  const head = element("tr", {}, headings, element("th", {}, "line"), element("th", { class: "code" }, page.source ? "" : "The source was left out of this report."));
  const legend = used.map((at) => units.lineColumns[at].join(" = ")).join(", ");
  return [element("table", { class: "source" }, element("thead", {}, head), element("tbody", {}, rows)), legend];
}

function listing(units, page) {
  const [table, legend] = sourceTable(units, page);
  const pane = element("div", { class: "pane", tabindex: 0, role: "region", "aria-label": "Source" }, table);
  const choose = (node, lines) => {
    for (const chosen of document.querySelectorAll("#unit .chosen")) chosen.classList.remove("chosen");
    const rows = lines.map((line) => table.tBodies[0].rows[line - page.firstLine]).filter(Boolean);
    for (const chosen of [node, ...rows]) chosen?.classList.add("chosen");
    if (rows.length) pane.scrollTop = rows[0].offsetTop - pane.clientHeight / 3;
  };
  const source = element("section", {}, element("h2", {}, "What each line adds"), pane, element("p", { class: "muted" }, legend));
  if (!page.graph) return [source, choose];
  const note = element("p", { class: "muted" }, "Blocks by line; orange ones decide, dashed edges loop. Choose one to see its lines.");
  const graph = element("section", {}, element("h2", {}, "Flow graph"), element("div", { class: "pane" }, drawFlowGraph(page.graph, choose)), note);
  return [element("div", { class: "listing" }, source, graph), choose];
}

function remedyList(page, choose) {
  if (!page.remedies.length) return null;
  const show = (line) => () => {
    choose(null, [line]);
    document.querySelector("#unit .pane").scrollIntoView({ block: "nearest" });
  };
  const items = page.remedies.map(({ kind, advice, line }) =>
    element("li", {}, element("b", {}, `${kind}: `), `${advice} `, line ? element("button", { type: "button", onclick: show(line) }, "Show") : null),
  );
  return element("section", {}, element("h2", {}, "Remedies"), element("ul", { class: "plain" }, items));
}

function foldedList(items) {
  const list = (part) => element("ul", { class: "plain" }, part);
  const rest = items.slice(NEIGHBOURS_SHOWN);
  return [list(items.slice(0, NEIGHBOURS_SHOWN)), rest.length ? element("details", {}, element("summary", {}, `${rest.length} more`), list(rest)) : null];
}

function neighbourList(units, title, others) {
  const items = [...others]
    .sort((a, b) => a - b)
    .map((other) => element("li", {}, element("a", { class: "name", href: units.linkTo(other) }, units.name[other]), " ", element("span", { class: "place" }, units.placeOf(other))));
  return element("section", {}, element("h2", {}, `${title} `, element("span", { class: "count" }, String(items.length))), foldedList(items));
}

function historyList(page) {
  const items = page.commits.map(([commit, day, subject, fix]) =>
    element("li", {}, element("span", { class: "place" }, `${day} ${commit} `), fix ? [element("span", { class: "tag" }, "fix"), " "] : null, subject),
  );
  return element("section", {}, element("h2", {}, "History"), element("p", {}, page.history), foldedList(items));
}

function stepLinks(units, unit) {
  const [before, after] = [unit ? units.stress.lastIndexOf(1, unit - 1) : -1, units.stress.indexOf(1, unit + 1)];
  const step = (other, id, text) => (other < 0 ? null : element("a", { id, href: units.linkTo(other) }, text));
  return element("nav", { class: "steps", "aria-label": "Stress points" }, element("a", { id: "leave", href: "#overview" }, "← Report (Esc)"), step(before, "previous", "Previous (k)"), step(after, "next", "Next (j)"));
}

function unitPage(units, unit, page) {
  const standing = `rank ${WHOLE.format(unit + 1)} of ${WHOLE.format(units.count)}`;
  const host = units.sourceUrl ? [" · ", element("a", { href: units.hostLink(unit), rel: "noreferrer" }, "Open on the code host")] : null;
  const scores = units.columns.map(({ title, meaning, values }) =>
    element("div", { title: meaning }, element("dt", {}, title), element("dd", {}, figure(values[unit], title))),
  );
  const [lines, choose] = page ? listing(units, page) : [null, null];
  return element(
    "article",
    {},
    stepLinks(units, unit),
    element("h1", { tabindex: -1 }, units.name[unit]),
    element("p", {}, element("span", { class: "place" }, units.placeOf(unit)), ` · ${standing} `, units.stress[unit] ? element("span", { class: "tag" }, "stress point") : null, host),
    element("dl", { class: "scores" }, scores),
    element("p", page ? {} : { class: "muted" }, page ? page.reasons.join("; ") : ["For its lines, run ", element("code", {}, `stresspoint explain ${units.idOf(unit)}`)]),
    (units.remarks[unit] ?? []).map((remark) => element("p", { class: "remark" }, remark)),
    page ? [remedyList(page, choose), lines] : null,
    element("div", { class: "neighbours" }, neighbourList(units, "Called from", units.callersOf(unit)), neighbourList(units, "Calls", units.callees[unit]), page?.history ? historyList(page) : null),
  );
}
