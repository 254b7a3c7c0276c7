// Polls the daemon and shows its answer. Names reach the page only as text.
import { draw, figure, span, unitFor } from './chart.js';

const MECHANISMS = {
  em: 'Electromigration', sm: 'Stress migration', tddb: 'Oxide breakdown (TDDB)',
  tc: 'Thermal cycling', nbti: 'Bias instability (NBTI)', vendor: 'By the vendor’s table',
};
const byId = id => document.getElementById(id);
let range, last;

function element(tag, ...children) {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}
const fill = (id, tag, lines) => byId(id).replaceChildren(...lines.map(line => element(tag, line)));
const rows = (id, cells) => byId(id).replaceChildren(...cells.map(row => element('tr', ...row.map(cell => element('td', cell)))));

function tile(id, text, warn = false) {
  byId(id).textContent = text ?? 'unknown';
  byId(id).classList.toggle('warn', warn);
}

function showStatus(status) {
  const poorest = status.accounts.find(a => a.name === status.poorest_account);
  const readings = status.accounts.flatMap(a => a.now ?? []);
  const most = key => readings.length ? Math.max(...readings.map(r => r[key])) : undefined;
  const wear = most('wear_ratio'), hottest = most('temperature_celsius'), life = poorest?.past?.projected_lifetime_seconds;
  const source = status.source === 'sim' ? 'simulated core, synthetic load' : 'this host';
  byId('mode').textContent = `${source} · policy ${status.policy} · ${status.enforcing ? 'enforcing' : 'observing only'}`;
  tile('balance', poorest && span(poorest.balance_seconds), poorest?.balance_seconds < status.floor_seconds);
  tile('wear', wear === undefined ? wear : `${figure(wear)} ×`, wear > 1.05 * status.allowed_wear_ratio);
  tile('temperature', hottest === undefined ? hottest : `${hottest.toFixed(1)} °C`);
  tile('life', life && span(life), life < 0.99 * status.target_life_seconds);

  const decisions = status.domains.map(d => d.explanation);
  fill('problems', 'li', status.health.problems ?? []);
  fill('decisions', 'p', decisions);
  fill('summary', 'p', status.summary.filter(line => !decisions.includes(line)));
  rows('accounts', status.accounts.map(a => [
    a.name, a.now?.temperature_celsius.toFixed(1) ?? 'no reading', a.now ? figure(a.now.wear_ratio) : '–', span(a.balance_seconds),
  ]));
  const fits = Object.entries(MECHANISMS)
    .filter(([key]) => readings.some(r => key in r.failure_rate_fit))
    .map(([key, name]) => [name, readings.reduce((sum, r) => sum + r.failure_rate_fit[key], 0)]);
  const max = fits.reduce((sum, [, fit]) => sum + fit, 0);
  rows('fit', fits.map(([name, value]) => [name, Object.assign(element('progress'), { max, value }), figure(value)]));
  byId('rating').textContent = `Every figure is relative to this rating: ${status.rating}. None has been checked against real failures.`;
  return poorest;
}

function showCharts(status, history, poorest) {
  const shown = range ?? (history.day.points.length > 20 ? 'day' : 'hour'), series = history[shown];
  for (const button of document.querySelectorAll('button')) button.setAttribute('aria-pressed', button.dataset.range === shown);
  const [size, unit] = unitFor(Math.max(Math.abs(status.floor_seconds), ...series.points.map(p => Math.abs(p.balance_seconds))));
  byId('chart-balance').previousElementSibling.textContent = `Balance, ${unit}`;
  draw(byId('chart-balance'), series, { mean: p => p.balance_seconds / size, mark: status.floor_seconds / size, markName: 'floor' });
  draw(byId('chart-wear'), series, { mean: p => p.wear_ratio, peak: p => p.max_wear_ratio, mark: status.allowed_wear_ratio, markName: 'allowed' });
  draw(byId('chart-temperature'), series, {
    mean: p => p.temperature_celsius, peak: p => p.max_temperature_celsius, mark: poorest?.nominal_temperature_celsius ?? 0, markName: 'nominal',
  });
  const top = status.domains[0]?.clocks[0].frequency_top_hertz;
  byId('chart-cap').parentElement.hidden = !top;
  if (top) draw(byId('chart-cap'), series, { mean: p => p.frequency_hertz / 1e6, mark: top / 1e6, markName: 'top' });
}

function show() {
  if (last) showCharts(...last, showStatus(last[0]));
}

async function get(path) {
  const response = await fetch(path, { signal: AbortSignal.timeout(10000) });
  if (!response.ok) throw new Error(`${response.status} ${response.statusText}`);
  return response.json();
}

async function poll() {
  try {
    if (!document.hidden || !last) {
      last = await Promise.all([get('api/v1/status'), get('api/v1/history')]);
      show();
    }
  } catch (error) {
    fill('problems', 'li', [`The daemon does not answer (${error.message}). What is shown is out of date.`]);
  }
  setTimeout(poll, 2000);
}

for (const button of document.querySelectorAll('button')) button.onclick = () => { range = button.dataset.range; show(); };
addEventListener('resize', show);
poll();
