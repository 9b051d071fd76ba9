// Sends SOAP messages as the user who is logged in.

import { Problem, send } from "./client.js";

/** @import { Ticket } from "./types.js" */

/** Where a message takes the session. */
export const SESSION = "<svc:session_context>SESSION</svc:session_context>";

/** @type {Ticket | undefined} */
let ticket;

/**
 * @param {"PLM_connection" | "PLM_extension"} port
 * @param {string} message
 */
export async function soap(port, message) {
  const reply = await exchange(port, message);
  if (reply.status === 200 || !reply.text.includes("Timeout_exception")) return reply;
  ticket = undefined;
  return exchange(port, message);
}

/**
 * @param {string} port
 * @param {string} message
 */
async function exchange(port, message) {
  /** @type {Ticket} */
  const { id, signature, location, extension_location } = (ticket ??= await send("POST", "soap-tickets"));
  const body = message.replace(
    SESSION,
    SESSION.replace("SESSION", `<Id>${id}</Id><Signature>${signature}</Signature>`),
  );
  const start = performance.now();
  const response = await fetch(port, { method: "POST", headers: { "Content-Type": "text/xml" }, body }).catch(
    () => {
      throw new Problem(0);
    },
  );
  const text = await response.text();
  const curl = curlCommand(port === "PLM_extension" ? extension_location : location, body);
  return { status: response.status, text, milliseconds: performance.now() - start, curl };
}

/**
 * @param {string} url
 * @param {string} body
 */
function curlCommand(url, body) {
  /** @param {string} text */
  const quoted = (text) => `'${text.replaceAll("'", "'\\''")}'`;
  return `curl -s -H 'Content-Type: text/xml' ${quoted(url)} --data-raw ${quoted(body)}`;
}
