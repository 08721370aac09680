import { chmod, cp, mkdir, mkdtempDisposable, symlink } from "node:fs/promises";
import { tmpdir } from "node:os";
import { basename, join } from "node:path";
import { capture } from "../machine/commands.ts";
import { exclusively } from "../machine/lock.ts";
import { installPackages } from "../machine/packages.ts";
import { projectRoot } from "../machine/paths.ts";
import { step } from "../machine/progress.ts";
import { assemble, buildah, exportImage, findImage, type StoredImage, storedImages } from "./buildah.ts";
import type { Image, TestImages } from "./image.ts";
import { standInBase } from "./stand-in-base.ts";

const BUSYBOX = "/bin/busybox";

/** Builds the test images with no daemon and no image registry. */
export function buildOffline(): Promise<TestImages<Image>> {
  return withStore(async () => {
    const busybox = await fromBusybox("busybox", ["--cmd=sh"]);
    const base = await standInBase();
    return { busybox, leat: await step("Building the image", () => buildDockerfile(base)) };
  });
}

/** The image that holds a Pod's namespaces open. */
export function buildPause(): Promise<Image> {
  return withStore(() => fromBusybox("pause", ['--entrypoint=["/bin/sleep","inf"]']));
}

/** An image that holds nothing but one static program, in /usr/bin. */
export function buildAround(program: string): Promise<Image> {
  return withStore(async () => {
    await using root = await mkdtempDisposable(join(tmpdir(), "leat-program-"));
    await cp(program, join(root.path, "usr/bin", basename(program)));
    await chmod(root.path, 0o755);
    return await exportImage(basename(program), await assemble("localhost/program", [root.path], []));
  });
}

async function withStore<T>(work: () => Promise<T>): Promise<T> {
  await installPackages({ buildah: "buildah", "busybox-static": "/usr/share/doc/busybox-static" });
  return exclusively("images", async () => {
    // Working containers remain only from an interrupted build.
    await buildah("rm", "--all");
    return work();
  });
}

async function buildDockerfile(base: string): Promise<Image> {
  // The tag keeps the result from being pruned as some other image's parent.
  const options = ["--layers", "--isolation=chroot", "--format=docker", "--pull-never", "--tag=localhost/leat"];
  const log = await buildah("build", ...options, `--build-arg=BASE_IMAGE=${base}`, projectRoot);
  const id = log.slice(log.lastIndexOf("\n") + 1);
  await removeUnusedLayers(base, log);
  return exportImage("leat", id);
}

/** `buildah rmi --prune` would also drop the build stage, and with it the slow `npm ci`. The log names what was used. */
async function removeUnusedLayers(base: string, buildLog: string): Promise<void> {
  const isUnused = ({ id, names }: StoredImage): boolean =>
    id !== base && !buildLog.includes(id.slice(0, 11)) && !names?.some((name) => name.startsWith("localhost/busybox-"));
  // Only an image with no children can go, and it takes its unused parents along.
  for (;;) {
    const unused = (await storedImages()).filter(isUnused);
    if (unused.length === 0) return;
    await buildah("rmi", "--force", ...unused.map(({ id }) => id));
  }
}

async function fromBusybox(repository: string, settings: string[]): Promise<Image> {
  const name = `localhost/busybox-based:${repository}`;
  return exportImage(repository, (await findImage(name)) ?? (await assembleBusybox(name, settings)));
}

async function assembleBusybox(name: string, settings: string[]): Promise<string> {
  await using root = await mkdtempDisposable(join(tmpdir(), "leat-busybox-"));
  await cp(BUSYBOX, join(root.path, "bin/busybox"));
  for (const applet of (await capture([BUSYBOX, "--list"])).trim().split("\n")) {
    if (applet !== "busybox") await symlink("busybox", join(root.path, "bin", applet));
  }
  await mkdir(join(root.path, "tmp"));
  await chmod(join(root.path, "tmp"), 0o1777);
  await chmod(root.path, 0o755);
  return await assemble(name, [root.path], settings);
}
