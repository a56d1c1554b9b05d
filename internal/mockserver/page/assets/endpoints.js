import { call } from "./api.js";
import { button, find, make, onSubmit, sync } from "./dom.js";

/** @typedef {import("./api.js").Endpoint} Endpoint */
/** @typedef {import("./api.js").Provider} Provider */

const note = find("#endpoint-note", HTMLOutputElement);
const register = find("#register", HTMLFormElement);

onSubmit(register, async ({ provider, url, secret, ...rates }) => {
  const faults = Object.fromEntries(Object.entries(rates).map(([fault, rate]) => [fault, Number(rate)]));
  /** @type {Endpoint} */
  const endpoint = await call("POST", "/api/endpoints", JSON.stringify({ provider, url: url.trim(), secret, faults }));
  register.reset();
  find("#add-endpoint", HTMLDetailsElement).open = false;
  note.classList.remove("bad");
  note.replaceChildren(...showOnce(endpoint));
  document.dispatchEvent(new CustomEvent("registered", { detail: endpoint.provider }));
  return [];
});

/**
 * @param {Endpoint[]} endpoints
 * @param {Provider[]} providers
 */
export function showEndpoints(endpoints, providers) {
  sync(find("#endpoints", HTMLElement), endpoints, (endpoint) =>
    renderEndpoint(endpoint, providers.find(({ name }) => name === endpoint.provider)));
}

/**
 * @param {Endpoint} endpoint
 * @param {Provider | undefined} provider
 * @returns {HTMLElement}
 */
function renderEndpoint(endpoint, provider) {
  const tags = [
    ...(endpoint.status === "disabled" ? ["disabled"] : []),
    ...(endpoint.overlap_ends_at ? ["rotating"] : []),
    ...endpoint.events,
    ...Object.entries(endpoint.faults).map(([fault, value]) => `${fault} ${value}`),
  ];
  return make("li", "",
    make("div", "row",
      make("strong", "", provider ? provider.title : endpoint.provider),
      make("span", "quiet", `endpoint ${endpoint.id}`),
      ...tags.map((tag) => make("span", "tag", tag))),
    make("code", "", endpoint.url),
    make("div", "row", ...actions(endpoint, Boolean(provider && provider.handshake))));
}

/**
 * @param {Endpoint} endpoint
 * @param {boolean} hasHandshake
 * @returns {HTMLButtonElement[]}
 */
function actions(endpoint, hasHandshake) {
  const path = `/api/endpoints/${endpoint.id}`;
  const enabled = endpoint.status === "enabled";
  const handshake = button("Handshake", note, async () => {
    /** @type {import("./api.js").Delivery} */
    const { status } = await call("POST", `${path}/handshake`);
    return [status === "delivered" ? "The challenge came back." : "The handshake failed; its delivery shows why."];
  });
  return [
    button(enabled ? "Disable" : "Enable", note, async () => {
      await call("PATCH", path, JSON.stringify({ status: enabled ? "disabled" : "enabled" }));
      return [];
    }),
    button("New secret", note, async () => showOnce(await call("POST", `${path}/rotate`))),
    ...(hasHandshake ? [handshake] : []),
    button("Delete", note, async () => {
      if (confirm(`Delete endpoint ${endpoint.id} and cancel its pending deliveries?`)) {
        await call("DELETE", path);
      }
      return [];
    }),
  ];
}

/**
 * @param {Endpoint} endpoint
 * @returns {import("./dom.js").Content}
 */
function showOnce({ id, secret }) {
  return secret ? [`The secret of endpoint ${id}, shown only now:`, make("code", "", secret)] : [];
}
