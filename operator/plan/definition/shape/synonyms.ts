// What other tools call our fields and values.
import { nearest } from "../../../../crds/schema/suggest.ts";

const SYNONYMS: Record<string, string[]> = {
  tasks: ["steps", "jobs"],
  params: ["parameters"],
  schedule: ["schedule_interval"],
  start: ["start_date"],
  end: ["end_date"],
  defaults: ["default_args"],
  name: ["id", "task_id"],
  shell: ["bash", "bash_command", "script", "run"],
  dependsOn: ["dependencies", "depends", "needs", "upstream", "after", "runAfter"],
  forEach: ["withItems", "expand"],
  when: ["if"],
  retry: ["retries"],
  timeout: ["execution_timeout"],
  deadline: ["sla"],
  skipLines: ["skip", "skiprows", "skip_rows"],
  filter: ["where"],
  select: ["rename"],
  // YAML reads the key `on` as true.
  using: ["true"],
  string: ["str", "text"],
  integer: ["int"],
  number: ["float"],
  boolean: ["bool"],
  list: ["array"],
  object: ["dict", "map"],
};

/** Which of the known fields or values the author meant by another word, if that can be told. */
export function meantBy(word: string, known: readonly string[]): string | undefined {
  return known.find((name) => Object.hasOwn(SYNONYMS, name) && SYNONYMS[name]?.includes(word)) ?? nearest(word, known);
}
