// A button that asks before it sends an order. A refusal shows in the form, which keeps what was typed.
import type { ComponentChildren } from "preact";
import { useEffect, useId, useRef, useState } from "preact/hooks";
import type { Answer, Order } from "../../requests.ts";
import { send } from "../api.ts";
import { Notice } from "../parts/parts.tsx";
import { intervalText } from "../parts/time.tsx";
import { runLink } from "../route.ts";

export const ANSWERED = "leat-answered";

export type Values = Record<string, string | undefined>;

interface AskProps {
  label: string;
  title: string;
  look?: "primary" | "danger";
  /** Offers a second button, which sends `preview` among the values. */
  canPreview?: boolean;
  /** May throw, if the values will not do. */
  orderOf(values: Values, form: FormData): Order;
  children?: ComponentChildren;
}

function Dialog({ label, title, look, canPreview, orderOf, children, onClose }: AskProps & { onClose(): void }) {
  const dialog = useRef<HTMLDialogElement>(null);
  const [state, setState] = useState<{ isBusy?: boolean; error?: string; answer?: Answer }>({});
  const heading = useId();
  useEffect(() => {
    dialog.current?.showModal();
    addEventListener("hashchange", onClose);
    return () => removeEventListener("hashchange", onClose);
  }, []);
  const submit = async (event: SubmitEvent): Promise<void> => {
    event.preventDefault();
    const form = new FormData(event.target as HTMLFormElement, event.submitter);
    setState({ isBusy: true });
    try {
      const order = orderOf(Object.fromEntries([...form].filter(([, value]) => value !== "")) as Values, form);
      const answer = await send(order);
      if (answer.preview) return setState({ answer });
      dialog.current?.close();
      dispatchEvent(new CustomEvent(ANSWERED, { detail: answer.message }));
      if (answer.run) location.assign(runLink(order.namespace, answer.run));
    } catch (error) {
      setState({ error: (error as Error).message });
    }
  };
  const { isBusy, error, answer } = state;
  return (
    <dialog ref={dialog} aria-labelledby={heading} onClose={onClose}>
      <form onSubmit={submit}>
        <h2 id={heading}>{title}</h2>
        {children}
        {error && <Notice>{error}</Notice>}
        {answer && (
          <Notice phase="Waiting">
            {answer.message}
            <pre>{answer.preview?.slice(0, 8).map(intervalText).join("\n")}</pre>
          </Notice>
        )}
        <footer>
          <button type="submit" class={look === "danger" ? look : "primary"} disabled={isBusy}>
            {label}
          </button>
          {canPreview && (
            <button type="submit" name="preview" value="on" disabled={isBusy}>
              Preview
            </button>
          )}
          <button type="button" onClick={() => dialog.current?.close()}>
            Close
          </button>
        </footer>
      </form>
    </dialog>
  );
}

export function Ask(props: AskProps) {
  const [isOpen, setIsOpen] = useState(false);
  return (
    <>
      <button type="button" class={props.look} aria-haspopup="dialog" onClick={() => setIsOpen(true)}>
        {props.label}
      </button>
      {isOpen && <Dialog {...props} onClose={() => setIsOpen(false)} />}
    </>
  );
}

export function Field({ label, hint, children }: { label: string; hint?: string; children: ComponentChildren }) {
  return (
    // biome-ignore lint/a11y/noLabelWithoutControl: the control is among the children
    <label class="field">
      <span>{label}</span>
      {children}
      {hint && <small>{hint}</small>}
    </label>
  );
}

export function Tick({ name, label, isOn }: { name: string; label: string; isOn?: boolean }) {
  return (
    <label class="tick">
      <input type="checkbox" name={name} defaultChecked={isOn} />
      {label}
    </label>
  );
}
