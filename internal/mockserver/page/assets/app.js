import { call, Unauthorized, useToken } from "./api.js";
import { showDeliveries, timeOfDay } from "./deliveries.js";
import { filledIn, find, onSubmit } from "./dom.js";
import { showEndpoints } from "./endpoints.js";
import { setUpFiring } from "./fire.js";

const REFRESH_MS = 1000;
const PAGE_SIZE = "30";

const problem = find("#problem", HTMLElement);
const signIn = find("#sign-in", HTMLFormElement);
const filter = find("#filter", HTMLFormElement);
const advance = find("#advance", HTMLButtonElement);
const newest = find("#newest", HTMLButtonElement);
const older = find("#older", HTMLButtonElement);

/** @type {import("./api.js").Provider[]} */
let providers = [];
/** The id that the shown page of the log starts below, or "" for the newest. */
let before = "";
/** Refreshes run one after another, so that an old answer never covers a newer one. */
let refreshing = Promise.resolve();

/** @returns {Promise<void>} */
function refresh() {
  refreshing = refreshing.then(load).then(() => showProblem(null), showProblem);
  return refreshing;
}

async function load() {
  /** @type {{endpoints: import("./api.js").Endpoint[]}} */
  const { endpoints } = await call("GET", "/api/endpoints");
  if (providers.length === 0) {
    setUp(await call("GET", "/api/providers"), endpoints);
  }
  const query = new URLSearchParams({ ...filledIn(filter), limit: PAGE_SIZE, before });
  /** @type {{deliveries: import("./api.js").Delivery[], next_before?: number}} */
  const log = await call("GET", `/api/deliveries?${query}`);
  showClock(await call("GET", "/api/clock"));
  showEndpoints(endpoints, providers);
  showDeliveries(log.deliveries);
  older.value = String(log.next_before || "");
  older.hidden = !older.value;
  newest.hidden = !query.get("before");
  find("#main", HTMLElement).hidden = false;
}

/**
 * @param {{providers: import("./api.js").Provider[]}} catalog
 * @param {import("./api.js").Endpoint[]} endpoints
 */
function setUp(catalog, endpoints) {
  providers = catalog.providers;
  for (const select of document.querySelectorAll("select[name=provider]")) {
    select.append(...providers.map(({ name, title }) => new Option(title, name)));
  }
  find("#add-endpoint", HTMLDetailsElement).open = endpoints.length === 0;
  setUpFiring(providers, endpoints.length > 0 ? endpoints[endpoints.length - 1].provider : providers[0].name);
}

/** @param {import("./api.js").Clock} clock */
function showClock(clock) {
  const pace = clock.time_scale === 1 ? [] : [`waits ÷ ${clock.time_scale}`];
  const reading = `${clock.stepped ? "Clock stopped at" : "Clock"} ${timeOfDay(clock.now)}`;
  find("#clock", HTMLElement).textContent = [reading, ...pace, `${clock.pending} pending`].join(" · ");
  advance.disabled = !clock.next_attempt_at;
}

/** @param {Error | null} error */
function showProblem(error) {
  signIn.hidden = !(error instanceof Unauthorized);
  problem.hidden = !error || error instanceof Unauthorized;
  problem.textContent = error && `Cannot reach the server: ${error.message}`;
}

/** @param {string} id */
function turnTo(id) {
  before = id;
  refresh();
}

async function keepFresh() {
  if (!document.hidden && signIn.hidden) {
    await refresh();
  }
  setTimeout(keepFresh, REFRESH_MS);
}

onSubmit(signIn, async ({ token }) => {
  useToken(token.trim());
  signIn.reset();
  await call("GET", "/api/clock");
  return [];
});
advance.addEventListener("click", () => call("POST", "/api/clock/advance").then(refresh, showProblem));
filter.addEventListener("change", () => turnTo(""));
newest.addEventListener("click", () => turnTo(""));
older.addEventListener("click", () => turnTo(older.value));
document.addEventListener("stale", refresh);
keepFresh();
