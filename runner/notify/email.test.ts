import { once } from "node:events";
import * as fc from "fast-check";
import { simpleParser } from "mailparser";
import { SMTPServer } from "smtp-server";
import { expect, onTestFinished, test } from "vitest";
import { attempted } from "../connections/testing/attempt.ts";
import { stoppedServer, TLS } from "../connections/testing/servers.ts";

const refuse = (responseCode, message) => Object.assign(new Error(message), { responseCode });
const REFUSALS = { "nobody@example.com": refuse(550, "no such user"), "full@example.com": refuse(452, "mailbox full") };
const NO_TLS = { disabledCommands: ["STARTTLS"], authOptional: true };

async function mailServer(options) {
  const mails = [];
  const server = new SMTPServer({
    ...TLS,
    disableReverseLookup: true,
    closeTimeout: 1,
    onAuth: ({ username, password }, _, done) =>
      password === "s3cret" ? done(null, { user: username }) : done(refuse(535, `wrong password ${password}`)),
    onRcptTo: ({ address }, _, done) => done(REFUSALS[address]),
    async onData(stream, { envelope, secure, user }, done) {
      mails.push({
        ...(await simpleParser(stream)),
        secure,
        user,
        rcptTo: envelope.rcptTo.map(({ address }) => address),
      });
      done();
    },
    ...options,
  });
  server.on("error", () => {});
  await once(server.listen(0, "127.0.0.1"), "listening");
  onTestFinished(() => server.close());
  return { mails, url: `${options?.secure ? "smtps" : "smtp"}://127.0.0.1:${server.server.address().port}` };
}

function mail(url, { recipients = ["ops@example.com"], smtp, secrets, signal, ...spec } = {}) {
  const connection = {
    type: "smtp",
    url,
    smtp: { from: "Leat <leat@example.com>", user: "leat@example.com", ...smtp },
    secrets: secrets ?? { password: "s3cret", ca: TLS.cert },
  };
  return attempted(
    { kind: "notify", spec: { to: [{ connection: "mail", recipients }], ...spec } },
    { connections: { mail: connection }, signal },
  );
}

test.each([
  ["STARTTLS", {}],
  ["TLS", { secure: true }],
])("sends over %s, logged in", async (_, options) => {
  const { url, mails } = await mailServer(options);
  const recipients = ["a@example.com", "b@example.com"];
  expect(
    (await mail(url, { recipients, title: "Größe 😀", message: "one\n.\ntwo", severity: "Warning" })).outcome,
  ).toBe("Succeeded");
  expect(mails).toMatchObject([
    {
      secure: true,
      user: "leat@example.com",
      rcptTo: recipients,
      from: { value: [{ name: "Leat", address: "leat@example.com" }] },
      subject: "[Warning] Größe 😀",
      text: "Größe 😀\n\none\n.\ntwo\n\nPipeline: data/orders\nRun: orders-1\nTask: job\n",
    },
  ]);
});

test("sends unencrypted only when told to", async () => {
  const { url, mails } = await mailServer(NO_TLS);
  expect(await mail(url)).toMatchObject({ reason: "TlsFailed", message: expect.stringContaining("smtp.startTls") });
  await mail(url, { smtp: { startTls: false, user: undefined }, secrets: {} });
  expect(mails).toMatchObject([{ secure: false }]);
});

test("no title or message adds a header, a part or a recipient", async () => {
  const { url, mails } = await mailServer(NO_TLS);
  const unit = fc.constantFrom(
    "\r\n",
    "\n",
    "\r\n.\r\n",
    "Bcc: b@example.com",
    "RCPT TO:<b@example.com>",
    "=?utf-8?Q?=0A?=",
    "<b>",
    "é",
  );
  const values = fc.string({ unit, minLength: 4, maxLength: 8 }).map((inner) => `(${inner})`);
  const unencrypted = { smtp: { startTls: false, user: undefined }, secrets: {} };
  const inOneLine = (text) => text.replaceAll(/\s+/g, " ");
  const samples = await fc.sample(values, { seed: 1, numRuns: 12 });
  await Promise.all(samples.map((value) => mail(url, { title: value, message: value, ...unencrypted })));
  expect(mails.map(({ subject }) => subject).sort()).toEqual(
    samples.map((value) => `[Info] ${inOneLine(value)}`).sort(),
  );
  for (const { headers, subject, text, ...rest } of mails) {
    expect(rest).toMatchObject({ html: false, attachments: [], rcptTo: ["ops@example.com"] });
    expect([headers.has("bcc"), inOneLine(text).split(subject.slice(7)).length]).toEqual([false, 3]);
  }
});

test("a value adds no header, markup or recipient, and a retry has the same Message-ID", async () => {
  const { url, mails } = await mailServer();
  const spec = { title: "x\r\nBcc: other@example.com =?utf-8?Q?a=0Ab?=", message: "<b>bold</b>" };
  await mail(url, spec);
  await mail(url, spec);
  expect(mails[0]).toMatchObject({
    subject: "[Info] x Bcc: other@example.com =?utf-8?Q?a=0Ab?=",
    html: false,
    rcptTo: ["ops@example.com"],
    messageId: mails[1].messageId,
  });
  expect(mails[0].headers.has("bcc")).toBe(false);
});

test.each([
  [{ secrets: { password: "wr0ng", ca: TLS.cert } }, "AccessDenied", "Permanent", "wrong password [secret]"],
  [{ smtp: { user: undefined }, secrets: { ca: TLS.cert } }, "AccessDenied", "Permanent", "smtp.user"],
  [{ secrets: { password: "s3cret" } }, "TlsFailed", "Permanent", "secrets.ca"],
  [{ recipients: ["nobody@example.com"] }, "RequestRefused", "Permanent", "no such user"],
  [{ recipients: ["full@example.com"] }, "ServerError", "Transient", "mailbox full"],
  [{ recipients: ["a@example.com, b@example.com"] }, "InvalidNotice", "Permanent", "one address"],
  [{ recipients: ["a@example.com\r\nBcc: b@example.com"] }, "InvalidNotice", "Permanent", "one address"],
  [{ recipients: [] }, "InvalidNotice", "Permanent", "recipients"],
  [{ smtp: { from: "Leat" } }, "InvalidConnection", "Permanent", "smtp.from"],
])("case %# fails with its own reason", async (options, reason, errorClass, message) => {
  const { url, mails } = await mailServer();
  expect(await mail(url, options)).toMatchObject({ reason, errorClass, message: expect.stringContaining(message) });
  expect(mails).toEqual([]);
});

test("one refused recipient fails the task, and the others get the mail", async () => {
  const { url, mails } = await mailServer();
  const { message } = await mail(url, { recipients: ["nobody@example.com", "ops@example.com"] });
  expect(message).toContain("for nobody@example.com, and took it for the others");
  expect(mails).toMatchObject([{ rcptTo: ["ops@example.com"] }]);
});

test("a server that is down is transient, and one that is silent does not hold up a stop", async () => {
  const down = await mail((await stoppedServer()).replace("http", "smtp"));
  expect(down).toMatchObject({ errorClass: "Transient", message: 'the Connection "mail" refused the connection' });
  const stop = new AbortController();
  const { url } = await mailServer({ onConnect: () => stop.abort("SIGTERM") });
  expect((await mail(url, { signal: stop.signal })).outcome).toBe("Interrupted");
});
