// Starts the page: its theme, the map and the table, the keys, and what the address says to show.

function startTheme() {
  const button = document.getElementById("theme");
  const system = matchMedia("(prefers-color-scheme: dark)");
  const apply = (dark) => {
    document.documentElement.dataset.theme = dark ? "dark" : "light";
    button.textContent = dark ? "Light" : "Dark";
  };
  apply(system.matches);
  system.addEventListener("change", () => apply(system.matches));
  button.addEventListener("click", () => apply(document.documentElement.dataset.theme !== "dark"));
  button.hidden = false;
}

function wantedId() {
  if (!location.hash.startsWith("#unit=")) return null;
  try {
    return decodeURIComponent(location.hash.slice("#unit=".length));
  } catch {
    return location.hash;
  }
}

function startRouting(units) {
  const [overview, detail] = ["overview", "unit"].map((id) => document.getElementById(id));
  const title = document.title;
  let left = { top: 0, focus: null };
  let turn = 0;
  history.scrollRestoration = "manual";

  function showOverview() {
    const returning = overview.hidden;
    [overview.hidden, detail.hidden, document.title] = [false, true, title];
    detail.replaceChildren();
    const section = document.getElementById(location.hash.slice(1));
    if (returning && (!section || section === overview || location.hash === left.hash)) {
      scrollTo(0, left.top);
      left.focus?.focus({ preventScroll: true });
    } else if (section) section.scrollIntoView();
  }

  async function show(event) {
    const [id, mine] = [wantedId(), ++turn];
    if (id === null) return showOverview();
    const unit = units.find(id);
    const bundle = units.bundleOf[unit];
    const page = bundle === undefined ? null : (await unpack(`pages-${bundle}`))[unit];
    if (mine !== turn) return;
    if (!overview.hidden) left = { top: scrollY, focus: document.activeElement, hash: event && new URL(event.oldURL).hash };
    const missing = () => element("article", {}, element("h1", { tabindex: -1 }, "No such unit in this build"), element("p", {}, id), element("a", { id: "leave", href: "#overview" }, "← Report"));
    detail.replaceChildren(unit < 0 ? missing() : unitPage(units, unit, page));
    [overview.hidden, detail.hidden, document.title] = [true, false, `${units.name[unit] ?? id} · ${title}`];
    scrollTo(0, 0);
    detail.querySelector("h1").focus({ preventScroll: true });
  }

  addEventListener("hashchange", show);
  return show();
}

function onKey(event) {
  if (event.target.matches("input") || event.ctrlKey || event.metaKey || event.altKey) return;
  const target = document.getElementById({ j: "next", k: "previous", Escape: "leave", "/": "search" }[event.key]);
  if (!target?.offsetParent) return;
  event.preventDefault();
  if (target.href) target.click();
  else target.focus();
}

async function start() {
  startTheme();
  const units = new Units(await unpack("units"));
  if (units.count) {
    new Treemap(units);
    new UnitTable(units);
  }
  addEventListener("keydown", onKey);
  await startRouting(units);
  document.documentElement.dataset.ready = Math.round(performance.now());
}

start();
