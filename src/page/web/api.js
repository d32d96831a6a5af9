// The program's own server. Every address is relative, and so carries the token.

/** A refusal, in words for the user. */
export class Refusal extends Error {}

/**
 * @param {string} path
 * @param {RequestInit} [options]
 */
async function ask(path, options) {
  const reply = await fetch(path, options);
  if (!reply.ok) throw new Refusal(await reply.text());
  return reply.json();
}

/** @param {string} path */
export const get = (path) => ask(path);

/**
 * @param {string} path
 * @param {unknown} body
 */
export const post = (path, body) =>
  ask(path, { method: "POST", keepalive: !(body instanceof Blob), body: body instanceof Blob ? body : JSON.stringify(body) });

/**
 * Asks again and again, but never twice at once, and not while the page is hidden.
 * @param {number} everyMs
 * @param {() => Promise<void>} work
 */
export async function keepAsking(everyMs, work) {
  for (;;) {
    const began = performance.now();
    try {
      if (!document.hidden) await work();
      document.body.classList.remove("offline");
    } catch (error) {
      if (error instanceof TypeError) document.body.classList.add("offline");
      else if (!(error instanceof Refusal)) reportError(error);
    }
    await new Promise((wake) => setTimeout(wake, Math.max(10, began + everyMs - performance.now())));
  }
}
