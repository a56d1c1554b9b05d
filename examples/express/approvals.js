"use strict";

const fs = require("fs");
const path = require("path");

/**
 * A ledger of approved claims, one JSON object a line, for a single process.
 * A line is both the work and the record that it was done, so a crash cannot part the two.
 */
class Approvals {
  /** @param {string} file */
  constructor(file) {
    fs.mkdirSync(path.dirname(file), { recursive: true });
    this.descriptor = fs.openSync(file, "a");
    const ledger = fs.readFileSync(file);
    /** The length of the whole lines. Anything beyond is from a failed write, which was never acknowledged. */
    this.size = ledger.lastIndexOf("\n") + 1;
    const lines = ledger.toString("utf8", 0, this.size).split("\n").filter(Boolean);
    /** @type {Set<string>} */
    this.approved = new Set(lines.map((line) => JSON.parse(line).request_id));
  }

  /**
   * Returns once the approval is on disk. It is synchronous so that a duplicate
   * cannot slip in between the look-up and the write.
   *
   * @param {string} requestId
   * @param {string} companyId
   * @returns {void}
   */
  recordOnce(requestId, companyId) {
    if (this.approved.has(requestId)) {
      return;
    }
    const line = `${JSON.stringify({ request_id: requestId, company_id: companyId })}\n`;
    fs.ftruncateSync(this.descriptor, this.size);
    fs.appendFileSync(this.descriptor, line);
    fs.fsyncSync(this.descriptor);
    this.size += Buffer.byteLength(line);
    this.approved.add(requestId);
  }
}

module.exports = { Approvals };
