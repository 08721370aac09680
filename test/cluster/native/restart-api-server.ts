// The command in $RESTART_API_SERVER. Its argument is the cluster's folder.
import { Sandbox } from "../sandbox/sandbox.ts";
import { restartApiServer } from "./boot.ts";

await restartApiServer(new Sandbox(process.argv[2] as string));
