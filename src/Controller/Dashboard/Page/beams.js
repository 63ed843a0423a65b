import { byId, html, svg, userColour } from "./dom.js";

const RADIUS = 100;
const RANGE_DB = 30;

// The service's level for nothing at all.
const FLOOR_DB = -200;

const point = (angleDeg, radius) => [radius * Math.sin(angleDeg * Math.PI / 180), -radius * Math.cos(angleDeg * Math.PI / 180)];

/** A polar outline of levels at each degree from -90 to 90, with the strongest on the rim. */
function outline(levelsDb) {
  const topDb = Math.max(...levelsDb);
  const radius = (db) => (topDb > FLOOR_DB ? RADIUS * Math.max(1 + (db - topDb) / RANGE_DB, 0) : 0);
  return `M0,0L${levelsDb.map((db, index) => point(index - 90, radius(db)).map((value) => value.toFixed(1))).join("L")}Z`;
}

function guides() {
  const guide = (d) => svg("path", { class: "guide", "stroke-width": 0.6, d });
  const rings = [1, 2, 3].map((ring) => RADIUS * ring / 3).map((r) => guide(`M${-r},0A${r},${r} 0 0 1 ${r},0`));
  const spokes = [-90, -60, -30, 0, 30, 60, 90].flatMap((angleDeg) => {
    const [x, y] = point(angleDeg, RADIUS + (Math.abs(angleDeg) < 90 ? 8 : 11));
    return [guide(`M0,0L${point(angleDeg, RADIUS)}`), svg("text", { x, y: y + 2, "font-size": 6 }, `${angleDeg}°`)];
  });
  return [...rings, ...spokes];
}

function plot(user) {
  const colour = userColour(user.pilot);
  const peakDbm = Math.max(...user.beamDbm);
  const peak = peakDbm > FLOOR_DB ? `peak EIRP ${peakDbm.toFixed(0)} dBm` : "no beam";
  const line = { fill: "none", stroke: "#e8edf7", "stroke-width": 0.8, "stroke-linejoin": "round" };
  return html("figure", {},
    svg("svg", { viewBox: "-120 -113 240 118", role: "img", "aria-label": `Spectrum and beam of ${user.name}` },
      ...guides(),
      svg("path", { class: "spectrum", d: outline(user.spectrumDb), fill: colour, "fill-opacity": 0.55 }),
      svg("path", { class: "beam", d: outline(user.beamDbm), ...line })),
    html("figcaption", { style: { color: colour } }, user.name, html("small", {}, peak)));
}

export function showBeams({ estimates: { users } }) {
  byId("beams").style.gridTemplateColumns = `repeat(${Math.max(Math.ceil(Math.sqrt(users.length / 2)), 1)}, 1fr)`;
  byId("beams").replaceChildren(...users.map(plot));
}
