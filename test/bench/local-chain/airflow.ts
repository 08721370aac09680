// Installs Airflow, to compare with. Run it while the registries can be reached.
import { join } from "node:path";
import { installPython } from "../../cluster/machine/installs.ts";

export const AIRFLOW: string = join(await installPython("airflow", ["apache-airflow==3.3.2"]), "bin/airflow");
