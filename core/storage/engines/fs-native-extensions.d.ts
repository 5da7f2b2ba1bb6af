declare module 'fs-native-extensions' {
  interface LockOptions {
    shared?: boolean;
  }
  export function tryLock(descriptor: number, offset: number, length: number, options?: LockOptions): boolean;
  export function waitForLockSync(descriptor: number, offset: number, length: number, options?: LockOptions): void;
  export function unlock(descriptor: number, offset: number, length: number): void;
}
