import { call } from "./api.js";
import { find, onSubmit } from "./dom.js";

const form = find("#fire", HTMLFormElement);
const providerChoice = find("[name=provider]", HTMLSelectElement, form);

onSubmit(form, async ({ fields = "{}", ...event }) => {
  try {
    JSON.parse(fields);
  } catch (error) {
    throw new Error("fields: this is not valid JSON");
  }
  // The fields go as they were typed: parsing would round integers above 2^53.
  const json = `{"fields":${fields},${JSON.stringify(event).slice(1)}`;
  /** @type {{type: string, delivery_ids: number[]}} */
  const fired = await call("POST", "/api/events", json);
  const count = fired.delivery_ids.length;
  return [count ? `Fired at ${count} endpoint${count > 1 ? "s" : ""}.` : `No enabled endpoint of this provider takes ${fired.type}.`];
});

/**
 * Offers the types of the chosen provider, which follows the newest endpoint.
 * @param {import("./api.js").Provider[]} providers
 * @param {string} first the provider to start with
 */
export function setUpFiring(providers, first) {
  /** @param {string} chosen */
  const choose = (chosen) => {
    providerChoice.value = chosen;
    const types = providers.filter(({ name }) => name === chosen).flatMap(({ events }) => events);
    find("[name=type]", HTMLSelectElement, form).replaceChildren(...types.map((type) => new Option(type)));
  };
  providerChoice.addEventListener("change", () => choose(providerChoice.value));
  document.addEventListener("registered", (event) => choose(/** @type {CustomEvent<string>} */ (event).detail));
  choose(first);
}
