import { PlanError } from "../problem.ts";

/** A string cut at its templates: `expressions[i]` stands between `parts[i]` and `parts[i + 1]`. */
export interface Template {
  parts: string[];
  expressions: string[];
}

export const templateError = (message: string): PlanError => new PlanError("TemplateError", message);

const CEL_TOKEN = /"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|[{}"']/gs;
/** Each costs a search to the end of the text. */
const MAX_STRAY_QUOTES = 10;

/** Where the `}}` is that closes an expression. Braces in its strings and map literals do not count. */
function closingAt(text: string, from: number): number {
  let [depth, strayQuotes] = [0, 0];
  CEL_TOKEN.lastIndex = from;
  for (let token = CEL_TOKEN.exec(text); token; token = CEL_TOKEN.exec(text)) {
    if (depth <= 0 && text.startsWith("}}", token.index)) return token.index;
    if (/^["']$/.test(token[0]) && ++strayQuotes > MAX_STRAY_QUOTES) break;
    if (token[0] === "{") depth++;
    if (token[0] === "}") depth--;
  }
  throw templateError("a {{ is never closed; end it with }}, or write {{ '{{' }} for the braces themselves");
}

export function parseTemplate(text: string): Template {
  const template: Template = { parts: [], expressions: [] };
  let position = 0;
  for (let open = text.indexOf("{{"); open >= 0; open = text.indexOf("{{", position)) {
    const close = closingAt(text, open + 2);
    template.parts.push(text.slice(position, open));
    template.expressions.push(text.slice(open + 2, close).trim());
    position = close + 2;
  }
  template.parts.push(text.slice(position));
  return template;
}

/** Whether the string is one template and nothing else. A YAML block leaves a line break after it. */
export const isWhole = ({ parts }: Template): boolean =>
  parts.length === 2 && parts[0] === "" && /^\n?$/.test(parts[1] ?? "");

/** Tells one of Leat's templates from the braces of Jinja, Go or a Python f-string. */
export const holdsOurTemplate = (text: string): boolean =>
  /\{\{\s*(?:(?:params|tasks|run|interval|event)[.[]|(?:item|ts|(?:next_|prev_)?ds(?:_nodash|_add)?)\b)/.test(text);
