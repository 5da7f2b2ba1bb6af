/**
 * Cells that can be read as numbers or dates, and are often something else: `1,2` is a list, `192.168.178.101` an address,
 * `12E3` a code and `1.10` a version. Reading one as a number loses it, so a column in which every such cell is in doubt
 * stays text.
 */

/** Something that a column may hold instead of the numbers that it seems to. */
export interface Lookalike {
  /** For a note: "it may be …". */
  readonly what: string;
  /** The decimal mark of the reading that it puts in doubt. */
  readonly setting: 'point' | 'comma';
  readonly pattern: RegExp;
  /** Whether semicolons between the cells, or another column with decimal commas, end the doubt. */
  readonly yieldsToConvention?: boolean;
}

/** Even between semicolons, this is too little to make thousands of 1.250 in another column. */
export const PAIR_OF_DIGITS: Lookalike = {
  what: 'a list or a code',
  setting: 'comma',
  pattern: /^[1-9],[1-9]$/,
  yieldsToConvention: true,
};

export const LOOKALIKES: readonly Lookalike[] = [
  PAIR_OF_DIGITS,
  { what: 'a code', setting: 'comma', pattern: /^[1-9]\d\d(?:\.[1-9]\d\d){2,}$/ },
  { what: 'a list or a code', setting: 'point', pattern: /^[1-9]\d\d(?:[, ][1-9]\d\d){2,}$/ },
  { what: 'a code', setting: 'point', pattern: /^(?:\d+E|\d\d+e)\d+$/ },
  {
    what: 'a list or a code',
    setting: 'comma',
    pattern: /^\d+,(?:0|[1-9]\d*)$|^\d+(?:\.\d{3})+$/,
    yieldsToConvention: true,
  },
];

const OCTET = String.raw`(?:25[0-5]|2[0-4]\d|[01]?\d?\d)`;
export const IP_ADDRESS = new RegExp(String.raw`^${OCTET}(?:\.${OCTET}){3}$`);

/** In a column with such a name, 1.10 is not 1.1, and 2024.1.2 is no date. */
export const NAME_OF_VERSION = /(?:^|[^A-Za-z])(?:version|VERSION)$|Version$|^(?:[Vv]er|[Rr]elease|[Ff]irmware)$/;
export const VERSION = /^\d+\.\d+$|^\d{4}\.\d+\.\d+$/;
