// The page's start: who is looking, and if nobody is known yet, the way in.
import { render } from "preact";
import { useEffect, useState } from "preact/hooks";
import type { Session } from "../server.ts";
import { type Refusal, request, SIGNED_OUT, TOKEN } from "./api.ts";
import { Field } from "./forms/dialog.tsx";
import { Notice } from "./parts/parts.tsx";
import { applyTheme, Shell } from "./shell.tsx";

function SignIn({ refusal, onToken }: { refusal: Refusal; onToken(): void }) {
  const submit = (event: SubmitEvent): void => {
    event.preventDefault();
    localStorage.setItem(TOKEN, `${new FormData(event.target as HTMLFormElement).get("token")}`.trim());
    onToken();
  };
  const wantsToken = refusal.wants === "token";
  return (
    <main class="card sign-in">
      <h1 class="brand">
        <img src="icon.svg" alt="" />
        Leat
      </h1>
      {(!wantsToken || localStorage.getItem(TOKEN)) && <Notice>{refusal.message}</Notice>}
      {wantsToken && (
        <form onSubmit={submit}>
          <Field
            label="Your Kubernetes token"
            hint="You see and do what it allows. This browser keeps it until you sign out."
          >
            <input type="password" name="token" autocomplete="off" pattern="\s*[!-~]+\s*" required />
          </Field>
          <button type="submit" class="primary">
            Sign in
          </button>
        </form>
      )}
    </main>
  );
}

/** The address that `leat ui` prints carries its key, which must not stay in the address bar to be copied. */
function takeKey(): boolean {
  const key = /^#key=([\w-]+)$/.exec(location.hash)?.[1];
  if (key) {
    localStorage.setItem(TOKEN, key);
    location.replace("#/");
  }
  return key !== undefined;
}

function Page() {
  const [state, setState] = useState<{ session?: Session; refusal?: Refusal }>({});
  const enter = (): Promise<void> =>
    request("session")
      .then(async (response) => setState({ session: await response.json() }))
      .catch((refusal) => setState({ refusal }));
  useEffect(() => {
    void enter();
    addEventListener(SIGNED_OUT, enter);
    addEventListener("hashchange", () => takeKey() && enter());
  }, []);
  if (state.session) return <Shell session={state.session} />;
  return state.refusal ? <SignIn refusal={state.refusal} onToken={enter} /> : null;
}

takeKey();
applyTheme();
render(<Page />, document.body);
