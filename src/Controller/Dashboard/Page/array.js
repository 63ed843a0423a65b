import { byId, chainColour, svg } from "./dom.js";

const CELL = { width: 40, height: 66 };
const LOBE = "M0,0C-9,-12 -6,-21 0,-21C6,-21 9,-12 0,0";

function antenna({ layers, settings, station }, index, perRow) {
  const [pattern, chain, phase] = [layers.patterns[index], layers.chains[index], layers.phases[index]];
  const state = settings.book[pattern];
  const colour = chainColour(chain);
  const phaseDeg = 360 * phase / 2 ** station.phaseBits;
  const chainName = String.fromCharCode(65 + chain);
  const x = (index % perRow + 0.5) * CELL.width;
  const y = Math.floor(index / perRow) * CELL.height + 24;
  const needle = { d: "M0,0H9.5", stroke: "#e8edf7", "stroke-width": 2, "stroke-linecap": "round" };
  return svg("g", { class: "antenna", transform: `translate(${x},${y})` },
    svg("title", {}, `Antenna ${index}: pattern ${state?.name ?? pattern}, chain ${chain} (${chainName}), phase ${phaseDeg}°`),
    svg("path", { d: LOBE, fill: colour, transform: `rotate(${state?.peakAngleDeg ?? 0}) scale(0.92)` }),
    svg("circle", { cy: 15, r: 9.5, fill: `${colour}22`, stroke: colour }),
    svg("path", { ...needle, transform: `translate(0,15) rotate(${-phaseDeg})` }),
    svg("text", { y: 35, "font-size": 8 }, `${index} ${chainName}`));
}

export function showArray(status) {
  const count = status.station.antennas;
  const perRow = count <= 32 ? 16 : count <= 128 ? 32 : 48;
  byId("array").classList.toggle("safe", status.layers.safe);
  byId("array").replaceChildren(svg("svg", { viewBox: `0 0 ${perRow * CELL.width} ${Math.ceil(count / perRow) * CELL.height}` },
    ...status.layers.patterns.map((_, index) => antenna(status, index, perRow))));
}
