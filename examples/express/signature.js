"use strict";

const crypto = require("crypto");

const TOLERANCE_SECONDS = 300;

/**
 * Tells whether a delivery is recent and signed with one of the secrets.
 *
 * @param {{body: Buffer, timestamp: string, signature: string}} delivery
 * @param {string[]} secrets the current one and, during a rotation, the one before it
 * @returns {boolean}
 */
function isFromTrevex({ body, timestamp, signature }, secrets) {
  // Number() and Buffer.from() both forgive junk, and timingSafeEqual throws on a wrong length.
  if (!/^\d+$/.test(timestamp) || !/^[0-9a-f]{64}$/.test(signature)) {
    return false;
  }
  if (Math.abs(Date.now() / 1000 - Number(timestamp)) > TOLERANCE_SECONDS) {
    return false;
  }
  const given = Buffer.from(signature, "hex");
  return secrets.some((secret) => {
    const expected = crypto.createHmac("sha256", secret).update(`${timestamp}.`).update(body).digest();
    return crypto.timingSafeEqual(expected, given);
  });
}

module.exports = { isFromTrevex };
