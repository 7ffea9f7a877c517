// Draws a flow graph: a row for each block, in the order of the source, and a lane for each arm that is still open.

const [BLOCK_WIDTH, BLOCK_HEIGHT, LANE, ROW] = [40, 16, 26, 27];

// An edge holds its lane until it arrives, and a block takes the leftmost lane that reaches it, as in a commit graph.
function layOut({ successors, lines, order, back }) {
  const exit = successors.length - 1;
  const isBack = new Set(back.map(String));
  const rows = [...order].sort((a, b) => a - b);
  const rowOf = new Map(rows.map((block, row) => [block, row]));
  const lanes = [], laneOf = new Map(), edges = [], leaves = new Set();
  const freeLane = (from) => {
    while (lanes[from] !== undefined) from++;
    return from;
  };
  for (const block of rows) {
    const lane = lanes.includes(block) ? lanes.indexOf(block) : freeLane(0);
    lanes.forEach((target, at) => target === block && delete lanes[at]);
    laneOf.set(block, lane);
    // The furthest target keeps the lane, so that nested code steps to the right, as it does in the source.
    for (const target of [...successors[block]].sort((a, b) => b - a)) {
      if (target <= block) edges.push({ block, target, upward: true, loop: isBack.has(`${block},${target}`) });
      // A stub stands for an early exit; a line from each would bury the rest.
      else if (target === exit && rowOf.get(block) < rows.length - 2) leaves.add(block);
      else {
        const via = lanes.includes(target) && lanes.indexOf(target) < lane ? lanes.indexOf(target) : freeLane(lane);
        lanes[via] = target;
        edges.push({ block, target, via });
      }
    }
  }
  return { rows, rowOf, laneOf, edges, leaves, exit, width: Math.max(1, lanes.length), lines, successors };
}

function drawFlowGraph(graph, choose) {
  const { rows, rowOf, laneOf, edges, leaves, exit, width, lines, successors } = layOut(graph);
  const margin = edges.some((edge) => edge.upward) ? 62 : 32;
  const laneX = (lane) => margin + lane * LANE;
  const x = (block) => laneX(laneOf.get(block));
  const y = (block) => 18 + rowOf.get(block) * ROW;
  const half = BLOCK_HEIGHT / 2;
  const paths = edges.map(({ block, target, via, upward, loop }) => {
    const [from, to] = [y(block) + half, y(target) - half];
    if (!upward) {
      const d = `M${x(block)} ${from}L${laneX(via)} ${from + 5}V${to - 6}L${x(target)} ${to - 3}V${to}`;
      return shape("path", { d, "stroke-linejoin": "round", "marker-end": "url(#arrow)" });
    }
    const left = Math.max(4, Math.min(x(block), x(target)) - BLOCK_WIDTH / 2 - 10 - Math.min(24, rowOf.get(block) - rowOf.get(target)));
    const d = `M${x(block) - BLOCK_WIDTH / 2} ${y(block) + 3}H${left}V${y(target) - 3}H${x(target) - BLOCK_WIDTH / 2}`;
    return shape("path", { d, class: loop ? "back" : null, "marker-end": "url(#arrow)" });
  });
  const blocks = rows.map((block) => {
    const [own, left] = [lines[block], x(block) - BLOCK_WIDTH / 2];
    const stub = leaves.has(block) ? shape("text", { x: left + BLOCK_WIDTH + 18, y: y(block) + 3.5 }, "→exit") : null;
    if (!own.length && block !== exit) return [shape("rect", { x: x(block) - 2, y: y(block) - half, width: 4, height: BLOCK_HEIGHT, rx: 2 }), stub];
    const picking = own.length ? { role: "button", tabindex: 0, "aria-label": `block at line ${own[0]}` } : {};
    const node = shape(
      "g",
      { class: successors[block].length > 1 ? "decides" : null, ...picking },
      shape("rect", { x: left, y: y(block) - half, width: BLOCK_WIDTH, height: BLOCK_HEIGHT, rx: 4 }),
      shape("text", { x: x(block), y: y(block) + 3.5 }, block === exit ? "exit" : String(successors[block].length > 1 ? own.at(-1) : own[0])),
    );
    node.addEventListener("click", () => choose(node, own));
    node.addEventListener("keydown", (event) => event.key === "Enter" && choose(node, own));
    return [node, stub];
  });
  const arrow = shape("marker", { id: "arrow", viewBox: "0 0 6 6", refX: 6, refY: 3, markerWidth: 4, markerHeight: 4, orient: "auto" }, shape("path", { d: "M0 0L6 3L0 6z" }));
  const size = { width: laneX(width) + 44, height: rows.length * ROW + 10 };
  return shape("svg", { class: "flow", ...size, viewBox: `0 0 ${size.width} ${size.height}`, role: "group", "aria-label": "Flow graph" }, arrow, paths, blocks);
}
