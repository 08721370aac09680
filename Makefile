# The npm package `node` supplies Node 24, whatever the machine has.
SYSTEM_PATH := $(PATH)
export PATH := $(CURDIR)/node_modules/.bin:$(PATH)
SHELL := bash

INSTALLED := node_modules/.package-lock.json
CLUSTER := node test/cluster/cluster.ts
MEMORY := node test/bench/memory.ts
OFFLINE := node test/connectors/offline.ts
# The cluster and the Docker daemon have no route out, so what their tests use is installed first.
TOOLS := node test/support/tools.ts
SERVERS := SERVICES=postgres,s3 node test/connectors/install.ts
suite = vitest run --reporter=default --reporter=json --outputFile=.reports/$(1).json

.PHONY: help build demo demo-cluster lint audit format generate test test-quick test-connectors test-cluster chaos clean
.PHONY: simulate bench bench-tasks bench-local-chain bench-flights bench-scale
.PHONY: bench-json bench-spill bench-loads bench-flat bench-postgres bench-connectors bench-page

help: ## List these targets
	@sed -n 's/^\([a-z-]*\):.*## /\1\t/p' Makefile | expand -t 18

$(INSTALLED): package-lock.json
	PATH="$(SYSTEM_PATH)" npm ci --loglevel=error

build: $(INSTALLED) ## Bundle the leat command (dist/leat.js), the operator and the runner
	node scripts/build.mjs

demo: build ## Run the flights example on this machine
	cd examples/flights && ../../dist/leat.js run pipeline.yaml && echo && cat out/delays.csv

demo-cluster: $(INSTALLED) ## Run the flights example on a throwaway cluster
	$(CLUSTER) run -- scripts/demo-cluster.sh

lint: $(INSTALLED) ## Check style, types, imports between folders, dead code and generated files
	biome check --error-on-warnings
	tsc
	tsc --project operator/web/page
	depcruise crds operator runner
	knip
	node scripts/generate.ts --check

audit: ## Look for known vulnerabilities in the packages that ship
	npm audit --omit=dev

format: $(INSTALLED) ## Format the code
	biome check --write

generate: $(INSTALLED) ## Write the CRDs, the editor schema, the field reference and the remedies
	node scripts/generate.ts

# A suite that fails does not stop the next. The tally fails if any did, or left no report.
test: lint build ## Everything: lint, unit tests, and scenarios on this machine, in the image and on a cluster
	rm -rf .reports && mkdir .reports
	$(TOOLS)
	$(CLUSTER) clients -- $(call suite,unit) --project unit --project package || touch .reports/unit.json.failed
	$(CLUSTER) docker -- $(call suite,local) --project local --project image || touch .reports/local.json.failed
	$(OFFLINE) $(call suite,connectors) --project connectors || touch .reports/connectors.json.failed
	$(CLUSTER) run -- $(call suite,cluster) --project cluster || touch .reports/cluster.json.failed
	@node scripts/tally.ts .reports/{unit,local,connectors,cluster}.json

test-quick: lint build ## Lint and the tests that need no cluster and no Docker
	$(CLUSTER) clients -- vitest run --project unit --project local --exclude "test/*/container*.test.ts"

test-connectors: build ## Only the connectors, against their servers
	$(OFFLINE) vitest run --project connectors

test-cluster: build ## Only the tests on a cluster
	$(TOOLS) && $(SERVERS)
	$(CLUSTER) run -- vitest run --project cluster

simulate: $(INSTALLED) ## The operator under simulated faults: SEEDS=n tries that many, SEED=n replays one
	node test/simulation/main.ts $(if $(SEED),--seed $(SEED),$(if $(SEEDS),--seeds $(SEEDS))) $(if $(BUG),--bug $(BUG))

chaos: $(INSTALLED) ## 200 runs on a throwaway cluster, under faults. RUNS and SEED change the plan
	$(CLUSTER) run -- node test/chaos/main.ts $(RUNS:%=--runs=%) $(SEED:%=--seed=%)

bench: build ## Every benchmark, which takes hours
	$(MAKE) --keep-going bench-tasks bench-local-chain bench-flights bench-scale bench-postgres bench-page \
	  bench-json bench-spill bench-loads bench-flat bench-connectors

bench-tasks: build ## Tasks on a cluster, against Argo Workflows, bare Jobs and bare Pods
	node test/bench/tasks.ts $(PARTS)

bench-local-chain: build ## A chain of tasks on this machine, against Airflow
	node test/bench/local-chain/airflow.ts
	SERVICES=none $(OFFLINE) node test/bench/local-chain.ts

bench-flights: build ## CSV to Parquet, against DuckDB, Polars, pandas and dlt
	node test/bench/flights/peers.ts
	SERVICES=none $(OFFLINE) node test/bench/flights.ts $(PARTS)

bench-scale: build ## The operator at scale, with a stand-in for the kubelet
	node test/bench/scale.ts $(PARTS)

bench-json: build ## Memory: a large JSON array, on this machine and in a Pod of 500 MB
	$(CLUSTER) run -- $(MEMORY) json-local json-pod

bench-spill: build ## Memory: a sort, a dedupe and a join of 3 GB in that Pod
	$(CLUSTER) run -- $(MEMORY) spill

bench-loads: build ## Memory: the unique check, load modes, SQLite and Excel in that Pod
	$(CLUSTER) run -- $(MEMORY) loads

bench-flat: build ## Memory: streaming jobs on ten times the input, with no cluster
	$(MEMORY) flat

bench-postgres: build ## Postgres in and out, against psql and dlt
	node test/bench/postgres/dlt.ts
	SERVICES=postgres $(OFFLINE) node test/bench/postgres.ts

bench-connectors: build ## Memory: each connector on ten times the rows
	$(OFFLINE) node test/bench/connectors.ts $(SYSTEMS)

bench-page: build ## The web page on ten, and on a thousand
	node test/bench/page.ts

clean: ## Remove what the targets made
	rm -rf dist .reports .release examples/*/out examples/*/.leat

# A release goes to REPOSITORY, a registry and a path in it. docs/contributing.md has the steps.
.PHONY: release-check release-pack release-publish

release-check: $(INSTALLED) ## Check that TAG, package.json and the chart give one version
	node scripts/release.ts check "$(TAG)"

release-pack: release-check ## Pack the chart, with its image in REPOSITORY, and the npm package into .release/
	rm -rf .release && mkdir .release
	$(CLUSTER) clients -- node scripts/release.ts chart "$(REPOSITORY)" .release/chart
	npm pack --loglevel=error --pack-destination=.release

# The npm package goes last, as it alone cannot be published twice.
release-publish: release-pack ## Publish the image for amd64 and arm64, the chart and the npm package
	docker buildx build --platform=linux/amd64,linux/arm64 --tag="$(REPOSITORY)/leat:$(TAG:v%=%)" --push .
	$(CLUSTER) clients -- helm push .release/chart/leat-$(TAG:v%=%).tgz "oci://$(REPOSITORY)/charts"
	npm publish ./.release/leat-$(TAG:v%=%).tgz
