/** Something that a person asked for cannot be done. The message names the cause and the remedy. */
export class SiteError extends Error {
  /** As in HTTP: 400 and 404 are the asker's mistake, 401 and 403 a matter of rights, and 502 the cluster's trouble. */
  readonly status: 400 | 401 | 403 | 404 | 502;

  constructor(message: string, status: SiteError["status"] = 400) {
    super(message);
    this.status = status;
  }
}
