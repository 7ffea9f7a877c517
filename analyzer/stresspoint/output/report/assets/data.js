// The report's data, and the few helpers that every part uses. A unit is known by its rank, counted from 0.

async function unpack(name) {
  const text = document.getElementById(`data-${name}`).textContent;
  if (text.startsWith("{")) return JSON.parse(text);
  const binary = atob(text);
  const bytes = new Uint8Array(binary.length);
  for (let at = 0; at < binary.length; at++) bytes[at] = binary.charCodeAt(at);
  const stream = new Blob([bytes]).stream().pipeThrough(new DecompressionStream("gzip"));
  let json = "";
  const reader = stream.pipeThrough(new TextDecoderStream()).getReader();
  for (let part = await reader.read(); !part.done; part = await reader.read()) json += part.value;
  return JSON.parse(json);
}

class Units {
  constructor(data) {
    Object.assign(this, data);
    this.count = data.name.length;
  }

  values(key) {
    return this.columns.find((column) => column.key === key).values;
  }

  pathOf(unit) {
    return this.paths[this.path[unit]];
  }

  placeOf(unit) {
    return `${this.pathOf(unit)}:${this.line[unit]}`;
  }

  idOf(unit) {
    return this.level === "file" ? this.pathOf(unit) : `${this.pathOf(unit)}::${this.name[unit]}`;
  }

  linkTo(unit) {
    return `#unit=${encodeURIComponent(this.idOf(unit)).replace(/%2F/g, "/").replace(/%3A/g, ":")}`;
  }

  find(id) {
    return this.name.findIndex((name, unit) => id.endsWith(name) && this.idOf(unit) === id);
  }

  callersOf(unit) {
    return this.callees.flatMap((callees, caller) => (callees.includes(unit) ? [caller] : []));
  }

  hostLink(unit) {
    const path = this.pathOf(unit).split("/").map(encodeURIComponent).join("/");
    return this.sourceUrl.replaceAll("{line}", this.line[unit]).replaceAll("{path}", () => path);
  }
}

// Children that are strings become text nodes, so nothing from the analysed code is ever parsed as markup.
function fill(node, attributes, children) {
  for (const [name, value] of Object.entries(attributes)) {
    if (name.startsWith("on")) node.addEventListener(name.slice(2), value);
    else if (value !== null) node.setAttribute(name, value);
  }
  for (const child of children.flat(Infinity)) if (child !== null) node.append(child);
  return node;
}

function element(tag, attributes = {}, ...children) {
  return fill(document.createElement(tag), attributes, children);
}

function shape(tag, attributes = {}, ...children) {
  return fill(document.createElementNS("http://www.w3.org/2000/svg", tag), attributes, children);
}

const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });
const DECIMALS = { risk: 2, posterior: 2, risk_per_line: 4, rho: 1 };

function figure(value, key) {
  if (value >= 1e300) return "over 1e300";
  if (value >= 1e12) return value.toExponential(1).replace("+", "");
  if (Object.hasOwn(DECIMALS, key)) return value.toFixed(DECIMALS[key]);
  return Number.isInteger(value) ? WHOLE.format(value) : value.toFixed(1);
}
