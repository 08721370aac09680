// moto, an emulator of S3. It takes any keys until it is told to check them.
import { join } from "node:path";
import { CreateBucketCommand, S3Client } from "@aws-sdk/client-s3";
import { installPython } from "../../cluster/machine/installs.ts";
import { type Server, serve } from "../emulators.ts";

const PACKAGES = ["moto[s3]==5.2.5", "flask", "flask-cors"];

export const install = (): Promise<string> => installPython("moto", PACKAGES);

export interface S3Server extends Server {
  client: S3Client;
  /** Makes a bucket, and gives a Connection to it whose `secrets` are values. */
  bucket(name: string): Promise<{
    type: "s3";
    url: string;
    s3: { endpoint: string; region: string };
    secrets: { accessKeyId: string; secretAccessKey: string };
  }>;
}

export async function start(host = "127.0.0.1"): Promise<S3Server> {
  const program = join(await install(), "bin/moto_server");
  const server = await serve((port) => [program, "-H", host, "-p", String(port)], host);
  const secrets = { accessKeyId: "AKIALEATTESTKEY00001", secretAccessKey: "s3-secret-Zq81+of/the-tests" };
  const s3 = { endpoint: server.url, region: "us-east-1" };
  const client = new S3Client({
    ...s3,
    forcePathStyle: true,
    credentials: { ...secrets },
    requestChecksumCalculation: "WHEN_REQUIRED",
  });
  return {
    ...server,
    client,
    async bucket(name) {
      await client.send(new CreateBucketCommand({ Bucket: name }));
      return { type: "s3", url: `s3://${name}`, s3, secrets };
    },
  };
}
