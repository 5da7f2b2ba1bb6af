/** Settings for every connection of a driver. A back end of your own takes its settings itself. */
export interface DriverOptions {
  readonly readonly?: boolean;
  readonly fileMustExist?: boolean;
  /** How many milliseconds a writer waits while no other writer finishes. The default is 5,000. */
  readonly timeout?: number;
  /** The default for each query's option of this name. */
  readonly types?: 'native' | 'sqlite';
  /** The default for each query's option of this name. */
  readonly safeIntegers?: boolean;
}
