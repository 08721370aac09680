// A service account's key, for Cloud Storage and for BigQuery.
import { JWT } from "google-auth-library";
import { invalidConnection, type OpenConnection } from "../../connections/connection.ts";

function keyOf(name: string, json: string): { email: string; key: string; keyId?: string } {
  try {
    const { client_email: email, private_key: key, private_key_id: keyId } = JSON.parse(json);
    if (typeof email === "string" && typeof key === "string") return { email, key, keyId };
  } catch {
    // The parser's message would quote the key.
  }
  throw invalidConnection(name, "has a serviceAccountKey that is none; give the JSON file that Google made");
}

/** It signs its own tokens, and so needs no token service. Nothing, if the Connection has no key. */
export function signerOf({ name, secrets: { serviceAccountKey } }: OpenConnection, scope: string): JWT | undefined {
  if (!serviceAccountKey) return undefined;
  const signer = new JWT({ ...keyOf(name, serviceAccountKey), scopes: [scope] });
  return Object.assign(signer, { useJWTAccessWithScope: true });
}
