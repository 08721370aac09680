// A form made from a Pipeline's params.
import type { Json, JsonObject } from "../../../../crds/schema/fields.ts";
import type { Param } from "../../../../crds/schema/param.ts";
import { Field } from "./dialog.tsx";

const nameOf = ({ name }: Param): string => `param ${name}`;
const textOf = (value: Json): string => (typeof value === "string" ? value : JSON.stringify(value));
const choicesOf = (param: Param): Json[] | undefined =>
  param.enum ?? (param.type === "boolean" ? [true, false] : undefined);

function Control({ param, value }: { param: Param; value: Json | undefined }) {
  const { type = "string", valueFrom } = param;
  const common = { name: nameOf(param), required: param.default === undefined && !valueFrom };
  const choices = choicesOf(param)?.map((choice) => (
    <option
      key={textOf(choice)}
      value={JSON.stringify(choice)}
      selected={[value].flat().some((one) => one !== undefined && textOf(one) === textOf(choice))}
    >
      {textOf(choice)}
    </option>
  ));
  if (choices && type === "list")
    return (
      <select {...common} multiple>
        {choices}
      </select>
    );
  if (choices)
    return (
      <select {...common}>
        {value === undefined && <option value="" />}
        {choices}
      </select>
    );
  const defaultValue = value === undefined ? "" : textOf(value);
  if (type === "list" || type === "object" || defaultValue.includes("\n"))
    return <textarea {...common} defaultValue={defaultValue} spellcheck={false} />;
  if (type === "date") return <input {...common} type="date" defaultValue={defaultValue} />;
  if (type === "string") return <input {...common} type="text" defaultValue={defaultValue} />;
  return <input {...common} type="number" step={type === "number" ? "any" : 1} defaultValue={defaultValue} />;
}

export function ParamFields({ params }: { params: Param[] }) {
  return (
    <>
      {params.map((param) => {
        const { name, type = "string", description, valueFrom } = param;
        const hints = [
          description,
          !param.enum && (type === "list" || type === "object") && `A JSON ${type}.`,
          valueFrom && `If left empty, it comes from the ConfigMap ${valueFrom.configMapKeyRef.name}.`,
        ];
        const value = valueFrom ? undefined : param.default;
        return (
          <Field key={name} label={name} hint={hints.filter(Boolean).join(" ")}>
            <Control param={param} value={value} />
          </Field>
        );
      })}
    </>
  );
}

function valueIn(form: FormData, param: Param): Json | undefined {
  const { name, type = "string", valueFrom } = param;
  const texts = form.getAll(nameOf(param)) as string[];
  const [text = ""] = texts;
  if (text === "" && valueFrom) return undefined;
  if (param.enum && type === "list") return texts.map((one) => JSON.parse(one));
  if (type === "string" && !param.enum) return text.replaceAll("\r\n", "\n");
  if (text === "" || (type === "date" && !param.enum)) return text || undefined;
  try {
    return JSON.parse(text);
  } catch (error) {
    throw new Error(
      `${name} must be JSON, such as ${type === "list" ? '["a", "b"]' : '{"a": 1}'}: ${(error as Error).message}`,
    );
  }
}

/** Only those that differ from what the run would get anyway. */
export function paramsIn(form: FormData, params: Param[]): JsonObject | undefined {
  const changed = params.flatMap((param) => {
    const value = valueIn(form, param);
    const isDefault = !param.valueFrom && JSON.stringify(value) === JSON.stringify(param.default);
    return value === undefined || isDefault ? [] : [[param.name, value]];
  });
  return changed.length > 0 ? Object.fromEntries(changed) : undefined;
}
