// Leader election on a Lease, after client-go. A write that is already on its way cannot be fenced, so each is safe to repeat.
import { setTimeout as sleep } from "node:timers/promises";
import type { Logger } from "pino";
import type { Api } from "../client/api.ts";
import { LEASES, type Lease, type Ref } from "../client/kinds.ts";
import { hasCode } from "../client/transport.ts";

const LEASE_SECONDS = 15;
/** The leader gives up well before a rival may take over. */
const RENEW_DEADLINE_MS = 10_000;
const RETRY_MS = 2000;
const LOST = "lost the lead: the Lease could not be renewed";

/** A Lease's times need exactly six decimals. */
const microTime = (time: number): string => new Date(time).toISOString().replace("Z", "000Z");

export class Election {
  readonly #api: Api;
  readonly #ref: Ref;
  readonly #identity: string;
  readonly #log: Logger;
  #held: Lease | undefined;
  #leadsUntil = 0;
  /** Expiry is judged by how long this process has seen the Lease unchanged, so clocks need not agree. */
  #seen = { version: "", at: 0 };

  constructor(api: Api, ref: Ref, identity: string, log: Logger) {
    this.#api = api;
    this.#ref = ref;
    this.#identity = identity;
    this.#log = log;
  }

  /** Resolves with true once this process leads, or with false if `signal` comes first. */
  async acquire(signal: AbortSignal): Promise<boolean> {
    while (!signal.aborted) {
      if (await this.#claim()) return true;
      await sleep(RETRY_MS, undefined, { signal }).catch(() => {});
    }
    return false;
  }

  /** The API, refusing writes unless this process leads. One that was frozen may get to a write before `hold` notices. */
  fenced(): Api {
    const api = this.#api;
    const ifLeading = <T>(write: () => Promise<T>): Promise<T> =>
      performance.now() < this.#leadsUntil ? write() : Promise.reject(new Error(LOST));
    return {
      ...api,
      create: (...args) => ifLeading(() => api.create(...args)),
      replace: (...args) => ifLeading(() => api.replace(...args)),
      replaceStatus: (...args) => ifLeading(() => api.replaceStatus(...args)),
      patch: (...args) => ifLeading(() => api.patch(...args)),
      delete: (...args) => ifLeading(() => api.delete(...args)),
    };
  }

  /** Renews until `signal`. Rejects if the lead is lost. */
  async hold(signal: AbortSignal): Promise<void> {
    while (await sleep(RETRY_MS, true, { signal }).catch(() => false)) {
      const tooLate = sleep(Math.max(this.#leadsUntil - performance.now(), 0), false, { ref: false });
      const isRenewed = await Promise.race([this.#claim(), tooLate]);
      if (!isRenewed && performance.now() + RETRY_MS >= this.#leadsUntil) throw new Error(LOST);
    }
  }

  /** Lets a standby take over now rather than when the Lease runs out. */
  async release(): Promise<void> {
    if (!this.#held) return;
    const lease = { ...this.#held, spec: { ...this.#held.spec, holderIdentity: "" } };
    await this.#api
      .replace(LEASES, lease)
      .catch((error) => this.#log.warn({ error: error.message }, "could not release the Lease"));
  }

  async #claim(): Promise<boolean> {
    try {
      const lease = this.#held ?? (await this.#api.get(LEASES, this.#ref));
      this.#held = undefined;
      if (lease && this.#isTaken(lease)) return false;
      const isOurs = lease?.spec?.holderIdentity === this.#identity;
      const now = microTime(Date.now());
      const spec = {
        holderIdentity: this.#identity,
        leaseDurationSeconds: LEASE_SECONDS,
        acquireTime: isOurs ? lease.spec?.acquireTime : now,
        renewTime: now,
        leaseTransitions: (lease?.spec?.leaseTransitions ?? 0) + (lease && !isOurs ? 1 : 0),
      };
      const sentAt = performance.now();
      this.#held = await (lease
        ? this.#api.replace(LEASES, { ...lease, spec })
        : this.#api.create(LEASES, { metadata: this.#ref, spec }));
      this.#leadsUntil = sentAt + RENEW_DEADLINE_MS;
      return true;
    } catch (error) {
      if (!hasCode(error, 409)) this.#log.warn({ error: (error as Error).message }, "could not claim the Lease");
      return false;
    }
  }

  #isTaken({ metadata, spec }: Lease): boolean {
    if (metadata.resourceVersion !== this.#seen.version)
      this.#seen = { version: metadata.resourceVersion ?? "", at: performance.now() };
    if (!spec?.holderIdentity || spec.holderIdentity === this.#identity) return false;
    return performance.now() - this.#seen.at < (spec.leaseDurationSeconds ?? LEASE_SECONDS) * 1000;
  }
}
