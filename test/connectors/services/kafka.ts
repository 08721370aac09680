// A real Kafka broker, alone in KRaft mode, with a port for each way to connect.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { TLS } from "../../../runner/connections/testing/certificate.ts";
import { capture } from "../../cluster/machine/commands.ts";
import { installOnce } from "../../cluster/machine/installs.ts";
import { installPackages } from "../../cluster/machine/packages.ts";

const dependency = (group: string, artifact: string, version: string): string =>
  `<dependency><groupId>${group}</groupId><artifactId>${artifact}</artifactId><version>${version}</version></dependency>`;
const POM = `<project><modelVersion>4.0.0</modelVersion>
  <groupId>dev.leat</groupId><artifactId>broker</artifactId><version>0</version><dependencies>
  ${dependency("org.apache.kafka", "kafka_2.13", "4.1.0")}${dependency("org.slf4j", "slf4j-simple", "1.7.36")}
  </dependencies></project>`;
const COPY = "org.apache.maven.plugins:maven-dependency-plugin:3.8.1:copy-dependencies";

export const USER = "leat";
export const PASSWORD = "kafka-s3cret";

export async function install(): Promise<string> {
  await installPackages({ maven: "mvn", "default-jre-headless": "java" });
  return installOnce("kafka", (folder) => [
    ["sh", "-c", 'mkdir -p "$0" && printf %s "$1" > "$0/pom.xml"', folder, POM],
    ["mvn", "--batch-mode", "--quiet", "-f", join(folder, "pom.xml"), COPY, "-DoutputDirectory=jars"],
  ]);
}

/**
 * Fixed, since a broker must know them beforehand and the tests have a network of their own.
 * `relayed` is like `open`, and tells its clients to come back to `relay`, where a test may listen.
 */
export const PORTS = { open: 19092, sasl: 19093, secure: 19094, relayed: 19095, relay: 19096, controller: 19097 };

function settings(folder: string): string {
  const { open, sasl, secure, relayed, relay, controller } = PORTS;
  const listeners = (last: number): string =>
    `OPEN://127.0.0.1:${open},SASL://127.0.0.1:${sasl},SECURE://127.0.0.1:${secure},RELAYED://127.0.0.1:${last}`;
  const modules = "org.apache.kafka.common.security";
  return `
    process.roles=broker,controller
    node.id=1
    controller.quorum.voters=1@127.0.0.1:${controller}
    controller.listener.names=CONTROLLER
    inter.broker.listener.name=OPEN
    listeners=${listeners(relayed)},CONTROLLER://127.0.0.1:${controller}
    advertised.listeners=${listeners(relay)}
    listener.security.protocol.map=OPEN:PLAINTEXT,RELAYED:PLAINTEXT,CONTROLLER:PLAINTEXT,SASL:SASL_PLAINTEXT,SECURE:SASL_SSL
    listener.name.sasl.sasl.enabled.mechanisms=PLAIN,SCRAM-SHA-256
    listener.name.sasl.plain.sasl.jaas.config=${modules}.plain.PlainLoginModule required user_${USER}="${PASSWORD}";
    listener.name.sasl.scram-sha-256.sasl.jaas.config=${modules}.scram.ScramLoginModule required;
    listener.name.secure.sasl.enabled.mechanisms=SCRAM-SHA-512
    listener.name.secure.scram-sha-512.sasl.jaas.config=${modules}.scram.ScramLoginModule required;
    ssl.keystore.type=PEM
    ssl.keystore.location=${folder}/server.pem
    log.dirs=${folder}/data
    log.retention.ms=-1
    log.cleaner.dedupe.buffer.size=2097152
    broker.session.timeout.ms=120000
    group.initial.rebalance.delay.ms=0
    offsets.topic.num.partitions=1
    offsets.topic.replication.factor=1
    transaction.state.log.num.partitions=1
    transaction.state.log.replication.factor=1
    transaction.state.log.min.isr=1`;
}

export async function start(): Promise<{ stop(): Promise<void> }> {
  const java = ["-Xmx400m", "-XX:TieredStopAtLevel=1", "-XX:+UseSerialGC", "-cp", join(await install(), "jars/*")];
  const folder = mkdtempSync(join(tmpdir(), "leat-kafka-"));
  const config = join(folder, "server.properties");
  writeFileSync(config, settings(folder));
  writeFileSync(join(folder, "server.pem"), TLS.key + TLS.cert);
  const users = ["256", "512"].flatMap((bits) => ["-S", `SCRAM-SHA-${bits}=[name=${USER},password=${PASSWORD}]`]);
  await capture(["java", ...java, "kafka.tools.StorageTool", "format", "-t", "leat", "-c", config, ...users]);

  const child = spawn("java", [...java, "kafka.Kafka", config], { stdio: ["ignore", "ignore", "pipe"] });
  const exited = once(child, "exit");
  let said = "";
  await new Promise((resolve, reject) => {
    child.stderr.on("data", (text) => {
      said = said.slice(-4000) + text;
      if (said.includes("Kafka Server started")) resolve(undefined);
    });
    exited.then(() => reject(new Error(`Kafka ended at its start:\n${said}`)), reject);
  });
  return {
    async stop() {
      child.kill("SIGKILL");
      await exited;
      rmSync(folder, { recursive: true, force: true });
    },
  };
}
