// Folders, files and units as nested rectangles. Only what is large enough to see is drawn, so size does not matter.

const TIERS = [[0.01, "top 1%"], [0.04, "top 4%"], [0.12, "top 12%"], [0.3, "top 30%"], [1, "the rest"]];
const LABEL_HEIGHT = 16;
const SMALLEST_AREA = 70;

function folderTree(units) {
  const branch = (name, parent) => ({ name, parent, size: 0, worst: Infinity, children: [], named: new Map() });
  const root = branch("all", null);
  const files = units.paths.map((path) =>
    path.split("/").reduce((folder, name) => {
      if (!folder.named.has(name)) {
        folder.named.set(name, branch(name, folder));
        folder.children.push(folder.named.get(name));
      }
      return folder.named.get(name);
    }, root),
  );
  units.values("loc").forEach((lines, unit) => {
    const file = files[units.path[unit]];
    const size = Math.max(lines, 1);
    if (units.level === "file") file.unit = unit;
    else file.children.push({ name: units.name[unit], size, worst: unit, unit });
    for (let node = file; node; node = node.parent) {
      node.size += size;
      node.worst = Math.min(node.worst, unit);
    }
  });
  return root;
}

// Bruls, Huizing and van Wijk's layout: fill a row while that makes its tiles squarer.
function squarify(nodes, [x, y, width, height]) {
  const sorted = [...nodes].sort((a, b) => b.size - a.size);
  const scale = (width * height) / sorted.reduce((sum, node) => sum + node.size, 0);
  const placed = [];
  for (let start = 0; start < sorted.length; ) {
    const side = Math.min(width, height);
    let end = start, area = 0, best = Infinity;
    for (; end < sorted.length; end++) {
      const grown = area + sorted[end].size * scale;
      const square = (grown / side) ** 2;
      const aspect = Math.max((sorted[start].size * scale) / square, square / (sorted[end].size * scale));
      if (aspect > best) break;
      [best, area] = [aspect, grown];
    }
    const depth = area / side;
    let along = 0;
    for (const node of sorted.slice(start, end)) {
      const length = (node.size * scale) / depth;
      placed.push([node, width >= height ? [x, y + along, depth, length] : [x + along, y, length, depth]]);
      along += length;
    }
    if (width >= height) [x, width] = [x + depth, width - depth];
    else [y, height] = [y + depth, height - depth];
    start = end;
  }
  return placed;
}

class Treemap {
  constructor(units) {
    this.units = units;
    this.host = document.getElementById("treemap");
    this.root = folderTree(units);
    while (this.root.children.length === 1 && this.root.children[0].children?.length) this.root = this.root.children[0];
    this.shown = this.root;
    document.getElementById("legend").append(
      ...TIERS.map(([, name], tier) => element("li", {}, element("span", { class: `tier${tier}` }), name)),
    );
    // A hidden map has no width. Keeping its tiles then keeps the keyboard's place in it.
    new ResizeObserver(() => [0, this.width].includes(this.host.clientWidth) || this.draw()).observe(this.host);
    this.host.addEventListener("keydown", (event) => {
      if (event.key === "Escape" && this.shown !== this.root) this.zoom(this.shown.parent);
    });
    this.draw();
  }

  zoom(node) {
    this.shown = node;
    this.draw();
    this.host.querySelector('[tabindex="0"]')?.focus({ preventScroll: true });
  }

  draw() {
    this.width = this.host.clientWidth;
    this.tiles = document.createDocumentFragment();
    if (this.width) this.placeChildren(this.shown, [0, 0, this.width, this.host.clientHeight], 0);
    this.host.replaceChildren(this.tiles);
    const trail = [];
    for (let node = this.shown; node !== this.root.parent; node = node.parent) {
      trail.unshift("/", element("button", { type: "button", onclick: () => this.zoom(node) }, node.name));
    }
    document.getElementById("trail").replaceChildren(...trail.slice(1));
  }

  placeChildren(parent, box, depth) {
    const least = (SMALLEST_AREA * parent.size) / (box[2] * box[3]);
    let nodes = parent.children.filter((node) => node.size >= least);
    const small = parent.children.filter((node) => node.size < least);
    if (small.length > 1 && (nodes.length || depth)) {
      const size = small.reduce((sum, node) => sum + node.size, 0);
      // Coloured by its middle line, so that one bad unit does not paint a hundred good ones.
      let passed = 0;
      const middle = small.sort((a, b) => a.worst - b.worst).find((node) => (passed += node.size) >= size / 2);
      nodes.push({ name: `${small.length} smaller`, size, worst: middle.worst, children: small, parent, lump: true });
    } else nodes = parent.children;
    for (const [node, place] of squarify(nodes, box)) this.place(node, place, depth);
  }

  place(node, [x, y, width, height], depth) {
    const tabindex = depth ? -1 : 0;
    const at = (tall) => `left:${x}px;top:${y}px;width:${width}px;height:${tall}px`;
    const label = width > 44 && height > LABEL_HEIGHT ? node.name : "";
    const tile = `tile tier${TIERS.findIndex(([share]) => node.worst < share * this.units.count)}`;
    const named = (title) => ({ tabindex, title, "aria-label": title });
    if (node.unit !== undefined) {
      const title = `${this.units.idOf(node.unit)}: rank ${node.unit + 1}, ${WHOLE.format(node.size)} lines`;
      this.tiles.append(element("a", { class: tile, style: at(height), href: this.units.linkTo(node.unit), ...named(title) }, label));
      return;
    }
    const zooming = { type: "button", onclick: () => this.zoom(node), ...named(`${node.name}: ${WHOLE.format(node.size)} lines`) };
    const labelled = width > 56 && height > 3 * LABEL_HEIGHT;
    if (node.lump || (!labelled && !depth)) {
      this.tiles.append(element("button", { class: tile, style: at(height), ...zooming }, label));
    } else if (labelled) {
      this.tiles.append(element("button", { class: "label tile", style: at(LABEL_HEIGHT), ...zooming }, node.name));
      this.placeChildren(node, [x + 1, y + LABEL_HEIGHT, width - 3, height - LABEL_HEIGHT - 2], depth + 1);
    } else this.placeChildren(node, [x, y, width, height], depth + 1);
  }
}
