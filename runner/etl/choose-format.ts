import { TaskError } from "../context.ts";

/** The format that is named, or else the one that the file's extension implies. */
export function chooseFormat<Name extends string, Format extends { extensions: readonly string[] }>(
  formats: Record<Name, Format>,
  file: string,
  named?: Name,
): Format {
  if (named !== undefined) return formats[named];
  const format = Object.values<Format>(formats).find(({ extensions }) =>
    extensions.some((extension) => file.toLowerCase().endsWith(extension)),
  );
  if (format) return format;
  const names = Object.keys(formats).join(", ");
  throw new TaskError("UnknownFormat", `the extension does not tell the format; set format to one of ${names}`);
}
