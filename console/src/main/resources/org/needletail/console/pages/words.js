// Quantities as people read them.

const UNITS = ["B", "KiB", "MiB", "GiB", "TiB", "PiB", "EiB"];

export const number = (value) => Math.round(value).toLocaleString("en");

export const count = (value, noun) => `${number(value)} ${noun}${Number(value) === 1 ? "" : "s"}`;

export const brief = (value) => (value >= 100 ? number(value) : String(Number(value.toPrecision(2))));

export function bytes(value) {
  const power = Math.max(0, Math.floor(Math.log2(value || 1) / 10));
  return `${power ? Number((value / 1024 ** power).toFixed(1)) : Math.round(value)} ${UNITS[power]}`;
}

export const latency = (seconds) => (seconds < 1 ? `${brief(seconds * 1000)} ms` : `${brief(seconds)} s`);

export function span(seconds) {
  if (seconds < 120) return `${Math.round(seconds)} s`;
  if (seconds < 7200) return `${Math.floor(seconds / 60)} min`;
  return seconds < 172800 ? `${Math.floor(seconds / 3600)} h` : count(Math.floor(seconds / 86400), "day");
}

export const date = (seconds) =>
  new Date(seconds * 1000).toISOString().replace(/T(\d\d:\d\d).*/, " $1 UTC");
