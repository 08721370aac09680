import { createTransport } from "nodemailer";
import addressparser from "nodemailer/lib/addressparser";
import { encodeWord } from "nodemailer/lib/mime-funcs";
import { invalidConnection, type OpenConnection } from "../connections/connection.ts";
import { hostOf, networkError } from "../connections/network.ts";
import { TaskError } from "../context.ts";
import { digest } from "../digest.ts";
import { clip, facts, headline, type Notice } from "./notice.ts";

const TIMEOUT_MS = 30_000;
const MAX_SUBJECT = 250;
/** One bare address, so that a templated value can add no recipient. */
const ADDRESS = /^[^\s\p{Cc}@<>()[\],;:"\\]+@[^\s\p{Cc}@<>()[\],;:"\\]+$/u;

interface SmtpError {
  code?: string;
  response?: string;
  responseCode?: number;
}

function checkRecipients(recipients: readonly string[], label: string): void {
  const invalid = (fault: string) => new TaskError("InvalidNotice", fault, { errorClass: "Permanent" });
  if (recipients.length === 0) throw invalid(`${label} sends email; give its target recipients`);
  const odd = recipients.find((recipient) => !ADDRESS.test(recipient));
  if (odd !== undefined)
    throw invalid(`the recipient ${JSON.stringify(clip(odd, 100))} must be one address, such as ops@example.com`);
}

function senderOf({ name, spec }: OpenConnection): { name: string; address: string } {
  const [sender, ...others] = addressparser(spec.smtp?.from ?? "", { flatten: true });
  if (sender?.address && ADDRESS.test(sender.address) && others.length === 0)
    return { name: sender.name, address: sender.address };
  throw invalidConnection(name, "needs one sender; set smtp.from, such as Leat <leat@example.com>");
}

/** nodemailer leaves text that looks encoded as it is, and a mail reader would decode it, line breaks and all. */
function subjectOf(notice: Notice): string {
  const subject = clip(headline(notice), MAX_SUBJECT);
  return subject.includes("=?") ? encodeWord(subject, "B", 52) : subject;
}

function transportOf({ name, url, login, secrets, spec }: OpenConnection) {
  const secure = url.protocol === "smtps:";
  if (secure && spec.smtp?.startTls !== undefined)
    throw invalidConnection(name, "uses TLS from the start; remove smtp.startTls");
  const startTls = !secure && spec.smtp?.startTls !== false;
  return createTransport({
    host: hostOf(url),
    port: Number(url.port) || (secure ? 465 : 587),
    secure,
    requireTLS: startTls,
    ignoreTLS: !startTls,
    tls: { ca: secrets.ca },
    auth: login && { user: login.user, pass: login.password },
    connectionTimeout: TIMEOUT_MS,
    greetingTimeout: TIMEOUT_MS,
    socketTimeout: TIMEOUT_MS,
  });
}

function explain(cause: SmtpError, { label, hide }: OpenConnection, about = ""): TaskError {
  const { code, response = "", responseCode } = cause;
  if (!responseCode) return networkError(label, cause);
  const said = `${label} answered "${clip(hide(response).replaceAll(/\s+/g, " "), 200)}"${about}`;
  if (responseCode < 500) return new TaskError("ServerError", said, { errorClass: "Transient" });
  const permanent = (reason: string, remedy = "") => new TaskError(reason, said + remedy, { errorClass: "Permanent" });
  if (code === "ETLS") return permanent("TlsFailed", " to STARTTLS; set smtp.startTls to false to send unencrypted");
  if (code === "EAUTH" || responseCode === 530)
    return permanent("AccessDenied", "; check smtp.user and secrets.password");
  return permanent("RequestRefused");
}

export async function sendEmail(notice: Notice, connection: OpenConnection, recipients: string[] = []): Promise<void> {
  checkRecipients(recipients, connection.label);
  const from = senderOf(connection);
  const id = digest(JSON.stringify([notice.id, connection.name, recipients]), 32);
  const sent = await transportOf(connection)
    .sendMail({
      from,
      to: recipients.map((address) => ({ name: "", address })),
      subject: subjectOf(notice),
      text: `${[notice.title, notice.message, facts(notice).join("\n")].filter(Boolean).join("\n\n")}\n`,
      messageId: `<${id}@${from.address.split("@")[1]}>`,
      // Keeps out-of-office replies away.
      headers: { "Auto-Submitted": "auto-generated" },
    })
    .catch((cause: SmtpError) => Promise.reject(explain(cause, connection)));
  const [refused] = sent.rejectedErrors ?? [];
  if (refused) throw explain(refused, connection, ` for ${sent.rejected.join(", ")}, and took it for the others`);
}
