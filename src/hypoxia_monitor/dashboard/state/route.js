// Which view the address asks for.

/** @typedef {{ page: "chairs" | "sessions" | "subjects" | "protocols" | "session", id: string }} Route */

/**
 * @param {string} hash
 * @returns {Route}
 */
export function routeOf(hash) {
  const [, page, id = ""] = hash.split("/");
  if (page === "sessions") return { page: id ? "session" : page, id };
  return { page: page === "subjects" || page === "protocols" ? page : "chairs", id: "" };
}

/** @param {string} id */
export const addressOf = (id) => `#/sessions/${id}`;
