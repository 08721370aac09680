// Installs dlt, to compare with. Run it while the registries can be reached.
import { join } from "node:path";
import { installPython } from "../../cluster/machine/installs.ts";

const PACKAGES = ["dlt[postgres,parquet,filesystem]==1.31.0", "sqlalchemy<2.1", "connectorx", "adbc-driver-postgresql"];

export const PYTHON = join(await installPython("dlt", PACKAGES), "bin/python");
