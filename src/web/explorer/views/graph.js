// The network itself, coloured by landmark. The server lays it out, and samples a large one.

import { distance } from "../atlas/geometry.js";
import { call } from "../core/api.js";
import { isolate } from "../core/bidi.js";
import { counted, nodeName, whole } from "../core/format.js";
import { clamp } from "../core/numbers.js";
import { Camera } from "../ui/camera.js";
import { assign, fill, h, succession } from "../ui/dom.js";
import { deferred } from "../ui/states.js";
import { hint } from "../ui/tables.js";
import { hideTip, showTip } from "../ui/tooltip.js";
import { colorOf, nameOf } from "../map/parts.js";
import { select } from "../map/selection.js";
import { option } from "./sheet.js";
/** @import { Circle } from "../atlas/geometry.js" */
/** @import { Context, View } from "../map/store.js" */

/** @typedef {import("../../types/operations.js").Schema<"GraphSample">} Graph */

const LIMITS = [300, 1000, 2000, 5000];
const USUAL_LIMIT = 1000;
const MARGIN = 24;
const REACH = 6;

/** @type {(graph: Graph, camera: Camera) => Circle[]} */
function project({ nodes }, { x, y, width, height, scale }) {
  const side = Math.min(width, height) - 2 * MARGIN;
  const across = Math.min(width - 2 * MARGIN, 1.4 * side);
  const meanDegree = nodes.reduce((total, { degree }) => total + degree, 1) / nodes.length;
  const usual = clamp((0.11 * side * Math.sqrt(scale)) / Math.sqrt(nodes.length), 1.4, 8);
  return nodes.map(({ position, degree }) => ({
    x: x + scale * (width / 2 + (position[0] - 0.5) * across),
    y: y + scale * (height / 2 + (position[1] - 0.5) * side),
    r: usual * clamp(Math.cbrt(degree / meanDegree), 0.7, 2.6),
  }));
}

/**
 * The nodes and links that the selection concerns; null when it concerns them all.
 * @type {(graph: Graph, context: Context) => { nodes: Set<number>, links: Graph["links"] } | null}
 */
function emphasis({ nodes, links }, { map, selection: { landmark, road }, node }) {
  const pinned = nodes.findIndex(({ id }) => id === node?.id);
  if (landmark !== null) {
    const members = new Set(
      [...nodes.keys()].filter((index) => nodes[index].landmark === landmark),
    );
    return { nodes: members, links: links.filter((ends) => ends.some((end) => members.has(end))) };
  }
  if (!road && pinned < 0) return null;
  /** @type {(from: number, to: number) => boolean} */
  const follows = (from, to) =>
    nodes[from].landmark === road?.source && nodes[to].landmark === road.target;
  const chosen = links.filter(([u, v]) =>
    road ? follows(u, v) || (!map.directed && follows(v, u)) : u === pinned || v === pinned,
  );
  return { nodes: new Set([pinned, ...chosen.flat()]), links: chosen };
}

/** @type {(pen: CanvasRenderingContext2D, dot: Circle, name: string, colors: [ink: string, paper: string]) => void} */
function markChosen(pen, { x, y, r }, name, [ink, paper]) {
  const font = `600 13px ${getComputedStyle(pen.canvas).fontFamily}`;
  Object.assign(pen, {
    globalAlpha: 1,
    strokeStyle: ink,
    lineWidth: 2.5,
    font,
    textAlign: "center",
  });
  pen.beginPath();
  pen.arc(x, y, r + 5, 0, 2 * Math.PI);
  pen.stroke();
  Object.assign(pen, { strokeStyle: paper, fillStyle: ink, lineWidth: 4, lineJoin: "round" });
  pen.strokeText(isolate(name), x, y - r - 11);
  pen.fillText(isolate(name), x, y - r - 11);
}

/** @type {(canvas: HTMLCanvasElement, graph: Graph, dots: Circle[], context: Context) => void} */
function paint(canvas, graph, dots, context) {
  const pen = /** @type {CanvasRenderingContext2D} */ (canvas.getContext("2d"));
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  pen.scale(devicePixelRatio, devicePixelRatio);
  const { color: ink, backgroundColor: paper } = getComputedStyle(canvas);
  const chosen = emphasis(graph, context);
  const links = chosen?.links ?? graph.links;

  pen.strokeStyle = ink;
  pen.globalAlpha = clamp(3.5 / Math.sqrt(links.length), 0.03, 0.5);
  for (const [u, v] of links) {
    pen.beginPath();
    pen.moveTo(dots[u].x, dots[u].y);
    pen.lineTo(dots[v].x, dots[v].y);
    pen.stroke();
  }
  for (const [index, { x, y, r }] of dots.entries()) {
    pen.globalAlpha = !chosen || chosen.nodes.has(index) ? 1 : 0.16;
    pen.fillStyle = colorOf(context.map, graph.nodes[index].landmark);
    pen.strokeStyle = paper;
    pen.lineWidth = 1.4;
    pen.beginPath();
    pen.arc(x, y, r, 0, 2 * Math.PI);
    pen.stroke();
    pen.fill();
  }
  const chosenDot = dots[graph.nodes.findIndex(({ id }) => id === context.node?.id)];
  if (context.node && chosenDot) markChosen(pen, chosenDot, nodeName(context.node), [ink, paper]);
}

/** @type {(context: Context, signal: AbortSignal) => View} */
export function graphView(context, signal) {
  const limit = LIMITS.find((choice) => String(choice) === context.query.limit) ?? USUAL_LIMIT;
  const { map } = context;
  const nextSignal = succession(signal);
  /** @type {Graph | undefined} */
  let drawn;
  /** @type {string | null | undefined} The node that the latest sample was asked to hold. */
  let askedFor = null;
  let redraw = () => {};

  /** @type {(graph: Graph, current: AbortSignal) => HTMLElement[]} */
  function picture(graph, current) {
    /** @type {Circle[]} */
    let dots = [];
    /** @type {(event: MouseEvent) => Graph["nodes"][number] | null} */
    function nodeAt(event) {
      const pointer = camera.locate(event);
      const gaps = dots.map((dot) => distance(dot, pointer) - dot.r);
      const least = Math.min(...gaps);
      return least < REACH ? graph.nodes[gaps.indexOf(least)] : null;
    }
    const canvas = h("canvas", {
      onclick: (event) => select({ node: nodeAt(event)?.id ?? null }),
      onpointerleave: hideTip,
      onpointermove(event) {
        const node = nodeAt(event);
        canvas.classList.toggle("pointing", node !== null);
        if (node)
          showTip(event, [
            nodeName(node),
            nameOf(context.map, node.landmark),
            counted(node.degree, "link"),
          ]);
        else hideTip();
      },
    });
    const surface = h(
      "div",
      {
        class: "surface",
        tabindex: 0,
        role: "img",
      },
      canvas,
    );
    redraw = () => {
      const marked = context.node ? `, with ${nodeName(context.node)} marked` : "";
      assign(surface, { "aria-label": `The network, coloured by landmark${marked}` });
      paint(canvas, graph, (dots = project(graph, camera)), context);
    };
    const camera = new Camera(surface, current, redraw);
    addEventListener("themechange", redraw, { signal: current });

    const extent = graph.sampled
      ? `A sample: ${whole(graph.nodes.length)} of ${counted(graph.total_nodes, "node")} and ${whole(graph.links.length)} of ${counted(graph.total_links, "link")}`
      : `All ${counted(graph.total_nodes, "node")} and ${counted(graph.total_links, "link")}`;
    const limits =
      graph.total_nodes > USUAL_LIMIT &&
      option(
        "Most nodes",
        "limit",
        LIMITS.map((choice) => [choice, whole(choice)]),
        limit,
      );
    return [
      surface,
      h(
        "div",
        { class: "legend" },
        hint(`${extent}, coloured by landmark.`),
        limits,
        camera.controls(),
      ),
    ];
  }

  const element = h("div", { class: "contents" });
  function load() {
    const current = nextSignal();
    askedFor = context.node?.id;
    const content = deferred(current, async () => {
      const query = { limit, node: askedFor };
      drawn = await call(`maps/${map.id}/graph`, { query, signal: current });
      return picture(drawn, current);
    });
    content.classList.add("atlas");
    fill(element, content);
  }

  return {
    element,
    update(next) {
      context = next;
      const id = next.node?.id;
      const isLacking =
        id !== undefined && id !== askedFor && !drawn?.nodes.some((it) => it.id === id);
      if (askedFor === null || isLacking) load();
      else redraw();
    },
  };
}
