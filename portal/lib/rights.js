// What the portal offers a user. The server decides; this only spares offers that it would refuse.

import { asOf } from "./route.js";

/** @import { Me } from "../api/types.js" */

/**
 * History needs a grant on a whole project.
 * @param {Me} me
 */
export function mayLookBack({ has_users, admin, projects }) {
  return !has_users || admin || projects.some(({ assembly, rights }) => !assembly && rights.includes("view"));
}

/** @param {Me} me */
export function mayUndo({ has_users, rights }) {
  return has_users && !asOf() && (rights.includes("write") || rights.includes("create"));
}
