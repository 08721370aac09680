// Who has read what in their last pass, so that a change wakes exactly those whose plan it may alter.
export type Controller = "pipeline" | "run" | "backfill" | "asset" | "pool" | "connection" | "limits";
export type Wake = (controller: Controller, key: string) => void;

interface Reader {
  controller: Controller;
  key: string;
  topics: Set<string>;
}

export class Readers {
  readonly #wake: Wake;
  readonly #readers = new Map<string, Reader>();
  readonly #byTopic = new Map<string, Set<Reader>>();

  constructor(wake: Wake) {
    this.#wake = wake;
  }

  /** Forgets what the object's last pass read, and gives the function with which the next one says what it reads. */
  begin(controller: Controller, key: string): (topic: string) => void {
    const id = `${controller} ${key}`;
    this.#forget(id);
    const reader: Reader = { controller, key, topics: new Set() };
    return (topic) => {
      this.#readers.set(id, reader);
      reader.topics.add(topic);
      this.#byTopic.set(topic, (this.#byTopic.get(topic) ?? new Set()).add(reader));
    };
  }

  changed(topic: string): void {
    for (const { controller, key } of this.#byTopic.get(topic) ?? []) this.#wake(controller, key);
  }

  #forget(id: string): void {
    const reader = this.#readers.get(id);
    if (!reader) return;
    this.#readers.delete(id);
    for (const topic of reader.topics) {
      const others = this.#byTopic.get(topic);
      others?.delete(reader);
      if (others?.size === 0) this.#byTopic.delete(topic);
    }
  }
}
