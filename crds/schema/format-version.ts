/** Of everything that Leat stores. It rises when an older Leat would misread what a newer one writes. */
const FORMAT_VERSION = 1;

interface Versioned {
  formatVersion?: number;
}

export const isOfLaterFormat = (stored: Versioned | undefined): boolean =>
  (stored?.formatVersion ?? FORMAT_VERSION) > FORMAT_VERSION;

/** The refusal, for a caller that then leaves `what` as it is. */
export const laterFormatMessage = (what: string, stored: Versioned | undefined): string =>
  `${what} has format ${stored?.formatVersion}, and this Leat reads format ${FORMAT_VERSION}; upgrade Leat`;

export const versioned = <T extends object>(stored: T): T & Versioned => ({ ...stored, formatVersion: FORMAT_VERSION });
