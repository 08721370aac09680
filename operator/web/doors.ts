// Who is asking. A door gives the Viewer for a request's bearer token, or refuses it.
import { createHash, timingSafeEqual } from "node:crypto";
import type { Site } from "../console/site.ts";
import { SiteError } from "../console/site-error.ts";
import { Viewer } from "./viewer.ts";

export interface Door {
  /** What the page asks a stranger for. */
  readonly wants: "key" | "token";
  admit(token: string, host: string): Promise<Viewer>;
}

const hashOf = (text: string): Buffer => createHash("sha256").update(text).digest();

/**
 * For `leat ui`, which acts with its user's credentials. The key keeps out other sites and this machine's other users.
 * The host's name is checked besides, against a site that points its own name at 127.0.0.1.
 */
export function loopbackDoor(site: Site, key: string): Door {
  const viewer = new Viewer(site);
  return {
    wants: "key",
    async admit(token, host) {
      if (!/^(127\.0\.0\.1|localhost|\[::1\])(:\d+)?$/.test(host))
        throw new SiteError("use 127.0.0.1 as the host", 403);
      if (!timingSafeEqual(hashOf(token), hashOf(key)))
        throw new SiteError("open the address that leat ui printed", 401);
      return viewer;
    },
  };
}

const SWEEP_MS = 60_000;

/** For the chart's server, which has no credentials: the token is the viewer's own, and Kubernetes judges it. */
export function tokenDoor(siteFor: (token: string) => Site & { close(): void }): Door {
  const known = new Map<string, { viewer: Viewer; close(): void; usedAt: number }>();
  setInterval(() => {
    for (const [hash, { viewer, close, usedAt }] of known) {
      if (!viewer.isIdle || Date.now() - usedAt < 5 * SWEEP_MS) continue;
      known.delete(hash);
      close();
    }
  }, SWEEP_MS).unref();
  return {
    wants: "token",
    async admit(token) {
      if (!token) throw new SiteError("sign in with a Kubernetes token", 401);
      const hash = hashOf(token).toString("hex");
      if (!known.has(hash)) {
        const site = siteFor(token);
        const entry = { viewer: new Viewer(site), close: () => site.close(), usedAt: 0 };
        // Only a token that the cluster accepts takes up memory.
        try {
          await site.whoAmI();
          if (!known.has(hash)) known.set(hash, entry);
        } finally {
          if (known.get(hash) !== entry) site.close();
        }
      }
      return Object.assign(known.get(hash) as { viewer: Viewer }, { usedAt: Date.now() }).viewer;
    },
  };
}
