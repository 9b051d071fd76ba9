// Reads the store's commits.

import { get } from "./client.js";

/** @import { Commit, CommitPage } from "./types.js" */

/**
 * The next commits of a list. The server may end a page before it has found one, so this asks on.
 * @param {string} path
 * @param {import("./client.js").Query} query
 * @returns {Promise<CommitPage>}
 */
export async function nextCommits(path, query) {
  /** @type {CommitPage} */
  let page = await get(path, query);
  while (!page.items.length && page.next) page = await get(path, { ...query, before: page.next });
  return page;
}

/**
 * The last commit that the user may see: of all, or up to a commit or a time.
 * @param {string | number} [as_of]
 * @returns {Promise<Commit | undefined>}
 */
export async function lastCommit(as_of) {
  return (await nextCommits("commits", { as_of, limit: 1 })).items[0];
}
