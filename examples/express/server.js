// Receives TREVEX's claim_approved webhook.
"use strict";

const express = require("express");
const { Approvals } = require("./approvals");
const { isFromTrevex } = require("./signature");

const { HOOKCONFORM_SECRET, HOOKCONFORM_PREVIOUS_SECRET, PORT = "3000" } = process.env;
if (!HOOKCONFORM_SECRET) {
  throw new Error("Set HOOKCONFORM_SECRET to the signing secret.");
}
const secrets = [HOOKCONFORM_SECRET];
if (HOOKCONFORM_PREVIOUS_SECRET) {
  secrets.push(HOOKCONFORM_PREVIOUS_SECRET);
}
const approvals = new Approvals("data/approvals.jsonl");

/**
 * @param {Buffer} body
 * @returns {Record<string, unknown> | undefined} undefined unless the body is a JSON object
 */
function parseEvent(body) {
  try {
    const event = JSON.parse(body.toString("utf8"));
    return event instanceof Object && !Array.isArray(event) ? event : undefined;
  } catch {
    return undefined;
  }
}

/**
 * @param {express.Request} request
 * @param {express.Response} response
 * @returns {void}
 */
function receive(request, response) {
  const delivery = {
    body: Buffer.isBuffer(request.body) ? request.body : Buffer.alloc(0),
    timestamp: request.get("X-Trevex-Timestamp") || "",
    signature: request.get("X-Trevex-Signature") || "",
  };
  if (!isFromTrevex(delivery, secrets)) {
    response.sendStatus(401);
    return;
  }
  const event = parseEvent(delivery.body);
  if (!event) {
    response.sendStatus(400);
    return;
  }
  // Other types are acknowledged too, or TREVEX would keep sending them.
  if (event.event === "claim_approved") {
    if (typeof event.request_id !== "string" || typeof event.trevex_company_id !== "string") {
      response.sendStatus(400);
      return;
    }
    approvals.recordOnce(event.request_id, event.trevex_company_id);
  }
  response.sendStatus(204);
}

/**
 * Replaces Express's own error page, which shows a stack trace.
 *
 * @param {Error & {status?: number}} error
 * @param {express.Request} _request
 * @param {express.Response} response
 * @param {express.NextFunction} _next Express knows an error handler by its four parameters.
 * @returns {void}
 */
function answerError(error, _request, response, _next) {
  const status = error.status || 500;
  if (status >= 500) {
    console.error(error);
  }
  response.sendStatus(status);
}

const app = express();
app.disable("x-powered-by");
// The signature covers the bytes as they were sent, so express.json() must not get to them first.
app.post("/webhooks/trevex", express.raw({ type: () => true, inflate: false, limit: "1mb" }), receive);
app.use(answerError);
app.listen(Number(PORT), "127.0.0.1");
