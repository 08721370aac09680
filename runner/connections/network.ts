// What talking to any outside system has in common.
import { TaskError } from "../context.ts";

const FAULTS: Partial<Record<string, string>> = {
  ECONNREFUSED: "refused the connection",
  ECONNRESET: "dropped the connection",
  EPIPE: "dropped the connection",
  ENOTFOUND: "has a host name that is not known",
  EAI_AGAIN: "has a host name that could not be looked up",
  ETIMEDOUT: "did not answer in time",
};

export const UNREACHABLE = "Unreachable";

/** Without the brackets of an IPv6 address, as a socket takes it. */
export const hostOf = ({ hostname }: URL): string => hostname.replace(/^\[(.*)\]$/, "$1");

/** Whether the failure says that the system is down or busy, so that asking again may help. */
export const mayPass = (error: unknown): error is TaskError =>
  error instanceof TaskError && (error.errorClass === "Transient" || error.errorClass === "RateLimited");

/** Why a system could not be talked to. The cause's own text is left out, since it names the host of a secret URL. */
export function networkError(label: string, cause: unknown): TaskError {
  const { code = "", message = "" } = cause as Partial<NodeJS.ErrnoException>;
  const said = `${code} ${message}`;
  const permanent = (fault: string) => new TaskError("TlsFailed", `${label} ${fault}`, { errorClass: "Permanent" });
  if (/CERT_|certificate/.test(said)) {
    const fault = /altnames/i.test(said) ? "it is for another host" : message.replace(/;.*/s, "");
    return permanent(
      `has a certificate that is not trusted (${fault}); mend it, or put its CA in a Connection's secrets.ca`,
    );
  }
  if (/wrong.version.number|packet.length.too.long/i.test(said)) {
    return permanent("does not speak TLS on this port; check the URL's scheme and port");
  }
  const known = Object.keys(FAULTS).find((fault) => said.includes(fault));
  const fault = FAULTS[known ?? ""] ?? `could not be reached (${code || "no answer"})`;
  return new TaskError(UNREACHABLE, `${label} ${fault}`, { errorClass: "Transient" });
}
