// The control API, with the parts of its answers that the page uses.

/** @typedef {{name: string, title: string, events: string[], handshake: boolean}} Provider */
/** @typedef {{now: string, stepped: boolean, time_scale: number, pending: number, next_attempt_at?: string}} Clock */
/** @typedef {{name: string, value: string}} Header */
/** @typedef {{headers: Header[], body: string, truncated?: boolean}} Message */
/**
 * @typedef {object} Endpoint
 * @property {number} id
 * @property {string} provider
 * @property {string} url
 * @property {string} status
 * @property {string[]} events
 * @property {Record<string, number | string>} faults
 * @property {string} [overlap_ends_at]
 * @property {string} [secret]
 */
/**
 * @typedef {object} Attempt
 * @property {number} number
 * @property {string} at
 * @property {number} duration_ms
 * @property {Message & {method: string, url: string}} request
 * @property {Message & {status: number}} [response]
 * @property {string} [error]
 * @property {boolean} acknowledged
 */
/**
 * @typedef {object} Delivery
 * @property {number} id
 * @property {number} endpoint_id
 * @property {{id: string, provider: string, type: string, resource_id: string, time: string}} event
 * @property {string} origin
 * @property {string[]} faults
 * @property {string} status
 * @property {string} [next_attempt_at]
 * @property {Attempt[]} attempts
 */

const TOKEN_KEY = "hookconform-token";

/** The server wants a token, or another one. */
export class Unauthorized extends Error {}

/**
 * Keeps the token for as long as the tab is open.
 * @param {string} token
 */
export function useToken(token) {
  new Headers({ Authorization: token }); // throws for text that no header can hold
  sessionStorage.setItem(TOKEN_KEY, token);
}

/**
 * Calls the API, and throws its error message if it refuses.
 * @template T
 * @param {string} method
 * @param {string} path
 * @param {string} [json]
 * @returns {Promise<T>}
 */
export async function call(method, path, json) {
  const headers = new Headers({ "Content-Type": "application/json" });
  const token = sessionStorage.getItem(TOKEN_KEY);
  if (token) {
    headers.set("Authorization", `Bearer ${token}`);
  }
  const response = await fetch(path, { method, headers, body: json });
  const answer = response.status === 204 ? {} : await response.json();
  if (response.status === 401) {
    throw new Unauthorized("That is not the server's token.");
  }
  if (!response.ok) {
    throw new Error(answer.error);
  }
  return answer;
}
