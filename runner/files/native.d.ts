// The package is held at 1.5.1, which has no types of its own: loading 1.6.0 crashes Node 20.
declare module "fs-native-extensions" {
  /** Takes an exclusive lock that belongs to the open file, and tells whether it was free. */
  export function tryLock(fd: number): boolean;
  /** Exchanges two paths in one step. */
  export function swap(from: string, to: string): Promise<void>;
}
