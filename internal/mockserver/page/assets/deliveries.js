import { call } from "./api.js";
import { button, find, make, sync } from "./dom.js";

/** @typedef {import("./api.js").Attempt} Attempt */
/** @typedef {import("./api.js").Delivery} Delivery */

/** @param {Delivery[]} deliveries */
export function showDeliveries(deliveries) {
  find("#no-deliveries", HTMLElement).hidden = deliveries.length > 0;
  sync(find("#deliveries", HTMLElement), deliveries, renderDelivery);
}

/**
 * @param {Delivery} delivery
 * @param {Element | undefined} previous the delivery as it was last shown
 * @returns {HTMLElement}
 */
function renderDelivery(delivery, previous) {
  const { event } = delivery;
  const tags = [delivery.origin, ...delivery.faults].filter((tag) => tag !== "event" && tag !== event.type);
  const element = make("details", "delivery",
    make("summary", "",
      make("span", "row",
        make("span", `tag ${delivery.status}`, delivery.status),
        make("strong", "", event.type),
        make("span", "quiet", `${event.provider} → endpoint ${delivery.endpoint_id}`),
        ...tags.map((tag) => make("span", "tag", tag)),
        make("time", "", `#${delivery.id} · ${timeOfDay(event.time)}`)),
      make("span", "timeline", ...timeline(delivery))),
    renderDetail(delivery, previous));
  element.id = `delivery-${delivery.id}`;
  element.open = previous instanceof HTMLDetailsElement && previous.open;
  return element;
}

/**
 * Each attempt's outcome, with the gaps between them and the attempt to come.
 * @param {Delivery} delivery
 * @returns {HTMLElement[]}
 */
function timeline({ attempts, next_attempt_at: next }) {
  const steps = attempts.map((attempt) => ({ at: attempt.at, label: outcome(attempt), kind: verdict(attempt) }));
  if (next) {
    steps.push({ at: next, label: `due ${timeOfDay(next)}`, kind: "pending" });
  }
  if (steps.length === 0) {
    return [make("span", "quiet", "never sent")];
  }
  return steps.flatMap(({ at, label, kind }, i) => [
    ...(i > 0 ? [make("span", "gap", gap(Date.parse(at) - Date.parse(steps[i - 1].at)))] : []),
    make("span", `step ${kind}`, label),
  ]);
}

/**
 * @param {Delivery} delivery
 * @param {Element | undefined} previous
 * @returns {HTMLElement}
 */
function renderDetail({ id, event, origin, attempts }, previous) {
  const output = make("output", "");
  const resend = button("Resend", output, async () => {
    /** @type {Delivery} */
    const resent = await call("POST", `/api/deliveries/${id}/resend`);
    return [`Sent again as delivery #${resent.id}.`];
  });
  resend.hidden = origin === "handshake";
  const before = previous && previous.hasAttribute("open") ? previous.querySelectorAll(".attempt") : [];
  return make("div", "detail",
    make("div", "row", resend,
      make("span", "quiet", "event ", make("code", "", event.id)),
      make("span", "quiet", ...(event.resource_id ? ["resource ", make("code", "", event.resource_id)] : []))),
    output,
    ...attempts.map((attempt, i) => renderAttempt(attempt, before[i] ? before[i].hasAttribute("open") : i === attempts.length - 1)));
}

/**
 * @param {Attempt} attempt
 * @param {boolean} open
 * @returns {HTMLElement}
 */
function renderAttempt(attempt, open) {
  const { request, response } = attempt;
  const result = [response && response.status, attempt.error].filter(Boolean).join(", ");
  const element = make("details", "attempt",
    make("summary", "", `Attempt ${attempt.number}: `, make("span", verdict(attempt), result),
      make("span", "quiet", ` at ${timeOfDay(attempt.at)}, ${attempt.duration_ms.toFixed(1)} ms`)),
    make("div", "exchange",
      make("div", "", make("h3", "", "Request"), make("pre", "request", asText(`${request.method} ${request.url}`, request))),
      make("div", "", make("h3", "", "Response"), make("pre", "response", response ? asText(`HTTP ${response.status}`, response) : result))));
  element.open = open;
  return element;
}

/**
 * @param {string} firstLine
 * @param {import("./api.js").Message} message
 * @returns {string}
 */
function asText(firstLine, { headers, body, truncated }) {
  return [firstLine, ...headers.map(({ name, value }) => `${name}: ${value}`), "", body + (truncated ? "\n[cut short]" : "")].join("\n");
}

/**
 * @param {Attempt} attempt
 * @returns {string}
 */
function outcome({ response, error }) {
  if (!response) {
    return "no answer";
  }
  return error ? `${response.status}, not counted` : String(response.status);
}

/**
 * @param {Attempt} attempt
 * @returns {string}
 */
function verdict({ acknowledged }) {
  return acknowledged ? "acknowledged" : "refused";
}

/**
 * @param {number} milliseconds
 * @returns {string}
 */
function gap(milliseconds) {
  /** @type {[string, number][]} */
  const units = [["h", 3600000], ["min", 60000], ["s", 1000]];
  const [name, size] = units.find(([, length]) => milliseconds >= length) || ["ms", 1];
  return milliseconds > 0 ? `+${Number((milliseconds / size).toFixed(1))} ${name}` : "";
}

/**
 * @param {string} time
 * @returns {string}
 */
export function timeOfDay(time) {
  return new Date(time).toLocaleTimeString([], { hour12: false });
}
