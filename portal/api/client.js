// Calls the JSON API. Every failure becomes a `Problem` with a sentence to show.

import { asOf, queryString } from "../lib/route.js";

/** @import { ImportReport, Lists, Page } from "./types.js" */

/** @typedef {Parameters<typeof queryString>[0]} Query */

/** The most that the API gives at once. */
export const LARGEST_PAGE = 1000;

/** The event on `window` which says that the user must log in again. */
export const LOGGED_OUT = "logged-out";

/** The routes that do not read objects or files, and so are the same while the portal shows the past. */
const TIMELESS = /^(commits|imports|openapi\.json|session|soap-tickets|subscriptions)\b|\/commits$/;

export class Problem extends Error {
  /**
   * @param {number} status 0 if no reply came
   * @param {string} [detail]
   * @param {number[]} [laterCommits] those that stand in the way of an undo
   */
  constructor(status, detail, laterCommits = []) {
    super(
      detail ?? (status ? `The server answered with status ${status}.` : "The server cannot be reached."),
    );
    this.status = status;
    this.laterCommits = laterCommits;
  }
}

/**
 * Relative, so that it keeps the prefix of a proxy. It reads the state that the portal shows, unless the query has an
 * `as_of` of its own.
 * @param {string} path
 * @param {Query} query
 */
export function apiUrl(path, query = {}) {
  return `api/v1/${path}${queryString(TIMELESS.test(path) ? query : { as_of: asOf(), ...query })}`;
}

/**
 * @param {string} path
 * @param {Query} [query]
 */
export function get(path, query) {
  return call(apiUrl(path, query), {});
}

/**
 * @param {"POST" | "PUT" | "DELETE"} method
 * @param {string} path
 * @param {object} [body]
 * @param {Query} [query]
 */
export function send(method, path, body, query) {
  const content = body && { headers: { "Content-Type": "application/json" }, body: JSON.stringify(body) };
  return call(apiUrl(path, query), { method, ...content });
}

/**
 * A page of a list, such as `list("children", "parts/UID")`.
 * @template {keyof Lists} Name
 * @param {Name} name
 * @param {string} [owner]
 * @param {Query} [query]
 * @returns {Promise<Page<Lists[Name]>>}
 */
export function list(name, owner = "", query = {}) {
  return get(owner ? `${owner}/${name}` : name, query);
}

/**
 * All pages of a list that is never long.
 * @template {keyof Lists} Name
 * @param {Name} name
 * @param {string} [owner]
 * @param {Query} [query]
 */
export async function all(name, owner, query) {
  /** @type {Lists[Name][]} */
  const found = [];
  for (;;) {
    const { items, total } = await list(name, owner, { ...query, offset: found.length, limit: LARGEST_PAGE });
    found.push(...items);
    if (!items.length || found.length >= total) return found;
  }
}

/**
 * Imports files. Unlike `fetch`, this tells how much has been sent.
 * @param {Map<string, File>} files by their paths
 * @param {Query} options
 * @param {(share: number) => void} onProgress
 * @returns {Promise<ImportReport>}
 */
export async function upload(files, options, onProgress) {
  const form = new FormData();
  for (const [path, file] of files) form.append("file", file, path);
  const request = new XMLHttpRequest();
  request.open("POST", apiUrl("imports", options));
  request.responseType = "json";
  request.upload.onprogress = ({ loaded, total }) => onProgress(loaded / total);
  await new Promise((resolve) => {
    request.onloadend = resolve;
    request.send(form);
  });
  return outcome(request.status, request.response);
}

/**
 * @param {string} url
 * @param {RequestInit} request
 */
async function call(url, request) {
  const response = await fetch(url, request).catch(() => undefined);
  const body = await response?.json().catch(() => undefined);
  return outcome(response?.status ?? 0, body);
}

/**
 * @param {number} status
 * @param {any} body
 */
function outcome(status, body) {
  if (status === 204 || (status >= 200 && status < 300 && body)) return body;
  if (status === 401) dispatchEvent(new Event(LOGGED_OUT));
  throw new Problem(status, body?.detail, body?.later_commits);
}
